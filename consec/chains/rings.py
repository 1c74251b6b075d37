"""A ring of dependent runs, which needs only the states of its line and not their square.

It is derived in docs/accuracy.md, under "Rings from their lines".
"""

from collections.abc import Callable

import numpy as np
from flint import arb, fmpq

from consec.chains import structures
from consec.chains.automaton import SINK
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.chances import Dependence
from consec.exact.precision import Number
from consec.exact.sides import Side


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
    lengths = np.r_[structures.own_numbers(np.asarray(structure.automaton.states[0])), k]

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
