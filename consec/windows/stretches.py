"""Bound a window's reliability, whatever its components: each separate stretch must work."""

from dataclasses import replace
from functools import partial

from flint import arb

from consec.chains import solving
from consec.exact.chances import Components
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.rules import window_states
from consec.windows import automata, short_windows

_WINDOWS_IN_A_STRETCH = 4
# A line of fewer is as quickly solved whole. A ring is not, since it has far more states.
_FEWEST_STRETCHES = 4
# It is tried only if it is cheap.
_MOST_PRODUCTS = 2 * 10**7


def period_of(probabilities: Components | Trials) -> int:
    """Return after how many components the probabilities repeat."""
    return 1 if isinstance(probabilities, Trials) else len(probabilities.p)


def probability(side: Side, r: int, k: int, length: int, probabilities: Components | Trials) -> arb:
    """Return a ball round R or U of one stretch, taken as a line."""
    chain, structure = automata.line(r, k).chain(length, probabilities)
    value = partial(structure.probability, side)
    return arb(solving.number(chain, value, False))


def _by_the_least_probability(r: int, k: int, n: int, probabilities: Components | Trials) -> arb:
    """Whatever came before it, each component fails with at least the least probability."""
    least = min(probabilities.failing if isinstance(probabilities, Trials) else probabilities.q)
    if not 0 < least < 1 or r > short_windows.MAX_R:
        return arb(1)
    works, _ = short_windows.enclosure(r, k, n, least, circular=False)
    return works.upper() if works < 1 else arb(1)


def _by_stretches(
    r: int, k: int, n: int, probabilities: Components | Trials, circular: bool
) -> arb:
    period = period_of(probabilities)
    whole_periods = (_WINDOWS_IN_A_STRETCH * k + period - 1) // period * period
    length = min(n, whole_periods)
    is_a_short_line = not circular and n < _FEWEST_STRETCHES * length
    if is_a_short_line or 2 * window_states(r, k) * length > _MOST_PRODUCTS:
        return arb(1)
    starts = [probabilities]
    if isinstance(probabilities, Trials):  # A stretch may follow a working or a failed component.
        possible_first = (
            probabilities.after_success,
            probabilities.after_failure,
            probabilities.first,
        )
        starts = [replace(probabilities, first=each) for each in possible_first]
    best = max(probability(Side.RELIABILITY, r, k, length, each).upper() for each in starts)
    return (best.min(1) ** (n // length)).upper()


def at_most(r: int, k: int, n: int, probabilities: Components | Trials, circular: bool) -> arb:
    """Return an exact number that R does not exceed, on a line or a ring. It may be just 1."""
    by_stretches = _by_stretches(r, k, n, probabilities, circular)
    return _by_the_least_probability(r, k, n, probabilities).min(by_stretches).upper()
