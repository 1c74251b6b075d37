"""Long lines and rings of non-identical components, compiled. Importing this loads numba.

Their `weights` hold the table (p, q, 1, 0) for each component.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from flint import arb

from consec.chains import kernel
from consec.chains.automaton import Automaton
from consec.chains.kernel import Run
from consec.chains.markov_chain import MarkovChain
from consec.chains.solving import PRECISION_FOR_DOUBLES
from consec.chains.structures import FAILED, WORKING, Structure
from consec.exact.chances import Components, Floats, TypedFloats
from consec.exact.enclosure import Enclosure
from consec.exact.precision import LEAST_GUARD_BITS, Number, working_precision
from consec.exact.proved import Proved, from_enclosure
from consec.float64 import double_recurrence
from consec.float64.decimals import weights_of
from consec.float64.double_double import ONE, UNIT, ZERO, Doubles, triple
from consec.lines import dispatch
from consec.lines.pivots import Measure, cases_between
from consec.rules import window_step

_AT_ONCE = 4096
_MANTISSA_BITS = 120
_ROUNDINGS_A_COMPONENT = 8


@lru_cache(maxsize=4)
def _run_lengths(k: int) -> Automaton:
    """Return the automaton whose state is the length of the current run of failures."""
    return Structure(0, window_step(k, k), k).automaton


def enclose(k: int, n: int, components: Components, circular: bool) -> tuple[arb, arb]:
    """Return (R, U) of an F system."""
    weights = _weights(components)
    is_a_ring = circular and k < n
    terms = double_recurrence.terms(k, n, weights[:, WORKING], weights[:, FAILED], is_a_ring)
    roundings = _ROUNDINGS_A_COMPONENT * (n + k)
    with working_precision(PRECISION_FOR_DOUBLES):
        works, fails = (kernel.total(each) * arb(1, 2 * UNIT * roundings) for each in terms)
    return dispatch.settle(works, fails)


def _weights(components: Components) -> Floats:
    """Return the `weights` of one period of components with exact probabilities."""
    if isinstance(components.p, TypedFloats):
        return weights_of(components.p.floats, is_q=components.p.complements_of is not None)
    pairs = zip(components.p, components.q, strict=True)
    return np.array([(triple(p), triple(q), ONE, ZERO) for p, q in pairs])


def _runs_before_each(k: int, weights: Floats) -> Floats:
    """Return the distribution of the run of failures just before each component."""
    n = len(weights)
    chain = MarkovChain(_run_lengths(k).layers, [()], n, k)
    run = Run(chain, np.ascontiguousarray(weights), kept=n)
    run.advance(n - 1)
    return run.rows


def _line(k: int, weights: Floats) -> Floats:
    """Return the three cases of `lines.pivots` for each component."""
    on_the_left = _runs_before_each(k, weights)
    on_the_right = _runs_before_each(k, weights[::-1])[::-1]
    found = np.empty((3, len(weights), 3))
    for start in range(0, len(weights), _AT_ONCE):
        batch = slice(start, start + _AT_ONCE)
        left = [Doubles(on_the_left[batch, length].copy()) for length in range(k + 1)]
        right = [Doubles(on_the_right[batch, length].copy()) for length in range(k + 1)]
        for out, case in zip(found, cases_between(k, left, right), strict=True):
            out[batch] = case.triples if isinstance(case, Doubles) else triple(case)
    return found


def _past_the_opening(k: int, weights: Floats) -> list[Floats]:
    """Return the cases of all but a ring's first k components. It opens at the first that works."""
    n = len(weights)
    surely_failed = np.array([[triple(0), triple(1), triple(1), triple(0)]] * k)
    totals: list[Number] = [0, 0, 0]
    all_failed = Doubles(np.array([triple(1)]))
    for i in range(k):
        opens_here = all_failed * Doubles(weights[i : i + 1, WORKING])
        all_failed = all_failed * Doubles(weights[i : i + 1, FAILED])
        opened = np.r_[weights[i + 1 :], surely_failed[:i]]
        cases = _line(k, opened)[:, k - i - 1 : n - i - 1]
        totals = [opens_here * Doubles(x) + total for x, total in zip(cases, totals, strict=True)]
    safe, critical, lost = totals
    return [safe.triples, critical.triples, (lost + all_failed).triples]


def _ring(k: int, weights: Floats) -> Floats:
    """Turn the ring until each component has stood past the opening."""
    n = len(weights)
    turns = (np.roll(weights, -first, axis=0) for first in range(-k, n - k, n - k))
    return np.concatenate([_past_the_opening(k, turned) for turned in turns], axis=1)[:, :n]


def _each_rounded(values: Floats, slack: int, bits: int) -> Iterator[Proved]:
    """Round double-doubles whose errors are below `slack` parts in 2^120."""
    for start in range(0, len(values), _AT_ONCE):
        high, low, scale = values[start : start + _AT_ONCE].T
        shifts = _MANTISSA_BITS - np.frexp(high)[1]
        exponents = (-shifts - 256 * np.where(high > 0, scale, 0)).astype(np.int64).tolist()
        highs = np.ldexp(high, shifts).tolist()
        lows = np.ldexp(low, shifts).tolist()
        for a, b, exponent in zip(highs, lows, exponents, strict=True):
            yield from_enclosure(Enclosure(int(a) + int(b), exponent, slack if a else 0), bits)


def _quotients(
    k: int, weights: Floats, circular: bool, measure: Measure
) -> tuple[Floats, int] | None:
    """Return each component's measure, and how many sides of its quotient were computed."""
    is_a_ring = circular and k < len(weights)
    safe, critical, lost = map(Doubles, _ring(k, weights) if is_a_ring else _line(k, weights))
    component = Doubles(weights[:, WORKING]), Doubles(weights[:, FAILED])
    top, bottom = measure(component, (safe, critical, lost))
    if not isinstance(bottom, Doubles):
        return (top / bottom).triples, 1
    return ((top / bottom).triples, 2) if bottom.triples[:, 0].all() else None


def importance(
    k: int, components: Components, circular: bool, measure: Measure, bits: int
) -> list[Proved] | None:
    """Return a `measure` of each component, if all are sure."""
    weights = _weights(components)
    quotients = _quotients(k, weights, circular, measure)
    if quotients is None:
        return None
    values, sides = quotients
    # Each side of the quotient has come through fewer than this many roundings.
    roundings = (len(weights) + 20) * (k + 2)
    slack = int(2**_MANTISSA_BITS * 1.01 * sides * UNIT * roundings) + 1
    if _MANTISSA_BITS - slack.bit_length() <= bits + LEAST_GUARD_BITS:
        return None
    return list(_each_rounded(values, slack + 1, bits))
