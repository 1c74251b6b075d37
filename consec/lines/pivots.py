"""Every component as the pivot at once, from one pass forwards and one backwards.

For each component, the rest of an F system is in one of three cases: it works even if the pivot
has failed (safe), it works only if the pivot does (critical), or it fails regardless (lost). Each
is a sum of products, so a tiny one keeps its digits and a zero is exact.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from operator import mul
from typing import TypeAlias

from consec.exact.precision import Number
from consec.lines.markov import advance

Component: TypeAlias = tuple[Number, Number]
Cases: TypeAlias = tuple[Number, Number, Number]
# A measure of a component's importance, as a quotient (top, bottom).
Measure: TypeAlias = Callable[[Component, Cases], tuple[Number, Number]]


def _states(k: int, components: Iterable[Component]) -> Iterator[list[Number]]:
    """Yield the chain's distribution before each component, and after the last."""
    return accumulate(components, lambda state, c: advance(state, [c]), initial=[1] + [0] * k)


def cases_between(k: int, left: Sequence[Number], right: Sequence[Number]) -> Cases:
    """Return a pivot's cases, from the distributions of the runs of failures on either side."""
    # Runs of a on the left and b on the right are joined into k when a + b >= k - 1.
    shorter, longer = list(accumulate(right[:k])), accumulate(reversed(right[:k]))
    safe = sum(map(mul, left, reversed(shorter[:-1])))
    return safe, sum(map(mul, left, longer)), left[k] + sum(left[:k]) * right[k]


def _line(k: int, components: Sequence[Component]) -> Iterator[Cases]:
    after = list(_states(k, components[:0:-1]))
    for left, right in zip(_states(k, components), reversed(after), strict=False):
        yield cases_between(k, left, right)


def _past_the_opening(k: int, components: Sequence[Component]) -> list[Cases]:
    """Return the cases of a ring's components after the first k, opened as in `recurrence`."""
    n = len(components)
    totals: list[Number] = [(0, 0, 0)] * (n - k)
    all_failed = 1
    for i, (p, q) in enumerate(components[:k]):
        weight, all_failed = all_failed * p, all_failed * q
        found = list(_line(k, [*components[i + 1 :], *[(0, 1)] * i]))[k - i - 1 : n - i - 1]
        totals = [
            tuple(x + weight * y for x, y in zip(total, cases, strict=True))
            for total, cases in zip(totals, found, strict=True)
        ]
    return [(safe, critical, lost + all_failed) for safe, critical, lost in totals]


def steps(k: int, n: int, circular: bool) -> int:
    """Return about how many products `all_cases` takes."""
    if k > n:
        return n
    return n * k * k * -(-n // (n - k)) if circular and k < n else n * k


def all_cases(k: int, components: Sequence[Component], circular: bool) -> list[Cases]:
    """Return (safe, critical, lost) for each component: O(nk) on a line, O(nk^2) on a long ring."""
    n = len(components)
    if k > n:
        return [(1, 0, 0)] * n
    if not circular or k == n:
        return list(_line(k, components))
    found: list[Cases] = []
    while len(found) < n:  # Turn the ring until every component has stood past the opening.
        first = (len(found) - k) % n
        found += _past_the_opening(k, [*components[first:], *components[:first]])
    return found[:n]
