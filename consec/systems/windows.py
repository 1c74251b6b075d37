"""Systems that fail when r components have failed within k neighbours."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from flint import arb, fmpq

from consec.bounds import Bounds
from consec.bounds.windows import WindowCase, window_formulas
from consec.cancellation import sets
from consec.chains.structures import Structure
from consec.exact.advice import proved_bounds
from consec.exact.chances import Components, read_components
from consec.exact.inputs import Real, flag, one_of, refuse_past, whole
from consec.exact.precision import exact_digits, result_bits, working_precision
from consec.exact.request import Pair, Request, Route
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.lines import dispatch
from consec.rules import check_window, window_states
from consec.runs.dependent import dispatch as dependent
from consec.runs.dependent.runs import Runs
from consec.systems.chained import Chained, Enclosure
from consec.systems.from_definition import States, few_enough
from consec.windows import automata, patterns, short_windows, stretches, traces

# A ring whose line has no more states than this is as quickly solved by its own chain.
_FEW_STATES = 6
# Runs this short are left to the chain, which then checks the other methods.
LONGEST_CHAINED_RUN = 12
_LONGEST_CHAINED_BURST = 6
# A chain of fewer states than this is as quick as a bound by stretches.
_MANY_STATES = 100


def _are_identical(probabilities: Components | Trials) -> bool:
    return isinstance(probabilities, Components) and probabilities.identical


@dataclass(frozen=True)
class Window(Chained):
    """An r-within-consecutive-k-out-of-n system.

    Args:
        r: An F system fails when r components have failed within k or fewer neighbours.
        kind: A "G" system works when r components work within k or fewer neighbours.

    >>> Window(r=3, k=5, n=10).reliability(p="1/2", exact=True)
    Fraction(93, 512)
    """

    r: int
    k: int
    n: int
    circular: bool = False
    kind: str = "F"
    is_reversible: ClassVar[bool] = True

    def __post_init__(self) -> None:
        r, k = check_window(self.r, self.k)
        vars(self).update(r=r, k=k, n=whole(self.n, "n"), circular=flag(self.circular, "circular"))
        one_of(self.kind, "kind", ("F", "G"))

    def _structure(self) -> Structure:
        return automata.window(self.r, self.k, self.n, self.circular)

    def _f_can_fail(self) -> bool:
        return self.r <= self.n

    @property
    def _is_a_ring(self) -> bool:
        """Whether it closes. A ring of k or fewer is a single window, as the line is."""
        return self.circular and self.k < self.n

    def _f_fails(self, failed: States) -> States:
        k = min(self.k, self.n)
        if self._is_a_ring:
            failed = np.hstack([failed, failed[:, : k - 1]])
        so_far = np.pad(failed, ((0, 0), (1, 0))).cumsum(axis=1, dtype=np.int32)
        return np.asarray((so_far[:, k:] - so_far[:, :-k] >= self.r).any(axis=1))

    def _closed_form(self, probabilities: Components, exact: bool) -> Pair | None:
        if self.r == self.k > LONGEST_CHAINED_RUN and probabilities.identical:
            return dispatch.pair(self.k, self.n, probabilities, self.circular, exact)
        is_short = self.n <= 2 * self.k and not self._is_a_ring
        if not probabilities.identical or not is_short or self.r > short_windows.MAX_R:
            return None
        if exact:
            dispatch.check_exact_work(100 * self.n, exact_digits(probabilities.p, self.n))
        number = fmpq if exact else arb
        p = number(probabilities.p[0])
        q = number(probabilities.q[0])
        return short_windows.probabilities(self.r, self.k, self.n, p, q)

    def _by_short_lines(self, probabilities: Components) -> Pair | None:
        return short_windows.enclosure(self.r, self.k, self.n, probabilities.q[0], self._is_a_ring)

    def _by_starts(self, probabilities: Components) -> Pair | None:
        return patterns.enclosure(self.k, self.n, *probabilities.balls(), self.circular)

    def _enclosures(self, probabilities: Components) -> Sequence[Enclosure]:
        period = len(probabilities.p)
        is_a_pattern = 1 < period < self.n and patterns.is_quick(self.k, period, self.circular)
        if is_a_pattern and self.r == self.k < self.n:
            return [partial(self._by_starts, probabilities)]
        if not probabilities.identical or self.r > short_windows.MAX_R:
            return []
        return [partial(self._by_short_lines, probabilities)]

    def _by_dependent_runs(self, request: Request) -> Pair | None:
        """A line or a ring is a question about runs in Markov trials, in which failures count."""
        trials = request.probabilities
        if (
            not isinstance(trials, Trials)
            or not _LONGEST_CHAINED_BURST < self.r == self.k <= self.n
        ):
            return None
        runs = Runs(trials.failure, trials.success, self.k, self.n, False, self._is_a_ring)
        compute = partial(dependent.enclose, runs, min(request.sides))
        return request.at_rising_precision(compute, 3 * self.n.bit_length())

    def _by_stretches(self, request: Request) -> Pair | None:
        """Separate stretches of its line may show that it has almost surely failed."""
        needs_r = Side.RELIABILITY in request.sides
        if needs_r or _are_identical(request.probabilities) or self._rule.states < _MANY_STATES:
            return None
        with working_precision(128):
            at_most = stretches.at_most(
                self.r, self.k, self.n, request.probabilities, self._is_a_ring
            )
        return request.if_met_by((arb(0).union(at_most), arb(1, at_most)))

    def _by_its_line(self, request: Request) -> Pair | None:
        """A wide ring is the trace of its line's matrix, which has far fewer states."""
        is_long = self._is_a_ring and self.n >= 2 * self.k
        if not is_long or window_states(self.r, self.k) <= _FEW_STATES:
            return None
        return traces.enclose(self.r, self.k, self.n, request, self._by_its_chain)

    def _short_cuts(self) -> Sequence[Route]:
        own = [self._by_dependent_runs, self._by_stretches, self._by_its_line]
        return [*super()._short_cuts(), *own]

    def _instead(self, probabilities: Components | Trials) -> str:
        if _are_identical(probabilities) and self.r <= short_windows.MAX_R:
            bounds = f"{proved_bounds()} gives proved bounds at once, which may fix a few digits"
            return f". {bounds}{super()._instead(probabilities)}"
        return super()._instead(probabilities)

    def bounds(
        self, *, p: Real | None = None, q: Real | None = None, digits: int | None = None
    ) -> Bounds:
        """Return the two bounds of `enclosure`, by name."""
        components = read_components(self.n, p, q)
        if not components.identical:
            raise ValueError("bounds need i.i.d. components: give one p or q, or use simulate")
        instead = "choose a smaller one"
        refuse_past(short_windows.MAX_R, min(self.r, self.n), "for bounds, r", instead)
        bits = result_bits(digits)
        # If one failure is fatal, closing the line changes nothing.
        circular = self._is_a_ring and self.r > 1

        def case_of(given: Components) -> WindowCase:
            return WindowCase(self.r, self.k, self.n, given, bits, self._f_system.pair, circular)

        return self._bounds(window_formulas(circular), case_of, components)

    def _f_minimal_cut_sets(self) -> Iterator[tuple[int, ...]]:
        return sets.clusters(self.r, self.k, self.n, self._is_a_ring)

    def _f_minimal_path_sets(self) -> Iterator[tuple[int, ...]]:
        return sets.transversals(few_enough(self._f_minimal_cut_sets()))

    def _repr_markdown_(self) -> str:
        rule = "fails when {:,} have failed" if self.kind == "F" else "works when {:,} work"
        return (
            f"**{self.r}-within-{self.k}-out-of-{self.n}:{self.kind} system**: a "
            f"{'ring' if self.circular else 'line'} of {self.n:,} that {rule.format(self.r)} "
            f"within {self.k:,} neighbours."
        )
