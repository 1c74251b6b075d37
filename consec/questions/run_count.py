"""The number of runs of k in n trials."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist
from typing import ClassVar

import numpy as np
from flint import arb, ctx, fmpq

from consec.algorithms import dispatch, run_counts
from consec.chains import routes
from consec.chains.automaton import MAX_STATES, SINK, Layer
from consec.chains.markov_chain import MarkovChain, Vector, vector
from consec.exact.chances import Dependent
from consec.exact.comparisons import decides, reaches
from consec.exact.inputs import Real, one_of, refuse_past, whole
from consec.exact.patience import MAX_PRODUCTS, SPEED_UP, patience
from consec.exact.precision import (
    Number,
    Result,
    exact_digits,
    is_narrow,
    log,
    to_float,
    to_mpf,
    working_precision,
)
from consec.exact.proved import recomputable
from consec.exact.sides import Side
from consec.questions.distribution import AT_MOST, Distribution
from consec.questions.trials import Trials
from consec.systems.coherent import Request
from consec.systems.lines import Linear

COUNTINGS = ("nonoverlapping", "overlapping", "maximal")
# The places of a failure's chance in the table of weights. That of a success comes next.
_AFTER_FAILURE = 0
_AFTER_SUCCESS = 2
_FIRST = 4
_PRECISION_FOR_ROUGH = 600
_PRECISION_FOR_ROUGH_MOMENTS = 200
_BITS_FOR_A_GUESS = 128
# A term of the series, and setting a chain up, take about as long as so many products of balls.
_PRODUCTS_A_TERM = 8
_PRODUCTS_A_CHAIN = 10**4
_INSTEAD = "choose smaller sizes, or use mean and std"
_MOST_SERIES_BITS = 10_000


@dataclass
class _Shared:
    """The chain that so many values of one array, or of one search, have in common."""

    values: int
    solution: routes.Solution | None = None

    def counts_to(self, m: int) -> bool:
        return self.solution is not None and self.solution.chain.levels > m


@dataclass(frozen=True)
class RunCount(Distribution):
    """How many runs of k successes there are in n trials.

    Args:
        p: The chance of a success; or `Dependent` ones, after a success and after a failure.
        counting: After a run, "nonoverlapping" starts afresh, "overlapping" counts again at each
            further trial, and "maximal" counts a run of k or more once.

    >>> RunCount(k=2, n=10, p="1/2", counting="overlapping").pmf(1, exact=True)
    Fraction(235, 1024)
    """

    k: int
    n: int
    p: Real | Dependent
    counting: str = "nonoverlapping"
    # One chain gives the cdf at every count that it reaches.
    _values_for_a_quantile: ClassVar[int] = 1

    def __post_init__(self) -> None:
        vars(self).update(k=whole(self.k, "k", 1), n=whole(self.n, "n"))
        one_of(self.counting, "counting", COUNTINGS)
        Trials.of(self.p)

    @property
    def _shared(self) -> _Shared | None:
        """What it keeps from one value to the next, if it is a copy made by `_sharing`."""
        return vars(self).get("_kept")

    @property
    def _trials(self) -> Trials:
        return Trials.of(self.p)

    def _count_in(self, length: int) -> int:
        """Return what one unbroken run of this length counts for."""
        if length < self.k:
            return 0
        if self.counting == "nonoverlapping":
            return length // self.k
        if self.counting == "overlapping":
            return length - self.k + 1
        return 1

    @cached_property
    def _support(self) -> tuple[int, int]:
        patterns = self._trials.patterns(self.n, self.k)
        counts = [
            runs * self._count_in(size) + self._count_in(rest) for size, runs, rest in patterns
        ]
        return min(counts), max(counts)

    def support(self) -> tuple[int, int]:
        """Return the least and the greatest count that can occur."""
        return self._support

    def _after_a_success(self) -> tuple[Vector, Vector]:
        """For each length 0..k of the current run, return the next, and whether a run counts."""
        lengths = np.minimum(np.arange(self.k + 1) + 1, self.k)
        if self.counting == "nonoverlapping":
            lengths[self.k] = 1
        is_counted = lengths == self.k
        if self.counting == "maximal":
            is_counted[self.k] = False
        return lengths, is_counted

    def _chain(self, levels: int, may_skip: bool = False) -> MarkovChain:
        """Return the chain on (count, length of the current run). Counting past `levels` sinks.

        Each level begins with a state for the start, which only the first level ever uses. If it
        `may_skip` counting a run, level j collects the mean number of ways to choose j runs, and
        the sink means nothing.
        """
        width = self.k + 2
        refuse_past(MAX_STATES, levels * width, "the number of states", _INSTEAD)
        states = np.arange(levels * width)
        count, place = np.divmod(states, width)
        length = np.maximum(place - 1, 0)
        failure = np.select([place == 0, length == 0], [_FIRST, _AFTER_FAILURE], _AFTER_SUCCESS)
        longer, is_counted = (each[length] for each in self._after_a_success())
        uncounted = 1 + count * width + longer
        counted = np.where(count + 1 < levels, uncounted + width, SINK)
        moves = [
            (states, 1 + count * width, failure),
            (states, np.where(is_counted, counted, uncounted), failure + 1),
        ]
        if may_skip:
            moves.append((states[is_counted], uncounted[is_counted], failure[is_counted] + 1))
        sources, targets, letters = np.hstack(moves)
        layer = Layer.of(sources, targets, letters, (len(states), len(states)))
        trials = self._trials
        successes = trials.after_failure, trials.after_success, trials.first
        table = [chance for p in successes for chance in (1 - p, p)]
        # A count only grows, so this chain never settles: it is as deep as it is long.
        return MarkovChain([layer], [table], self.n, self.n, levels=levels)

    def _levels(self, final: Vector) -> Vector:
        """Return the chance of each count, from the chain's final chances."""
        return np.asarray(final[:-1].reshape(-1, self.k + 2).sum(axis=1))

    def _sides(self, m: int, final: Vector) -> Vector:
        """Return the cdf and the sf at m, from a chain that counts that far or further."""
        first_above = (m + 1) * (self.k + 2)
        return vector([final[:first_above].sum(), final[first_above:].sum()])

    def _chain_work(self, m: int, may_compile: bool) -> float:
        """Return about the products of balls in the chain that counts to m."""
        size = (m + 1) * (self.k + 2)
        stepping = 2 * size * self.n
        if not may_compile:
            return min(stepping, size**3 * self.n.bit_length() // 12)
        squaring = (self.k + 2) * size**2 * self.n.bit_length() // 2
        return _PRODUCTS_A_CHAIN + min(stepping, squaring) // SPEED_UP

    def _expected_runs(self) -> float:
        p = self._trials.first
        return math.exp(min(50, math.log(self.n) + log(1 - p) + self.k * log(p)))

    def _series_work(self, m: int) -> float:
        """Return about the products of balls in the series at m; infinity if it does not serve."""
        expected_runs = self._expected_runs()
        terms = run_counts.series_work(self.counting, self.k, self.n, m + 1, expected_runs)
        terms *= max(1, (ctx.prec + 3 * expected_runs) / 1000)
        return _PRODUCTS_A_TERM * terms if terms < run_counts.MAX_TERMS else math.inf

    def _by_series(self, m: int) -> tuple[arb, arb] | None:
        """Return the cdf and the sf at m without a chain, if that is quicker. They may be wide."""
        p = self._trials.first
        if not self._trials.are_independent:
            return None
        bound = run_counts.at_most_bound(self.counting, self.k, self.n, m, arb(p), arb(1 - p))
        work = self._series_work(m)
        values = 1 if self._shared is None else max(1, self._shared.values)
        is_worth_compiling = work * values > _PRODUCTS_A_CHAIN and ctx.prec < _PRECISION_FOR_ROUGH
        may_compile = is_worth_compiling and routes.can_compile(0)
        by_the_chain = self._chain_work(m, may_compile)
        if by_the_chain <= MAX_PRODUCTS * patience():
            by_the_chain /= values
        # The series gives the cdf as 1 - sf, so it cannot improve on a bound that is this small.
        if work < by_the_chain and not bound < arb(2) ** -ctx.prec:
            with working_precision(ctx.prec + int(3 * self._expected_runs())):
                more = run_counts.at_least(self.counting, self.k, self.n, m + 1, arb(p), arb(1 - p))
                return 1 - more, more
        return (arb(0).union(bound), 1 - arb(0).union(bound)) if bound < 1e-6 else None

    def _mass_by_series(self, m: int) -> arb | None:
        here = self._by_series(m)
        before = self._by_series(m - 1) if m else (arb(0), arb(1))
        return None if here is None or before is None else before[1] - here[1]

    def _by_first_route(
        self, series: Callable[[], arb | None], m: int, value: routes.Value, bits: int, exact: bool
    ) -> Result:
        """Try the series at rising precision, and then the chain that counts to m."""

        def again(exact: bool) -> Number:
            ball = None if exact else series()
            return routes.final(self._chain(m + 1), value, exact) if ball is None else ball

        is_at_hand = self._shared is not None and self._shared.counts_to(m)
        precision = bits + 96 + self.n.bit_length()
        while not exact and not is_at_hand and precision <= max(_MOST_SERIES_BITS, 3 * bits):
            with working_precision(precision):
                ball = series()
            if ball is None:
                break
            if is_narrow(ball, bits + routes.MARGIN):
                return recomputable(to_mpf(ball, bits), again)
            precision *= 3
        return self._solution(m).result(value, bits, exact)

    def _side(self, side: Side, m: int, bits: int, exact: bool) -> Result:
        if m == 0 and self._trials.are_independent:  # No run at all is a G line's failure.
            line = Linear(self.k, self.n, "G")
            return line._chance(Request(side.opposite, self._trials.chances(), bits, exact))

        def series() -> arb | None:
            pair = self._by_series(m)
            return None if pair is None else pair[side]

        def value(final: Vector) -> Number:
            return self._sides(m, final)[side]

        return self._by_first_route(series, m, value, bits, exact)

    def _mass(self, m: int, bits: int, exact: bool) -> Result:
        if m == 0:
            return self._side(AT_MOST, 0, bits, exact)
        series = partial(self._mass_by_series, m)

        def value(final: Vector) -> Number:
            return final[m * (self.k + 2) : (m + 1) * (self.k + 2)].sum()

        return self._by_first_route(series, m, value, bits, exact)

    def _sharing(self, values: int) -> RunCount:
        """Return a copy that keeps its chain, since that gives every count that it reaches."""
        sharing = copy(self)
        vars(sharing)["_kept"] = _Shared(values)
        return sharing

    def _for_points(self, points: Sequence[int], bits: int, exact: bool) -> RunCount:
        return self._sharing(len(points))

    def _quantile(self, level: fmpq) -> int:
        return Distribution._quantile(self._sharing(1), level)

    def _solution(self, m: int, ahead: int = 0) -> routes.Solution:
        """Return a chain that counts to m at least. A new one counts `ahead` further."""
        shared = self._shared or _Shared(1)
        if shared.solution is None or not shared.counts_to(m):
            shared.solution = routes.Solution(self._chain(m + ahead + 1))
        return shared.solution

    def _pair(self, m: int, exact: bool) -> tuple[Number, Number]:
        sides = partial(self._sides, m)
        if exact:
            at_most, more = routes.final(self._chain(m + 1), sides, True)
            return at_most, more
        solution = self._solution(m, ahead=1 + m // 16)  # A search may go on upwards.
        if ctx.prec < _PRECISION_FOR_ROUGH:
            at_most, more = solution.rough_ball(sides)
        else:
            at_most, more = solution.ball(sides)
        return arb(at_most), arb(more)

    def _reaches(self, m: int, level: fmpq) -> bool:
        with working_precision(200 + level.q.bit_length()):
            pair = self._by_series(m)
            verdict = None if pair is None else decides(pair, level)
        return reaches(partial(self._pair, m), level) if verdict is None else verdict

    def _guess(self, level: fmpq) -> int:
        normal = NormalDist().inv_cdf(min(max(to_float(level), 1e-300), 1 - 1e-16))
        if self._trials.are_independent:
            return int(self.mean(digits=10) + normal * self.std(digits=10))
        with working_precision(_BITS_FOR_A_GUESS):  # A chain gives them, and rough ones will do.
            mean, variance = (float(arb(moment)) for moment in self.moments(False))
        return int(mean + normal * math.sqrt(abs(variance)))

    def moments(self, exact: bool) -> tuple[Number, Number]:
        """Return the mean and the variance, as flint rationals or as balls."""
        least, greatest = self.support()
        if least == greatest:
            return fmpq(least), fmpq(0)
        trials = self._trials
        if trials.are_independent:
            if exact:
                factors = self.n if self.counting == "nonoverlapping" else 2 * self.k
                dispatch.check_exact_work(100, exact_digits([trials.first], factors))
            number = fmpq if exact else arb
            p = number(trials.first)
            q = number(1 - trials.first)
            mean, pairs = run_counts.moments(self.counting, self.k, self.n, p, q)
        else:
            chain = self._chain(3, may_skip=True)
            _, mean, pairs = routes.final(
                chain, self._levels, exact, ctx.prec < _PRECISION_FOR_ROUGH_MOMENTS
            )
        return mean, 2 * pairs + mean - mean**2
