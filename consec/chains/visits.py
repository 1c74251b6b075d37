"""Choose the way to a wait's mean visits to each state, which give its moments."""

import math
from collections.abc import Sequence
from functools import cached_property

from flint import arb, ctx, fmpq, fmpq_mat

from consec.algorithms.costs import check_exact_work
from consec.chains import collatz_wielandt, elimination, routes
from consec.chains.automaton import SINK, Indices
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.precision import exact_digits, working_precision

_KERNEL_PRECISION = 200
_FEW_STATES = 2000
# A window is seldom added up in less than the time of so many plain steps for each of its trials.
_STEPS_A_TRIAL = 70


def bits_wanted() -> int:
    """Return the bits of a moment that is first tried at this working precision."""
    return ctx.prec - 96


def check_visits(states: int, k: int) -> None:
    """Refuse a wide window's visits before its states are found."""
    if states > elimination.MAX_PRODUCTS // 10:  # Fewer are soon found, and may be eliminated.
        routes.check_work(2 * states * _STEPS_A_TRIAL * k, bits_wanted(), sure=math.inf)


class Visits:
    """The mean visits to each state before the sink, and the mean of T(T+1)/2 for the wait T.

    `table` gives the chain's next state for each state and outcome. No state may be further from
    the sink than the first is, which holds for every rule: earlier trials only help it to fire.
    """

    def __init__(self, chain: MarkovChain, table: Indices) -> None:
        self.chain = chain
        self.table = table
        (self.chances,) = chain.chances

    def exact(self) -> tuple[Sequence[fmpq], fmpq]:
        """Return them as rationals."""
        size = len(self.table)
        check_exact_work(10 * size**2, size * max(1, exact_digits(self.chances, 1)))
        matrix = fmpq_mat(size, size)  # The transpose of I - P.
        for state, row in enumerate(self.table.tolist()):
            matrix[state, state] += 1
            for target, chance in zip(row, self.chances, strict=True):
                if target != SINK:
                    matrix[target, state] -= chance
        start = fmpq_mat(size, 1, [1] + [0] * (size - 1))
        visits = matrix.solve(start)
        return visits.entries(), sum(matrix.solve(visits).entries(), fmpq(0))

    @cached_property
    def _by_the_kernel(self) -> tuple[Vector, arb] | None:
        with working_precision(_KERNEL_PRECISION):
            return routes.rough_visits(self.chain)

    def balls(self) -> tuple[Sequence[arb] | Vector, arb]:
        """Return them as balls. At a low working precision these may be rough."""
        # Elimination suits states that stand nearly in a row, as a run's or a word's do.
        is_bushy = self.chain.size > max(_FEW_STATES, 10 * self.chain.depth)
        if is_bushy and routes.can_compile(bits_wanted()) and self._by_the_kernel is not None:
            return self._by_the_kernel
        found = elimination.visits(self.table, [arb(chance) for chance in self.chances])
        if found is not None:
            return found
        with routes.advising(self.chain, routes.EVERY_BIT):
            return collatz_wielandt.visits(self.chain)
