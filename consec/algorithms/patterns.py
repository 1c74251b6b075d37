"""Bound the chance of a run of k among components whose chances repeat, at a cost free of n.

A run starts where a working component, or the left end of a line, is followed by k failed ones. Two
starts exclude each other or are independent, so their mean number says nearly all if it is very
small or very large.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from flint import arb

# It takes k products for each component of the pattern.
MAX_WORK = 10**6


def _starts_along(k: int, n: int, p: Sequence[arb], q: Sequence[arb]) -> arb:
    """Return the mean number of starts whose working component is one of the first n - k."""
    period = len(p)
    total = arb(0)
    for place in range(min(period, n - k)):
        count = (n - k - 1 - place) // period + 1
        total += count * p[place] * math.prod(q[(place + i) % period] for i in range(1, k + 1))
    return total


def enclosure(
    k: int, n: int, p: Sequence[arb], q: Sequence[arb], circular: bool
) -> tuple[arb, arb]:
    """Return balls for (R, U), for k < n. One of them may be wide, or both."""
    period = len(p)
    along = _starts_along(k, n, p, q)
    opening = list(accumulate((q[i % period] for i in range(k)), mul, initial=arb(1)))
    if along > 1:  # A line, and so a ring, works with chance at most e^-along.
        works = arb(0).union((-along).exp())
        return works, 1 - works
    starts = along + opening[k]
    no_start = arb(0)
    if circular:
        starts = along
        closing = arb(1)
        for before_the_join in range(k):
            place = (n - 1 - before_the_join) % period
            starts += p[place] * closing * opening[k - before_the_join]
            closing *= q[place]
        rounds, rest = divmod(n, period)
        no_start = math.prod(q, start=arb(1)) ** rounds * math.prod(q[:rest])
    fails = no_start + starts.union(starts - starts**2 / 2)
    return 1 - fails, fails
