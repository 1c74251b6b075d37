"""Run a ring's chain in float64, a few openings at a time.

Once the first k - 1 components have been seen, the opening never changes. So the chain falls apart
into copies of its line's, which make the same moves side by side, within the processor's cache.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from consec.chains import in_floats, structures
from consec.chains.automaton import MAX_STATES, SINK, Codes
from consec.chains.imbedding import FIRST_CODE
from consec.chains.markov_chain import MarkovChain
from consec.chains.structures import FAILED, WORKING
from consec.exact.chances import Floats
from consec.float64.compiled import has_numba, in_parallel
from consec.rules import window_states

# A ring with fewer states than this stays in the cache as a whole.
_MANY_STATES = 10**4
_SHORT_WINDOW = 25
# This way is so many times as quick as stepping through the whole chain.
_SPEED_UP = 4
# On a ring of more windows than this, its line's dominant root is soon shown to be enough.
_WINDOWS_IN_A_LONG_RING = 40
_MOST_PRODUCTS = 6 * 10**8
_OPENINGS_AT_ONCE = 128
_STEPS_AT_ONCE = 500


def serves(r: int, k: int, n: int) -> bool:
    """Whether it is the quicker way."""
    is_wide = _MANY_STATES < window_states(r, k) ** 2 <= MAX_STATES
    # Otherwise the first k - 1 components lead to too many states for plain arrays.
    opens_quickly = 2 * r <= k or k <= _SHORT_WINDOW
    return is_wide and opens_quickly and n >= 2 * k and has_numba()


def _after_the_opening(r: int, k: int, weights: Floats) -> tuple[Codes, Floats, Floats]:
    """Return the ring's live states after k - 1 components, their chances, and the sink's."""
    ring = structures.ring(r, k)
    codes = FIRST_CODE
    chances = np.ones((1, weights.shape[-1]))
    sunk = np.zeros(weights.shape[-1])
    for step in range(k - 1):
        table = weights[step % len(weights)]
        reached = np.r_[ring.step(codes, WORKING, 0), ring.step(codes, FAILED, 0)]
        flows = np.r_[chances * table[WORKING], chances * table[FAILED]]
        is_live = reached != SINK
        sunk += flows[~is_live].sum(axis=0)
        codes, places = np.unique(reached[is_live], return_inverse=True)
        chances = np.zeros((len(codes), len(sunk)))
        np.add.at(chances, places, flows[is_live])
    return codes, chances, sunk


def _pair(r: int, k: int, n: int, weights: Floats) -> tuple[Floats, Floats]:
    """Return the F ring's (R, U) for each set. The weights' axes are step, letter and set."""
    from consec.float64.chain import push_from_many_starts

    _, letters, sets = weights.shape
    automaton = structures.line(r, k).automaton
    line = MarkovChain(automaton.layers, [()], n, automaton.depth)
    moves, starts, _ = line.layout(letters)
    by_set = weights.transpose(2, 0, 1).copy()
    codes, chances, sunk = _after_the_opening(r, k, weights)
    openings, states = np.divmod(codes, window_states(r, k))
    lots = np.array_split(np.unique(openings), math.ceil(window_states(r, k) / _OPENINGS_AT_ONCE))
    across_the_join = structures.across_the_join(r, k)
    totals = np.empty((2, sets, len(lots)))

    def run(first: int, last: int) -> Iterator[None]:
        for job in range(first, last):
            which_set, which_lot = divmod(job, len(lots))
            lot = lots[which_lot]
            is_own = np.isin(openings, lot)
            lanes = np.searchsorted(lot, openings[is_own])
            rows = np.zeros((2, line.size, len(lot)))
            rows[(k - 1) % 2, states[is_own], lanes] = chances[is_own, which_set]
            for step in range(k - 1, n, _STEPS_AT_ONCE):
                end = min(n, step + _STEPS_AT_ONCE)
                push_from_many_starts(rows, moves, starts, by_set[which_set], step, end)
                yield
            live = rows[n % 2, :-1]
            closes = across_the_join[lot].T
            totals[0, which_set, which_lot] = live[closes].sum()
            totals[1, which_set, which_lot] = live[~closes].sum() + rows[n % 2, -1].sum()

    in_parallel(run, sets * len(lots), line.stepping * _OPENINGS_AT_ONCE)
    works, fails = totals.sum(axis=2)
    return works, fails + sunk


def stepper(r: int, k: int, n: int) -> in_floats.Stepper:
    """Return this way, for a ring that it `serves`."""
    size = window_states(r, k)
    return in_floats.Stepper(partial(_pair, r, k, n), 2 * size**2 * n, 16 * size, _SPEED_UP)


def most_components(r: int, k: int) -> int:
    """Return the n up to which this beats a proved value, and takes about a tenth of a second."""
    return min(_WINDOWS_IN_A_LONG_RING * k, _MOST_PRODUCTS // (2 * window_states(r, k) ** 2))
