"""`consec.algorithms.recurrence` for an unequal ring, in double-doubles.

Importing this loads numba. `p` and `q` hold a double-double for each component.
"""

from functools import partial

import numpy as np

from consec.exact.chances import Floats
from consec.float64.compiled import compiled, in_parallel
from consec.float64.double_double import ONE, ZERO, Triple, get, plus, put, times


@compiled
def _line(k: int, p: Floats, q: Floats, opening: int) -> tuple[Triple, Triple]:
    """Return (R, U) for the components after the `opening`, and then as many that have failed."""
    n = len(p)
    older = np.empty((k, 3))
    suffixes = np.empty((k + 1, 3))
    weights = np.empty((k, 3))
    for i in range(k):
        put(older, i, ONE if i == k - 1 else ZERO)
        put(suffixes, i, ONE)
    put(suffixes, k, ZERO)
    works = ONE
    fails = ZERO
    for first in range(opening + 1, n + opening, k):
        size = min(k, n + opening - first)
        all_failed = ONE
        newer = ZERO
        for i in range(size):
            weight = ZERO
            if first + i < n:
                weight = times(get(p, first + i), works)
                all_failed = times(all_failed, get(q, first + i))
                newer = plus(times(newer, get(q, first + i)), weight)
            put(weights, i, weight)
            works = plus(times(get(suffixes, i + 1), all_failed), newer)
            fails = plus(fails, times(get(older, i), all_failed))
        # The block that has just ended becomes the older part of the next one's windows.
        all_failed = ONE
        for i in range(size - 1, -1, -1):
            put(older, i, times(get(weights, i), all_failed))
            put(suffixes, i, plus(get(suffixes, i + 1), get(older, i)))
            if first + i < n:
                all_failed = times(all_failed, get(q, first + i))
    return works, fails


@compiled
def _open(k: int, p: Floats, q: Floats, out: Floats, first: int, last: int) -> None:
    """Weigh each of these openings by the chance that it is the first working component."""
    all_failed = ONE
    for opening in range(last):
        if opening >= first:
            weight = times(all_failed, get(p, opening))
            works, fails = _line(k, p, q, opening)
            put(out[0], opening, times(weight, works))
            put(out[1], opening, times(weight, fails))
        all_failed = times(all_failed, get(q, opening))
    if last == k:
        put(out[0], k, ZERO)
        put(out[1], k, all_failed)


def terms(k: int, p: Floats, q: Floats) -> Floats:
    """Return the terms of R and those of U: one for each opening, and one for a ring with none."""
    out = np.empty((2, k + 1, 3))
    in_parallel(partial(_open, k, p, q, out), k, len(p))
    return out
