"""The number of runs of k in n trials."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial

from flint import arb, fmpq

from consec.chains import solving
from consec.exact.chances import Dependent
from consec.exact.comparisons import decides, reaches
from consec.exact.inputs import Real, one_of, whole
from consec.exact.precision import (
    GUARD_BITS,
    Number,
    PrecisionError,
    Result,
    exact_digits,
    has_accuracy,
    working_precision,
)
from consec.exact.proved import from_ball, recomputable
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.lines import dispatch
from consec.questions.distribution import AT_MOST, Distribution
from consec.questions.longest_run import LongestRun
from consec.questions.trials import extreme_sequences, read_trials
from consec.runs import run_counts
from consec.runs.count_methods import CountMethods, Demand, Method, Pair
from consec.runs.dependent import count_moments

COUNTINGS = ("nonoverlapping", "overlapping", "maximal")
_MOST_BITS = 10_000
# Only a chain can tell the cdf from a level that agrees with it this far.
_BITS_IN_A_TIE = 66
# Exact moments cost as many steps as this, for each of their digits.
_STEPS_IN_MOMENTS = 100
_STEPS_IN_DEPENDENT_MOMENTS = 10**6


def _narrow(compute: Callable[[], arb | None], bits: int, spare: int) -> arb | None:
    """Compute a ball at rising precision until it has `bits`, or there is none to be had."""
    precision = bits + 96 + spare
    while precision <= max(_MOST_BITS, 3 * bits):
        with working_precision(precision):
            ball = compute()
        if ball is None or has_accuracy(ball, bits + GUARD_BITS):
            return ball
        precision *= 3
    return None


def _evaluate(
    methods: CountMethods,
    balls: Sequence[Callable[[], arb | None]],
    m: int,
    value: solving.Value,
    bits: int,
    exact: bool,
) -> Result:
    """Try each way to a ball at rising precision, and then the chain that counts to m."""

    def again(compute: Callable[[], arb | None], exact: bool) -> Number:
        found = None if exact else compute()
        return solving.number(methods.counter.chain(m), value, exact) if found is None else found

    for compute in () if exact or methods.has_a_chain_to(m) else balls:
        ball = _narrow(compute, bits, methods.n.bit_length())
        if ball is not None:
            return recomputable(from_ball(ball, bits), partial(again, compute))
    return methods.solution(m).result(value, bits, exact)


@dataclass(frozen=True)
class RunCount(Distribution):
    """How many runs of k successes there are in n trials.

    Args:
        p: The probability of a success; or `Dependent` ones, after a success and after a failure.
        counting: After a run, "nonoverlapping" starts afresh, "overlapping" counts again at each
            further trial, and "maximal" counts a run of k or more once.

    >>> RunCount(k=2, n=10, p="1/2", counting="overlapping").pmf(1, exact=True)
    Fraction(235, 1024)
    """

    k: int
    n: int
    p: Real | Dependent
    counting: str = "nonoverlapping"

    def __post_init__(self) -> None:
        vars(self).update(k=whole(self.k, "k", 1), n=whole(self.n, "n"))
        one_of(self.counting, "counting", COUNTINGS)
        read_trials(self.p)

    def _new_methods(self, demand: Demand) -> CountMethods:
        return CountMethods(self.counting, self.k, self.n, self._trials, demand)

    def _methods(self, m: int, bits: int = 0) -> CountMethods:
        """Return new methods for one value, unless it is a copy that keeps those of `_sharing`."""
        return vars(self).get("_kept") or self._new_methods(Demand(bits, m))

    @property
    def _trials(self) -> Trials:
        return read_trials(self.p)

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
        patterns = extreme_sequences(self._trials, self.n, self.k)
        counts = [
            runs * self._count_in(size) + self._count_in(rest) for size, runs, rest in patterns
        ]
        return min(counts), max(counts)

    def support(self) -> tuple[int, int]:
        """Return the least and the greatest count that can occur."""
        return self._support

    @property
    def _longest_run(self) -> LongestRun:
        """The count is 0 just when this is shorter than k."""
        return LongestRun(self.n, self.p)

    def _side(self, side: Side, m: int, bits: int, exact: bool) -> Result:
        if m == 0:
            return self._longest_run._cumulative(side, self.k - 1, bits, exact)
        methods = self._methods(m, bits)

        def by_method(method: Method) -> arb | None:
            pair = method(m)
            return None if pair is None else pair[side]

        value = partial(methods.counter.side, side, m)
        if_almost_sure = partial(methods.if_almost_sure, side)
        in_turn = methods.by_a_short_series, if_almost_sure, methods.by_waits, methods.by_series
        balls = [partial(by_method, method) for method in in_turn]
        return _evaluate(methods, balls, m, value, bits, exact)

    def _mass(self, m: int, bits: int, exact: bool) -> Result:
        if m == 0:
            return self._side(AT_MOST, 0, bits, exact)
        methods = self._methods(m, bits)

        def by_method(method: Method) -> arb | None:
            here = methods.once(method, m)
            before = None if here is None else methods.once(method, m - 1)
            if here is None or before is None:
                return None
            # Both differences are the answer. That of the smaller numbers cancels less.
            return here[0] - before[0] if here[0] < before[1] else before[1] - here[1]

        in_turn = methods.by_a_short_series, methods.by_waits, methods.by_series
        balls = [partial(by_method, method) for method in in_turn]
        return _evaluate(methods, balls, m, partial(methods.counter.mass, m), bits, exact)

    def _sharing(self, demand: Demand) -> RunCount:
        """Return a copy that keeps its chain and its integrals from one value to the next."""
        sharing = copy(self)
        vars(sharing)["_kept"] = self._new_methods(demand)
        return sharing

    def _for_points(self, points: Sequence[int], bits: int, exact: bool) -> RunCount:
        return self._sharing(Demand(bits, max(points, default=0), max(1, len(points))))

    def _bounds_at(self, m: int) -> Pair | None:
        return self._methods(m).by_a_bound(m)

    def _quantile(self, level: fmpq) -> int:
        demand = Demand(bits=0, furthest=self._past_the_quantile(level))
        return Distribution._quantile(self._sharing(demand), level)

    def _moments_in_balls(self) -> tuple[arb, arb]:
        with working_precision(128 + 3 * self.n.bit_length()):
            mean, variance = self.moments(False)
            return arb(mean), arb(variance)

    def _past_the_quantile(self, level: fmpq) -> int:
        """Return a count whose cdf is at least `level`, by Cantelli's inequality."""
        _, greatest = self.support()
        if level == 1:
            return greatest
        mean, variance = self._moments_in_balls()
        with working_precision(64 + self.n.bit_length()):
            bound = mean + (variance.abs_upper() * level / (1 - level)).sqrt()
            return int(bound.upper().ceil().fmpz()) if bound < greatest else greatest

    def _by_the_chain(self, m: int, exact: bool) -> tuple[Number, Number]:
        methods = self._methods(m)
        solution = methods.solution(m, ahead=0 if exact else 1 + m // 16)  # A search may go up.
        values = [partial(methods.counter.side, side, m) for side in Side]
        at_most, more = solution.numbers(values, exact)
        return at_most, more

    def _reaches(self, m: int, level: fmpq) -> bool:
        if m == 0:
            return self._longest_run._reaches(self.k - 1, level)
        methods = self._methods(m)
        if m >= methods.demand.furthest:
            return True
        precision = 128 + 2 * self.n.bit_length()
        # The series needs a small level's leading zeros too, since it gives the cdf as 1 - sf.
        with working_precision(precision + level.q.bit_length()):
            pair = methods.by_series(m)
            verdict = None if pair is None else decides(pair, level)
        if verdict is not None:
            return verdict
        with working_precision(precision + min(level, 1 - level).p.bit_length()):
            for pair in methods.ever_closer(m):
                verdict = decides(pair, level)
                if verdict is not None:
                    return verdict
        is_a_tie = pair is not None and all(has_accuracy(side, _BITS_IN_A_TIE) for side in pair)
        if is_a_tie and methods.is_past_any_chain(m):
            raise PrecisionError(
                f"the quantile is {m:,} or {m + 1:,}: cdf({m}) is too close to the level to tell"
            )
        return reaches(partial(self._by_the_chain, m), level)

    def _guess(self, level: fmpq) -> int:
        """Where a few long runs make the count, the longest is a better guide than the moments.

        The count is at least that run's, so a search that starts there seldom starts too high.
        """
        mean, variance = self._moments_in_balls()
        as_gamma = self._as_gamma(level)
        if not variance > mean**2:
            return as_gamma
        return max(as_gamma, self._count_in(self._longest_run._guess(level)))

    def _as_gamma(self, level: fmpq) -> int:
        """Take the count for a gamma variable, whose cube root is nearly normal.

        Runs come in clumps, which skews their count. A gamma variable is skewed rather more, so
        the guess tends to be high, and its chain then gives every lower value too.
        """
        with working_precision(128 + self.n.bit_length()):
            mean, variance = (abs(moment.mid()) for moment in self._moments_in_balls())
            tail = min(level, 1 - level)
            distance = arb(2).sqrt() * arb(2 * tail).erfcinv()
            spread = variance / (9 * mean**2)
            cube_root = 1 - spread + spread.sqrt() * (-distance if level == tail else distance)
            guess = mean * cube_root**3 if cube_root > 0 else arb(0)
            return int(guess.mid().floor().fmpz())

    def moments(self, exact: bool) -> tuple[Number, Number]:
        """Return the mean and the variance, as flint rationals or as balls."""
        least, greatest = self.support()
        if least == greatest:
            return fmpq(least), fmpq(0)
        if exact:
            self._check_exact_moments()
        trials = self._trials
        if (least, greatest) == (0, 1) and trials.success.stay == 1 and not exact:
            # A run that lasts is almost sure, so the variance would not show in a difference.
            no_run, run = self._longest_run.pair(self.k - 1, exact)
            return run, no_run * run
        number = fmpq if exact else arb
        runs = self.counting, self.k, self.n
        if trials.are_independent:
            mean, pairs = run_counts.moments(*runs, number(trials.first), number(1 - trials.first))
        else:
            mean, pairs = count_moments.moments(*runs, trials.success, trials.failure, number)
        return mean, 2 * pairs + mean - mean**2

    def _check_exact_moments(self) -> None:
        trials = self._trials
        if trials.are_independent:
            factors = self.n if self.counting == "nonoverlapping" else 2 * self.k
            dispatch.check_exact_work(_STEPS_IN_MOMENTS, exact_digits([trials.first], factors))
        else:
            digits = exact_digits([trials.after_success, trials.after_failure], self.n)
            dispatch.check_exact_work(_STEPS_IN_DEPENDENT_MOMENTS, digits)
