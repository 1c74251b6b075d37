"""What its line tells of a ring of unlike or dependent components, for far fewer states.

docs/accuracy.md derives it, under "Rings from their lines".
"""

from collections.abc import Callable

import numpy as np
from flint import arb, fmpq

from consec.chains import plans, routes, structures
from consec.chains.automaton import SINK
from consec.chains.imbedding import own_numbers
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.chances import Components, Dependence
from consec.exact.patience import MAX_PRODUCTS, SPEED_UP, patience, power_of_ten, to_wait
from consec.exact.precision import Number
from consec.exact.sides import Side

# A ring with fewer states than this is soon built and tried.
_MANY_STATES = 10**5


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
    if not plans.settles(line, 2 * steps // (3 * line.period)):
        raise ValueError(
            f"the chain of {ring.states:,} states would not settle in the {steps:,} steps that it "
            f"is allowed; {to_wait(n / steps * patience(), power_of_ten(steps // 2))}"
        )


def dependent_runs(
    k: int, n: int, chances: Dependence, side: Side
) -> tuple[MarkovChain, Callable[[Vector], Number]]:
    """Return a chain, and what gives R or U from it, for a ring of n > k dependent components.

    The ring opens with some a < k failures and a working component, or else has failed at once.
    A line of n - a - 1 follows, and its closing run must be shorter than k - a.
    """
    onset, persistence, first = chances.failing
    after_working = Dependence((onset, persistence, onset))
    chain, structure = structures.line(k, k).chain(n - k, after_working)
    chain = MarkovChain(chain.layers, chain.chances, chain.steps, chain.depth)
    # The line's states are numbered by the length of the run.
    lengths = np.r_[own_numbers(np.asarray(structure.automaton.states[0])), k]

    def value(final: Vector) -> Number:
        number = arb if isinstance(final[SINK], arb) else fmpq
        weights = chain.weights(number)
        all_failed = [number(1), *(first * number(persistence) ** a for a in range(k))]
        total = number(0)
        if side == Side.UNRELIABILITY:
            total = all_failed[k] * final.sum()
        for opening in reversed(range(k)):
            opens_so = all_failed[opening] * (1 - (persistence if opening else first))
            works = lengths < k - opening
            total += opens_so * final[works if side == Side.RELIABILITY else ~works].sum()
            final = chain.advance(final, weights, 1)
        return total

    return chain, value
