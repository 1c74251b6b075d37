"""Choose the way to a wait's mean visits to each state, which give its moments."""

from collections.abc import Sequence

from flint import arb, fmpq, fmpq_mat

from consec.chains import plans, solving
from consec.chains.automaton import ABSORBING, Indices
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.limit import limit
from consec.exact.precision import certain_bits, exact_digits
from consec.lines.costs import check_exact_work
from consec.runs import elimination

_FEW_STATES = 2000
# A moment is first tried at a precision that has so many bits to spare.
_SPARE_BITS = 24
# Elimination is sure to end, so it may always take so many products.
_LITTLE_WORK = 10**6


class Visits:
    """The mean visits to each transient state, and the mean of T(T+1)/2 for the wait T.

    `table` gives the chain's next state for each state and outcome. No state may be further from
    the absorbing state than the first is, which holds for every rule: earlier trials only help it
    to fire.
    """

    def __init__(self, chain: MarkovChain, table: Indices) -> None:
        self.chain = chain
        self.table = table
        (self.probabilities,) = chain.probabilities

    def exact(self) -> tuple[Sequence[fmpq], fmpq]:
        """Return them as rationals."""
        size = len(self.table)
        check_exact_work(10 * size**2, size * max(1, exact_digits(self.probabilities, 1)))
        matrix = fmpq_mat(size, size)  # The transpose of I - P.
        for state, row in enumerate(self.table.tolist()):
            matrix[state, state] += 1
            for target, probability in zip(row, self.probabilities, strict=True):
                if target != ABSORBING:
                    matrix[target, state] -= probability
        start = fmpq_mat(size, 1, [1] + [0] * (size - 1))
        visits = matrix.solve(start)
        return visits.entries(), sum(matrix.solve(visits).entries(), fmpq(0))

    def balls(self) -> tuple[Sequence[arb] | Vector, arb]:
        """Return them as balls, with about the certain bits of the working precision."""
        bits = certain_bits() - _SPARE_BITS
        # Elimination suits states that stand nearly in a row, as a run's or a word's do.
        is_bushy = self.chain.size > max(_FEW_STATES, 10 * self.chain.depth)
        found = None
        if not (is_bushy and solving.can_compile(bits)):
            allowed = min(limit(), max(_LITTLE_WORK, plans.in_balls(self.chain).iterating))
            found = elimination.visits(self.table, list(map(arb, self.probabilities)), allowed)
        return found or solving.visits(self.chain, bits)
