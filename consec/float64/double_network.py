"""`consec.algorithms.chang_chen_hwang` in double-doubles. Importing this loads numba.

A node or a link is given as two of them: its chances of working and of failing.
"""

import numpy as np

from consec.exact.chances import Floats
from consec.float64.compiled import STEPS_PER_CALL, compiled
from consec.float64.double_double import ONE, ZERO, get, plus, put, times


@compiled
def _fill_subset_tables(links: Floats, some: Floats, none: Floats) -> None:
    put(some, 0, ZERO)
    put(none, 0, ONE)
    for d in range(len(links)):
        works = get(links[d], 0)
        fails = get(links[d], 1)
        size = 1 << d
        for i in range(size):
            put(some, size + i, plus(get(some, i), times(get(none, i), works)))
            put(none, size + i, times(get(none, i), fails))


@compiled
def _step(old: Floats, new: Floats, node: Floats, some: Floats, none: Floats) -> None:
    p = get(node, 0)
    q = get(node, 1)
    half = len(old) // 2
    for i in range(half):
        # These two states differ only in the oldest node, and merge.
        a = get(old, i)
        b = get(old, i + half)
        linked = plus(times(a, get(some, i)), times(b, get(some, i + half)))
        unlinked = plus(times(a, get(none, i)), times(b, get(none, i + half)))
        put(new, 2 * i, plus(times(q, plus(a, b)), times(p, unlinked)))
        put(new, 2 * i + 1, times(p, linked))


@compiled
def _advance(
    nodes: Floats, links: Floats, rows: Floats, tables: Floats, first: int, last: int
) -> None:
    """Pass nodes first+1..last. The two `rows` hold the distribution by turns."""
    for j in range(first, last):
        if j < len(links):
            _fill_subset_tables(links[j], tables[0], tables[1])
        _step(rows[j % 2], rows[(j + 1) % 2], nodes[j], tables[0], tables[1])


def final_chances(nodes: Floats, links: Floats) -> Floats:
    """Return the distribution after the last node. `links` has a row for each node, or for all."""
    states = 2 ** links.shape[1]
    rows = np.full((2, states, 3), ZERO)
    rows[0, 1] = ONE
    tables = np.empty_like(rows)
    at_once = max(1, 4 * STEPS_PER_CALL // states)
    for first in range(0, len(nodes), at_once):
        _advance(nodes, links, rows, tables, first, min(len(nodes), first + at_once))
    return np.asarray(rows[len(nodes) % 2])


@compiled
def push(rows: Floats, weights: Floats, first: int, last: int) -> None:
    """Do as `double_double.push` does for `consec.chains.network`, about twice as fast.

    There the paper's state s is number s - 1, and its state 0 is the sink, which comes last.
    """
    size = rows.shape[1]
    half = size // 2
    for t in range(first, last):
        old = rows[t % len(rows)]
        new = rows[(t + 1) % len(rows)]
        missed = weights[t % len(weights), :size]
        reached = weights[t % len(weights), size:]
        b = get(old, half - 1)
        put(new, size - 1, plus(times(b, get(missed, half)), get(old, size - 1)))
        put(new, 0, times(b, get(reached, half)))
        for s in range(1, half):
            a = get(old, s - 1)
            b = get(old, s + half - 1)
            if_missed = plus(times(a, get(missed, s)), times(b, get(missed, s + half)))
            if_reached = plus(times(a, get(reached, s)), times(b, get(reached, s + half)))
            put(new, 2 * s - 1, if_missed)
            put(new, 2 * s, if_reached)
