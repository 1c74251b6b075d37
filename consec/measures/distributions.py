"""The lifetimes of n components, evaluated together."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from consec.exact.chances import Floats, is_list
from consec.exact.inputs import shown

# A continuous scipy.stats distribution, frozen or of the newer kind. scipy gives them no one type.
Life: TypeAlias = Any
# One for all components, or a list with one for each.
Lifetimes: TypeAlias = Life | Sequence[Life]

_NEGLIGIBLE_NEGATIVE_MASS = 1e-9
_INTEGRATION_ERROR = 1e-7  # A cdf that scipy integrates numerically can pass 1 by this much.
_ACROSS_A_STEP = np.array([1 - 1e-12, 1 - 1e-4, 0.9, 0.1, 1e-4, 1e-12])
# A life is narrow if its middle four fifths span less than this share of its length.
_NARROW = 0.1


def _burr_sf(t: Floats, c: Any, d: Any, loc: Any = 0, scale: Any = 1) -> Floats:
    return np.asarray(-np.expm1(-d * np.log1p((np.maximum(t - loc, 0) / scale) ** -c)))


# scipy takes these heavy tails from 1 - cdf, which loses enough of them to change a mean life.
_TAILS: dict[str, Callable[..., Floats]] = {
    "burr": _burr_sf,
    "fisk": lambda t, c, loc=0, scale=1: _burr_sf(t, c, 1, loc, scale),
    "kappa3": lambda t, a, loc=0, scale=1: _burr_sf(t, a, 1 / a, loc, scale * a ** (1 / a)),
    "mielke": lambda t, k, s, loc=0, scale=1: _burr_sf(t, s, k / s, loc, scale),
}


def _standard_name(life: Life) -> str:
    """Return the name of one of scipy's own frozen distributions, and "" for any other life."""
    from scipy import stats

    name = getattr(getattr(life, "dist", None), "name", "")
    return name if name and type(getattr(stats, name, None)) is type(life.dist) else ""


def _is_one_life(life: Life) -> bool:
    if hasattr(life, "ccdf"):  # One of scipy's newer objects. A discrete one has an infinite pdf.
        middle = life.median()
        return not np.ndim(middle) and not np.isinf(life.pdf(middle))
    frozen = hasattr(getattr(life, "dist", None), "pdf") and hasattr(life, "kwds")
    return frozen and not any(np.ndim(x) for x in (*life.args, *life.kwds.values()))


def _evaluate(life: Life, function: str, times: Floats) -> Floats:
    if function == "sf" and _standard_name(life) in _TAILS:
        return _TAILS[life.dist.name](times, *life.args, **life.kwds)
    method = "ccdf" if function == "sf" and hasattr(life, "ccdf") else function
    values = np.asarray(getattr(life, method)(times))
    if function == "pdf":
        return values
    if np.isnan(values).any():  # scipy's formulas can overflow far from the median.
        decades = np.log10(times / life.median()) * (1 if function == "cdf" else -1)
        values = np.where(np.isnan(values) & (abs(decades) > 3), decades > 0, values)
    nearest = np.clip(values, 0, 1)
    return np.where(abs(values - nearest) < _INTEGRATION_ERROR, nearest, values)


def _family(life: Life) -> object:
    """Return a key that is shared by distributions whose parameters can be stacked in arrays."""
    name = _standard_name(life)
    return (name, len(life.args), *sorted(life.kwds)) if name else id(life)


def _stacked(lives: list[Life]) -> Life:
    first = lives[0]
    if all(life is first for life in lives):
        return first
    args = np.array([life.args for life in lives], dtype=float).T
    return first.dist(
        *args, **{key: np.array([life.kwds[key] for life in lives]) for key in first.kwds}
    )


class Lives:
    """One scipy.stats distribution, of either kind, for all components, or one for each."""

    def __init__(self, n: int, lifetimes: Lifetimes) -> None:
        self.shared = not is_list(lifetimes)
        lives = [lifetimes] if self.shared else list(lifetimes)
        if not self.shared and len(lives) != n:
            raise ValueError(
                f"lifetimes has {len(lives)} entries, but there are n = {n} components"
            )
        self.size, places = len(lives), defaultdict(list)
        for i, life in enumerate(lives):
            if isinstance(life, type) or not _is_one_life(life):
                raise TypeError(
                    f"{self._name(i)} must be one frozen continuous scipy.stats distribution, "
                    f"such as expon(scale=1000), got {shown(life)}"
                )
            places[_family(life)].append(i)
        self.groups = [(where, _stacked([lives[i] for i in where])) for where in places.values()]
        at_zero = self.at("cdf", np.zeros(1))[0]
        for i in np.flatnonzero(at_zero > _NEGLIGIBLE_NEGATIVE_MASS)[:1]:
            raise ValueError(f"{self._name(i)} can be negative: its cdf at 0 is {at_zero[i]:.3g}")

    def _name(self, i: int | np.intp) -> str:
        return "lifetimes" if self.shared else f"lifetimes[{i}]"

    def at(self, function: str, times: Floats) -> Floats:
        """Return "sf", "cdf" or "pdf", with a row for each time and a column for each life."""
        values = np.empty((len(times), self.size))
        with np.errstate(all="ignore"):
            for where, life in self.groups:
                values[:, where] = _evaluate(life, function, times[:, None])
        valid = (values >= 0) & (values <= 1)
        if function != "pdf" and not valid.all():
            row, i = np.argwhere(~valid)[0]
            raise ValueError(
                f"{self._name(i)} has invalid parameters, or scipy cannot evaluate it: "
                f"its {function} at {times[row]:.3g} is {values[row, i]:.3g}"
            )
        return values

    def typical(self) -> float:
        """Return one component's median life, as a place to start a search."""
        return abs(float(np.min(self.groups[0][1].median()))) if self.groups else 1.0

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

    def steep_parts(self) -> Floats:
        """Return times across each life that is narrow beside its length, if the lives differ.

        The survival curve may drop there between two points of an integration rule.
        """
        found = [np.empty(0)]
        for _, life in [] if self.shared else self.groups:
            # Another life may have no inverse, or only a slow and fragile one.
            inverse = life.isf if _standard_name(life) else getattr(life, "iccdf", None)
            if inverse is not None:
                with np.errstate(all="ignore"):
                    across = inverse(_ACROSS_A_STEP[:, None])
                    early, late = across[2:4]
                    found.append(across[:, late - early < _NARROW * early].ravel())
        times = np.concatenate(found)
        return np.unique(times[np.isfinite(times)])

    def exponential(self) -> tuple[float, float] | None:
        """Return (loc, scale) if all components have the same exponential life."""
        life = self.groups[0][1] if len(self.groups) == 1 else None
        if life is None or _standard_name(life) != "expon":
            return None
        positional = dict(zip(("loc", "scale"), life.args, strict=False))
        given = {"loc": 0, "scale": 1, **positional, **life.kwds}
        loc, scale = (np.unique(given[name]) for name in ("loc", "scale"))
        return (loc[0], scale[0]) if len(loc) == len(scale) == 1 else None
