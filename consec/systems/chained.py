"""Systems whose rule can be read one component at a time, so that a Markov chain solves them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

import numpy as np
from flint import arb, ctx, fmpq, fmpz, fmpz_poly
from numpy.typing import NDArray

from consec import coefficients
from consec.chains import in_floats, pivots, solving
from consec.chains.automaton import ABSORBING, Vector
from consec.chains.markov_chain import MarkovChain, vector
from consec.chains.structures import Structure
from consec.exact.advice import simulation
from consec.exact.chances import Components, Floats
from consec.exact.inputs import refuse_past
from consec.exact.limit import TooLarge, check_work
from consec.exact.precision import certain_bits, working_precision
from consec.exact.progress import tracked
from consec.exact.request import Pair, Request, Route, is_enough_for_floats
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.float64.compiled import reconciled
from consec.lines.pivots import Cases, Component
from consec.measures import importance
from consec.systems.coherent import MAX_SIMULATED
from consec.systems.duality import FOrG
from consec.systems.from_definition import States

# A product of balls takes about as long as this many in floats, or in bits of a polynomial.
_FLOAT_SPEED_UP = 400
_BITS_A_PRODUCT = 2000
# For i.i.d. components, past these a proved value is quicker or closer than stepping in floats.
_MOST_FLOAT_STEPS = 5000
_FLOAT_PRODUCTS_A_VALUE = 2 * 10**6
# However large a chain is, compiled floats take so many periods before a proved value converges.
_PERIODS_TO_CONVERGE = 200
_ANY_PROBABILITIES = Components.working(fmpq(1, 2))

# It encloses (R, U) in balls at the working precision, which may be wide; or None.
Enclosure = Callable[[], Pair | None]


class Chained(FOrG):
    """A system that gives its F form as a `Structure`. Its G form is the dual of that.

    A subclass gives `n`, `kind` and `_structure`.
    """

    takes_dependence: ClassVar[bool] = True
    has_own_pivots: ClassVar[bool] = True
    has_costly_digits: ClassVar[bool] = True

    @abstractmethod
    def _structure(self) -> Structure:
        """Return the rule of the F system."""

    @property
    def _rule(self) -> Structure:
        structure = self._structure()
        if structure.period < 1 or self.n % structure.period:
            raise ValueError(
                f"the period of a Structure must divide n = {self.n}, got {structure.period}; "
                "with period=n, step gets each component's position"
            )
        return structure

    def _order(self) -> Sequence[int]:
        """Return the place in the user's list of each component, as the structure meets them."""
        return range(self.n)

    def _closed_form(self, probabilities: Components, exact: bool) -> Pair | None:
        """Return the F system's (R, U) without a chain, if its structure allows."""
        return None

    def _enclosures(self, probabilities: Components) -> Sequence[Enclosure]:
        """Return quick methods of enclosing the F system's (R, U)."""
        return []

    def _f_fails(self, failed: States) -> States:
        """Return whether the F system has failed, for each row of its failed components."""
        structure = self._rule
        tables = [
            np.vstack([table, [ABSORBING, ABSORBING]]) for table in structure.automaton.tables
        ]
        states = np.zeros(len(failed), dtype=np.intp)
        for step, place in enumerate(self._order()):
            states = tables[step % len(tables)][states, failed[:, place].astype(np.intp)]
        return ~structure.works[states]

    # The routes.

    def _chain(self, probabilities: Components | Trials) -> tuple[MarkovChain, Structure]:
        if isinstance(probabilities, Components) and not probabilities.identical:
            order = self._order()
            if not isinstance(order, range):
                probabilities = Components.working(
                    *(probabilities.p[i % len(probabilities.p)] for i in order)
                )
        return self._rule.chain(self.n, probabilities)

    def _without_a_chain(self, probabilities: Components | Trials, exact: bool) -> Pair | None:
        """Return (R, U) if it is certain, or has a closed form."""
        if self.degenerate():
            return fmpq(1), fmpq(0)
        if not isinstance(probabilities, Components):
            return None
        # A rule that does not say that it can fail might survive the failure of everything.
        if self._f_can_fail() and probabilities.identical and probabilities.p[0] in (0, 1):
            return probabilities.p[0], probabilities.q[0]
        return self._closed_form(probabilities, exact)

    def _by_closed_form(self, request: Request) -> Pair | None:
        first = self._without_a_chain(request.probabilities, False)
        if first is None:
            return None
        works, fails = map(arb, first)
        if request.is_met_by((works, fails)):
            return works, fails

        def compute() -> Pair:
            return self._without_a_chain(request.probabilities, False) or first

        return request.at_rising_precision(compute, ctx.prec)

    def _by_bounds(self, request: Request) -> Pair | None:
        if not isinstance(request.probabilities, Components):
            return None
        pairs = (enclosure() for enclosure in self._enclosures(request.probabilities))
        return next(filter(request.if_met_by, pairs), None)

    def _short_cuts(self) -> Sequence[Route]:
        """Return the routes that are tried before the chain is built."""
        return [self._by_closed_form, self._by_bounds]

    def _routes(self) -> Sequence[Route]:
        return [*self._short_cuts(), self._by_its_chain]

    def _instead(self, probabilities: Components | Trials) -> str:
        """Return what else would do, where the chain is refused."""
        return f". {simulation()} gives an estimate" if self.n <= MAX_SIMULATED else ""

    def _by_its_chain(self, request: Request) -> Pair:
        try:
            chain, structure = self._chain(request.probabilities)
            return solving.meet(request, chain, structure.probability)
        except TooLarge as error:
            raise TooLarge(f"{error}{self._instead(request.probabilities)}") from error

    def _f_pair(self, components: Components | Trials, exact: bool) -> Pair:
        if not exact:
            return self.enclose(components, certain_bits())
        pair = self._without_a_chain(components, True)
        if pair is not None:
            return pair
        chain, structure = self._chain(components)
        works = solving.Solution(chain).exact(partial(structure.probability, Side.RELIABILITY))
        return works, 1 - works

    # Many values at once.

    def _weights(self, working: Vector, failed: Vector, stay: Vector) -> Vector:
        """Return the chain's tables, for columns of weights. A row is a component, or all."""
        weights = np.stack([working, failed, stay, 0 * stay], axis=1)
        return weights[list(self._order())] if len(weights) > 1 else weights

    def _both(self, final: Vector) -> Pair:
        """Return (R, U) from the final probabilities of independent components."""
        works, fails = (self._rule.probability(side, final) for side in Side)
        return works, fails

    def _sweep_by_stepping(self, rows: Floats, is_q: bool) -> tuple[Floats, Floats]:
        chain, _ = self._chain(_ANY_PROBABILITIES)
        check_work(chain.stepping / _FLOAT_SPEED_UP)
        out = np.empty((2, len(rows)))
        at_once = in_floats.sets_at_once(chain, rows.shape[1])
        for first in tracked(range(0, len(rows), at_once), "Batches"):
            given = rows[first : first + at_once].T
            p, q = (1 - given, given) if is_q else (given, 1 - given)
            final = in_floats.final_probabilities(chain, self._weights(p, q, np.ones_like(given)))
            out[:, first : first + at_once] = self._both(final)
        return reconciled(*out)

    def _needs_its_chain(self, probability: float, is_q: bool) -> bool:
        """Whether i.i.d. components need the chain, for a float's digits."""
        components = Components.of_float(probability, is_q)
        request = Request(components, 64, is_enough=is_enough_for_floats)
        with working_precision(160):
            return not (self._by_closed_form(request) or self._by_bounds(request))

    def _are_quicker_to_step(self, probabilities: Floats, is_q: bool) -> NDArray[np.bool_]:
        """For each probability of i.i.d. components, whether floats beat a proved value."""
        none = np.full(len(probabilities), False)
        if self.n > _MOST_FLOAT_STEPS:
            return none
        try:
            structure = self._rule
            structure.check_size()
        except TooLarge:
            return none
        periods = self.n // structure.period
        if 2 * structure.states * periods <= _FLOAT_PRODUCTS_A_VALUE:
            return ~none
        if periods > _PERIODS_TO_CONVERGE or not solving.can_compile(0):
            return none
        return np.array(
            [self._needs_its_chain(probability, is_q) for probability in probabilities], dtype=bool
        )

    def _f_sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        if per_component:
            return self._sweep_by_stepping(rows, is_q)
        is_stepped = self._are_quicker_to_step(rows[:, 0], is_q)
        out = np.empty((2, len(rows)))
        out[:, ~is_stepped] = self._sweep_by_proved_values(rows[~is_stepped], is_q)
        if is_stepped.any():
            out[:, is_stepped] = self._sweep_by_stepping(rows[is_stepped], is_q)
        return out[0], out[1]

    def _f_scaled_reliabilities(self, p: Vector, q: Vector) -> Vector:
        chain, _ = self._chain(_ANY_PROBABILITIES)
        start = chain.start(fmpz(1))[:, np.newaxis]
        final = chain.advance(start, list(self._weights(p, q, p + q)), self.n)
        return np.asarray(self._both(final)[0])

    def _f_coefficients(self) -> list[int]:
        refuse_past(coefficients.MAX_N, self.n, "for coefficients, n", "use reliability")
        x = fmpz_poly([0, 1])
        one = fmpz_poly([1])
        if self.degenerate():
            return [int(count) for count in ((x + 1) ** self.n).coeffs()]
        chain, structure = self._chain(_ANY_PROBABILITIES)
        work = chain.stepping * self.n * max(self.n, 1000)
        check_work(work / _BITS_A_PRODUCT, "use reliability")
        weights = vector([x, one, x + 1, 0 * x])  # A working component weighs x.
        final = chain.advance(chain.start(one), [weights], self.n)
        counts = structure.probability(Side.RELIABILITY, final)
        return [int(counts[i]) for i in range(self.n + 1)]

    def pivot_steps(self) -> int:
        """Return about how many products `pivot_cases` takes."""
        if self.degenerate() is not None:
            return self.n
        structure = self._rule
        states = 4 * structure.states
        if states * self.n < importance.MAX_STEPS * structure.period:
            states += sum(map(len, pivots.couples(structure)[0].states))
        return self.n * states // structure.period

    def _f_pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        if self.degenerate() or not self.n:
            return [(1, 0, 0)] * self.n
        order = self._order()
        found = pivots.all_cases(self._rule, [pairs[place] for place in order])
        return [found[place] for place in np.argsort(order)]
