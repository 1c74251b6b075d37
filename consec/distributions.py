"""The lifetimes of n components, evaluated together."""

from collections import defaultdict
from typing import Any

import numpy as np

from consec.components import Floats, is_list
from consec.inputs import shown

_NEGLIGIBLE_NEGATIVE_MASS = 1e-9


def _family(life: Any) -> object:
    """Return a key that is shared by distributions whose parameters can be stacked in arrays."""
    from scipy import stats

    standard = type(getattr(stats, life.dist.name, None)) is type(life.dist)
    return (life.dist.name, len(life.args), *sorted(life.kwds)) if standard else id(life)


def _stacked(lives: list[Any]) -> Any:
    first = lives[0]
    if all(life is first for life in lives):
        return first
    args = np.array([life.args for life in lives], dtype=float).T
    return first.dist(
        *args, **{key: np.array([life.kwds[key] for life in lives]) for key in first.kwds}
    )


class Lives:
    """One frozen scipy.stats distribution for all components, or one for each."""

    def __init__(self, n: int, lifetimes: Any) -> None:
        self.shared = not is_list(lifetimes)
        lives = [lifetimes] if self.shared else list(lifetimes)
        if not self.shared and len(lives) != n:
            raise ValueError(
                f"lifetimes has {len(lives)} entries, but there are n = {n} components"
            )
        self.size, places = len(lives), defaultdict(list)
        for i, life in enumerate(lives):
            frozen = hasattr(getattr(life, "dist", None), "pdf") and hasattr(life, "kwds")
            if not frozen or any(np.ndim(x) for x in (*life.args, *life.kwds.values())):
                raise TypeError(
                    f"{self._name(i)} must be one frozen continuous scipy.stats distribution, "
                    f"such as expon(scale=1000), got {shown(life)}"
                )
            places[_family(life)].append(i)
        self.groups = [(where, _stacked([lives[i] for i in where])) for where in places.values()]
        at_zero = self.at("cdf", np.zeros(1))[0]
        for i in np.flatnonzero(~(at_zero <= _NEGLIGIBLE_NEGATIVE_MASS))[:1]:
            fault = "has invalid parameters" if np.isnan(at_zero[i]) else "can be negative"
            raise ValueError(f"{self._name(i)} {fault}: its cdf at 0 is {at_zero[i]:.3g}")

    def _name(self, i: Any) -> str:
        return "lifetimes" if self.shared else f"lifetimes[{i}]"

    def at(self, function: str, times: Floats) -> Floats:
        """Return "sf", "cdf" or "pdf", with a row for each time and a column for each life."""
        values = np.empty((len(times), self.size))
        with np.errstate(all="ignore"):
            for where, life in self.groups:
                values[:, where] = getattr(life, function)(times[:, None])
        return values

    def ends(self) -> Floats:
        """Return the longest that each life can be."""
        ends = np.empty(self.size)
        for where, life in self.groups:
            ends[where] = life.support()[1]
        return ends

    def corners(self) -> Floats:
        """Return the ends of the supports, where the survival curve may have a kink."""
        return np.unique(
            [end for _, life in self.groups for ends in life.support() for end in np.ravel(ends)]
        )

    def exponential(self) -> tuple[Any, Any] | None:
        """Return (loc, scale) if all components have the same exponential life."""
        if len(self.groups) != 1 or (life := self.groups[0][1]).dist.name != "expon":
            return None
        positional = dict(zip(("loc", "scale"), life.args, strict=False))
        given = {"loc": 0, "scale": 1, **positional, **life.kwds}
        loc, scale = (np.unique(given[name]) for name in ("loc", "scale"))
        return (loc[0], scale[0]) if len(loc) == len(scale) == 1 else None
