"""The probabilities of a system's components: identical, non-identical, or a repeating pattern."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, islice
from typing import Any, TypeAlias

import numpy as np
from flint import arb, fmpq
from numpy.typing import ArrayLike, NDArray

from consec.exact.inputs import Real, check_plain, flag, p_or_q, probability, rational, shown
from consec.exact.precision import to_float
from consec.exact.trials import Trials

Floats: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Repeating:
    """Probabilities that repeat along the system from component 1; the last round may be cut."""

    pattern: Sequence[Real]


@dataclass(frozen=True)
class Dependent:
    """Probabilities that depend on the component before, from component 1 to n, even in a ring.

    Given as q they are probabilities of failing, and as p of working. Left out, that of the `first`
    component is the stationary one, which every component then has.
    """

    after_working: Real
    after_failed: Real
    first: Real | None = None

    def __post_init__(self) -> None:
        probability(self.after_working, "after_working")
        probability(self.after_failed, "after_failed")
        if self.first is not None:
            probability(self.first, "first")


Probabilities: TypeAlias = Real | Sequence[Real] | NDArray[Any] | Repeating


@dataclass(frozen=True, eq=False)
class TypedFloats(Sequence[fmpq]):
    """The `floats` as the decimals that were typed; or 1 less each, if `complements_of` is set.

    Rationals are slow to make, and compiled loops do without them, so they wait to be asked for.
    """

    floats: Floats
    complements_of: TypedFloats | None = None

    @cached_property
    def _rationals(self) -> list[fmpq]:
        if self.complements_of is not None:
            return [1 - x for x in self.complements_of]
        return [rational(x, "a probability") for x in self.floats.tolist()]

    def __len__(self) -> int:
        return len(self.floats)

    def __iter__(self) -> Iterator[fmpq]:
        return iter(self._rationals)

    def __getitem__(self, place: Any) -> Any:
        return self._rationals[place]


@dataclass(frozen=True)
class Components:
    """Exact probabilities for one period: of length 1 if they are i.i.d., n if nothing repeats."""

    p: Sequence[fmpq]
    q: Sequence[fmpq]

    @classmethod
    def working(cls, *p: fmpq) -> Components:
        """Return the components that work with these probabilities."""
        return cls(p, [1 - x for x in p])

    @classmethod
    def of_float(cls, chance: float, is_q: bool) -> Components:
        """Return i.i.d. components at the binary value of a float."""
        exact = fmpq(*float(chance).as_integer_ratio())
        return cls.working(1 - exact if is_q else exact)

    @property
    def identical(self) -> bool:
        """Whether every component has the same probability."""
        return len(self.p) == 1

    def each(self, n: int) -> Iterator[tuple[fmpq, fmpq]]:
        """Yield (p, q) for each of n components."""
        return islice(cycle(zip(self.p, self.q, strict=True)), n)

    def swapped(self) -> Components:
        """Exchange working and failing, which turns a G system into an F system."""
        return Components(self.q, self.p)

    def balls(self) -> tuple[list[arb], list[arb]]:
        """Return p and q at the working precision, each rounded from its own exact value."""
        return [arb(x) for x in self.p], [arb(x) for x in self.q]


def is_list(value: object) -> bool:
    """Whether `value` holds several numbers in a definite order."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    if hasattr(value, "columns") and hasattr(value, "shape"):  # It would yield its column labels.
        raise TypeError("a DataFrame is not a list; give one of its columns, such as frame['p']")
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _read_in_bulk(n: int, given: Any) -> Components | None:
    """Read `given` as if it were p, if it is just n valid floats."""
    is_a_list = type(given) in (list, tuple) and len(given) == n
    if is_a_list and all(isinstance(x, float) for x in given):
        given = np.array(given)
    if type(given) is not np.ndarray or (given.dtype, given.shape) != (np.float64, (n,)) or not n:
        return None
    if not (given.min() >= 0 and given.max() <= 1):
        return None
    if given.min() == given.max():
        return Components.working(rational(given[0], "a probability"))
    decimals = TypedFloats(given.copy())
    return Components(decimals, TypedFloats(decimals.floats, complements_of=decimals))


def _read_one_by_one(n: int, given: Any, name: str) -> Components:
    """Read `given` as if it were p, or name the entry at fault."""
    listed = given.pattern if isinstance(given, Repeating) else given
    if is_list(listed):
        values = [probability(x, f"{name}[{i}]") for i, x in enumerate(listed)]
    else:
        values = [probability(listed, name)]
    if isinstance(given, Repeating):
        if not values:
            raise ValueError(f"{name} repeats an empty pattern; give at least one probability")
        values = values[:n]
    elif is_list(given) and len(values) != n:
        raise ValueError(f"{name} has {len(values)} entries, but there are n = {n} components")
    if all(x == values[0] for x in values):
        values = values[:1] or [fmpq(1)]
    return Components.working(*values)


def read_components(n: int, p: Probabilities | None, q: Probabilities | None) -> Components:
    """Validate `p` or `q` for n components."""
    name, given = p_or_q(p, q)
    if isinstance(given, Dependent):
        raise TypeError(
            "this needs independent components. Dependent works with reliability, unreliability "
            "and simulate, for a system whose components stand in a row"
        )
    components = _read_in_bulk(n, given) or _read_one_by_one(n, given, name)
    return components if name == "p" else components.swapped()


def read_any(
    n: int, p: Probabilities | Dependent | None, q: Probabilities | Dependent | None
) -> Components | Trials:
    """Validate `p` or `q`, which may be dependent."""
    name, given = p_or_q(p, q)
    if not isinstance(given, Dependent):
        return read_components(n, given, None) if name == "p" else read_components(n, None, given)

    def failing(chance: Real) -> fmpq:
        return probability(chance, name) if name == "q" else 1 - probability(chance, name)

    onset = failing(given.after_working)
    persistence = failing(given.after_failed)
    if given.first is not None:
        return Trials(1 - onset, 1 - persistence, 1 - failing(given.first))
    if onset == 0 and persistence == 1:
        raise ValueError(
            "every component copies the one before, so give the probability of the first"
        )
    return Trials(1 - onset, 1 - persistence, 1 - onset / (onset + 1 - persistence))


def check_whole_array(values: object, name: str) -> None:
    """Refuse masks, durations and units, which NumPy would drop in silence, in rows too."""
    check_plain(values, name)
    if isinstance(values, list | tuple):
        for row in values:
            if not isinstance(row, float | int):
                check_whole_array(row, name)


def read_floats(values: ArrayLike, name: str) -> NDArray[np.float64]:
    """Validate an array of probabilities, without copying one that is float64 already."""
    check_whole_array(values, name)
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array, got {shown(values)}") from error
    if array.dtype.kind in "OU":
        exact = [probability(array[at], _place(name, at)) for at in np.ndindex(array.shape)]
        return np.array([to_float(x) for x in exact]).reshape(array.shape)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold real numbers, got {shown(values)}")
    if array.size and not (array.min() >= 0 and array.max() <= 1):
        at = np.unravel_index(np.argmin((array >= 0) & (array <= 1)), array.shape)
        probability(array[at], _place(name, at))
    return array.astype(np.float64, copy=False)


def read_rows(
    n: int, p: ArrayLike | None, q: ArrayLike | None, per_component: bool
) -> tuple[NDArray[np.float64], bool, tuple[int, ...]]:
    """Return a sweep's input with a row for each system, whether it is q, and its shape."""
    name, values = p_or_q(p, q)
    given = read_floats(values, name)
    if flag(per_component, "per_component") and given.shape[-1:] != (n,):
        raise ValueError(
            f"with per_component=True the last axis of {name} must hold n = {n} components, "
            f"got shape {given.shape}"
        )
    shape = given.shape[:-1] if per_component else given.shape
    rows = np.ascontiguousarray(given).reshape(math.prod(shape), n if per_component else 1)
    return rows, name == "q", shape


def _place(name: str, index: Sequence[int | np.integer]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if len(index) else name
