"""A ring of unlike or dependent components by way of its line, which has far fewer states.

docs/accuracy.md has the proof, under "Rings from their lines".
"""

from dataclasses import replace

from flint import arb

from consec.chains import forecast, routes, stretches, structures, traces
from consec.chains.markov_chain import MarkovChain
from consec.exact.chances import Components, Dependence
from consec.exact.patience import (
    MAX_PRODUCTS,
    SPEED_UP,
    TRIAL_SHARE,
    patience,
    power_of_ten,
    to_wait,
)
from consec.exact.precision import working_precision
from consec.exact.sides import Side
from consec.rules import window_states

# A ring with fewer states than this is soon built and tried.
_MANY_STATES = 10**5
# A pattern that comes round fewer times than this gains nothing by squaring.
_FEWEST_ROUNDS = 4
# The guess at U may be so many bits too high.
_DOUBT_IN_U = 2
# `is_narrow` asks for 16 more bits than it is told, and a ball's own count may be 2 too low.
_SPARE_BITS = 18


def _in_two_parts(
    r: int, k: int, n: int, chances: Components | Dependence
) -> tuple[MarkovChain, MarkovChain]:
    """Return the line's chain as one odd round and whole rounds. R is their product's trace."""
    line = structures.line(r, k)
    if isinstance(chances, Components):
        chain, _ = line.chain(n, chances)
        odd = (n - 1) % chain.period + 1
        first = replace(chain, chances=chain.chances[:odd], steps=odd)
        return first, replace(chain, steps=n - odd)

    def first_letter(state: int) -> int:
        """A state shows the last outcome, whose two chances start at this place in the table."""
        if r == k:  # The state is the length of a run.
            return 2 * min(state, 1)
        return 2 * (state % 2)

    after_working, after_failed, at_first = chances.failing
    table = [1 - after_working, after_working, 1 - after_failed, after_failed]
    layers = line.automaton.layers_by(first_letter)
    first, _ = line.chain(1, Components.working(1 - at_first))
    return first, MarkovChain(layers, [table], n - 1, line.automaton.depth)


def _bits_lost(r: int, k: int, n: int, chances: Components | Dependence) -> int | None:
    """Guess the bits by which U is small, from a stretch. It gives None if that cannot fail."""
    length = min(n, 2 * k + stretches.period_of(chances))
    with working_precision(128):
        in_a_stretch = stretches.chance(Side.UNRELIABILITY, r, k, length, chances)
        if not in_a_stretch > 0:
            return None
        fails = (n // length * in_a_stretch).min(1)
        return _DOUBT_IN_U + int(-float(fails.log_base(2)))


def _is_worth_squaring(r: int, k: int, n: int, chain: MarkovChain, bits: int, aim: int) -> bool:
    """Whether squaring with `aim` bits is a better way to `bits` than the ring's own chain."""
    work, is_compiled = traces.squaring(chain, aim)
    allowed = MAX_PRODUCTS * patience()
    if not is_compiled and routes.can_compile(bits):  # The kernel may well be quicker than balls.
        allowed *= TRIAL_SHARE
    return work < min(allowed, traces.stepping_its_own_chain(r, k, n, bits))


def enclose(
    r: int, k: int, n: int, chances: Components | Dependence, bits: int, needs_u: bool
) -> tuple[arb, arb] | None:
    """Enclose R, and U if it is needed, to be narrow for `bits`, for r >= 2 and n >= 2k.

    It gives None if that is past the limit, or if the ring's own chain is likely to be quicker.
    """
    rounds = n // stretches.period_of(chances)
    if rounds < _FEWEST_ROUNDS or window_states(r, k) > traces.MOST_STATES_TO_SQUARE:
        return None
    first, chain = _in_two_parts(r, k, n, chances)
    aim = bits + _SPARE_BITS
    if not _is_worth_squaring(r, k, n, chain, bits, aim):
        return None
    lost = _bits_lost(r, k, n, chances) if needs_u else 0
    if lost is None or aim + lost > traces.MOST_BITS:
        return None
    aim += lost
    if not _is_worth_squaring(r, k, n, chain, bits, aim):
        return None
    with working_precision(aim + 64 + n.bit_length()):
        works = traces.of_a_power(first, chain, aim)
        return works, 1 - works


def check_it_settles(r: int, k: int, n: int, chances: Components | Dependence, bits: int) -> None:
    """Refuse a wide ring before it is built, if its line settles too slowly."""
    ring = structures.ring(r, k)
    ring.check_size()
    allowed = MAX_PRODUCTS * patience() * (SPEED_UP if routes.can_compile(bits) else 1)
    # A state has two moves, and so many states run at about half speed.
    steps = max(1, int(allowed / (4 * ring.states)))
    if ring.states < _MANY_STATES or n <= 2 * steps:
        return
    line, _ = structures.line(r, k).chain(n, chances)
    # Floats see about two thirds of the way.
    if not forecast.settles(line, 2 * steps // (3 * line.period)):
        raise ValueError(
            f"the chain of {ring.states:,} states would not settle in the {steps:,} steps that it "
            f"is allowed; {to_wait(n / steps * patience(), power_of_ten(steps // 2))}"
        )
