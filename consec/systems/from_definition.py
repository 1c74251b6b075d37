"""Slow answers that need only a system's states or its R and U, for any to fall back on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.typing import NDArray

from consec.exact.chances import Components
from consec.exact.inputs import refuse_past
from consec.exact.limit import MAX_PRODUCTS, check_work, lower_limit
from consec.exact.precision import Number, to_float
from consec.exact.progress import tracked
from consec.lines.pivots import Cases, Component

States: TypeAlias = NDArray[np.bool_]
Works: TypeAlias = Callable[[States], States]
# A system's `pair` method.
Solve: TypeAlias = Callable[[Components, bool], tuple[Number, Number]]

# More states or sets than these would take gigabytes.
MAX_ENUMERATED = 20
MAX_SETS = 10**5


def all_states(n: int) -> States:
    """Return the 2^n states. In row i, the components that have failed are the bits of i."""
    refuse_past(MAX_ENUMERATED, n, "to go through every state, n", "use a smaller system")
    numbers = np.arange(2**n, dtype=np.uint32)[:, None]
    return np.asarray(numbers & (1 << np.arange(n, dtype=np.uint32)) == 0)


def minimal_cut_sets(n: int, works: Works) -> Iterator[tuple[int, ...]]:
    """Return the failed states that work again when any one component is repaired."""
    states = all_states(n)
    is_up = works(states)
    is_minimal = ~is_up
    numbers = np.arange(2**n)
    for place in range(n):
        is_minimal &= states[:, place] | is_up[numbers ^ (1 << place)]
    cuts = (tuple((np.flatnonzero(~state) + 1).tolist()) for state in states[is_minimal])
    return iter(sorted(cuts))


def few_enough(sets: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Return the minimal sets of one kind, from which those of the other kind are to be found."""
    listed = list(islice(sets, MAX_SETS + 1))
    refuse_past(MAX_SETS, len(listed), "the least number of sets to meet", "use a smaller system")
    return listed


def coefficients(n: int, pair: Solve) -> list[fmpq]:
    """Return the coefficients of the polynomial (1 + x)^n R(p = x/(1 + x)), by interpolation."""
    check_work(n**3 // 8, "use reliability")
    points = tracked(range(n, -1, -1), "Values")  # The costliest is first, in case it is refused.
    with lower_limit(MAX_PRODUCTS / (n + 1)):
        values = [(1 + x) ** n * pair(Components.working(fmpq(x, 1 + x)), True)[0] for x in points]
    differences = values[::-1]
    polynomial = fmpq_poly([0])
    binomial = fmpq_poly([1])  # C(x, order), for Newton's forward differences.
    for order in range(n + 1):
        polynomial += differences[0] * binomial
        binomial *= fmpq_poly([-order, 1]) / (order + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return [polynomial[i] for i in range(n + 1)]


def _exact_cases(pair: Solve, p: Sequence[fmpq]) -> list[Cases]:
    found = []
    for place in range(len(p)):
        if_failed, if_working = (
            pair(Components.working(*p[:place], fmpq(state), *p[place + 1 :]), True)[0]
            for state in (0, 1)
        )
        found.append((if_failed, if_working - if_failed, 1 - if_working))
    return found


def _float_cases(pair: Solve, pairs: Iterable[Sequence[float]]) -> list[list[float]]:
    exact = [Components.of_float(min(p, q), q < p).p[0] for p, q in pairs]
    return [[to_float(fmpq(x)) for x in cases] for cases in _exact_cases(pair, exact)]


def pivot_cases(pair: Solve, pairs: Sequence[Component]) -> list[Cases]:
    """Return (safe, critical, lost) by fixing each component in turn, for rationals or floats."""
    if not pairs or isinstance(pairs[0][0], fmpq):
        return _exact_cases(pair, [p for p, _ in pairs])
    given = np.array(pairs, dtype=float)
    columns = given.reshape(len(pairs), 2, -1).transpose(2, 0, 1).tolist()
    cases = np.array([_float_cases(pair, column) for column in columns]).transpose(1, 2, 0)
    return [tuple(each) for each in cases.reshape(len(pairs), 3, *given.shape[2:])]


def scaled_reliabilities(works: Works, p: NDArray[Any], q: NDArray[Any]) -> NDArray[Any]:
    """Add up the weights of the working states, for each column of `p` and `q`."""
    states = all_states(len(p))
    total = 0 * p[0]
    for state in states[works(states)]:
        total = total + np.where(state[:, None], p, q).prod(axis=0)
    return np.asarray(total)
