"""The number of runs of k in n trials."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import ClassVar, TypeAlias

from flint import arb, ctx, fmpq

from consec.algorithms import dispatch, run_counts, sums_of_waits
from consec.algorithms.dependent import count_moments, count_waits
from consec.chains import counts, routes
from consec.chains.markov_chain import Vector
from consec.exact.chances import Dependent
from consec.exact.comparisons import decides, reaches
from consec.exact.inputs import Real, one_of, whole
from consec.exact.patience import MAX_PRODUCTS, TRIAL_SHARE, patience
from consec.exact.precision import (
    Number,
    PrecisionError,
    Result,
    exact_digits,
    is_narrow,
    log,
    to_mpf,
    working_precision,
)
from consec.exact.proved import recomputable
from consec.exact.sides import Side
from consec.questions.distribution import AT_MOST, Distribution
from consec.questions.longest_run import LongestRun
from consec.questions.trials import Trials

# Balls round the cdf and the sf at a point. They may be wide.
Pair: TypeAlias = tuple[arb, arb]
# A way to them that needs no chain. It gives None where it does not serve.
Method: TypeAlias = Callable[[int], Pair | None]

COUNTINGS = ("nonoverlapping", "overlapping", "maximal")
_PRECISION_FOR_ROUGH = 600
# A term of the series takes about as long as so many products of balls.
_PRODUCTS_A_TERM = 8
_MOST_BITS = 10_000
_BITS_FOR_A_BOUND = 96
# An integral to so many bits is several times quicker, and tells most cdfs from a level.
_BITS_FOR_A_GLANCE = 32
_BITS_LOST_BY_SHARING = 8
_MOST_WORK_FOR_A_BOUND = 2 * 10**5
# Only a chain can tell the cdf from a level that agrees with it this far.
_BITS_IN_A_TIE = 50
# Exact moments cost as many steps as this, for each of their digits.
_STEPS_IN_MOMENTS = 100
_STEPS_IN_DEPENDENT_MOMENTS = 10**6


@contextmanager
def _pointing_to_the_moments() -> Iterator[None]:
    """Add to a chain's refusal within this block what can always be had."""
    try:
        yield
    except ValueError as error:
        raise type(error)(f"{error}. mean() and std() answer at once") from error


def _narrow(compute: Callable[[], arb | None], bits: int, spare: int) -> arb | None:
    """Compute a ball at rising precision until it has `bits`, or there is none to be had."""
    precision = bits + 96 + spare
    while precision <= max(_MOST_BITS, 3 * bits):
        with working_precision(precision):
            ball = compute()
        if ball is None or is_narrow(ball, bits + routes.MARGIN):
            return ball
        precision *= 3
    return None


def _accuracy(pair: Pair) -> int:
    return min(side.rel_accuracy_bits() for side in pair)


@dataclass
class _Shared:
    """What so many values of one array, or of one search, have in common.

    Attributes:
        pairs: What each method gave, by point and precision. Neighbouring masses need the same.
        integrals: An array's last integral at each precision, with the bits of its own point.
        latest: A search's last integral.
    """

    values: int
    solution: routes.Solution | None = None
    pairs: dict[tuple[Method, int, int], Pair | None] = field(default_factory=dict)
    integrals: dict[int, tuple[sums_of_waits.Integral, int]] = field(default_factory=dict)
    latest: sums_of_waits.Integral | None = None

    def pair(self, method: Method, m: int) -> Pair | None:
        key = method, m, ctx.prec
        if key not in self.pairs:
            self.pairs[key] = method(m)
        return self.pairs[key]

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

    @property
    def _counter(self) -> counts.Counter:
        trials = self._trials
        successes = trials.after_failure, trials.after_success, trials.first
        return counts.Counter(self.k, self.n, self.counting, successes)

    @property
    def _longest_run(self) -> LongestRun:
        """The count is 0 just when this is shorter than k."""
        return LongestRun(self.n, self.p)

    def _expected_runs(self) -> float:
        p = self._trials.first
        return math.exp(min(50, math.log(self.n) + log(1 - p) + self.k * log(p)))

    def _series_work(self, m: int) -> float:
        """Return about the products of balls in the series at m; infinity if it does not serve."""
        expected_runs = self._expected_runs()
        terms = run_counts.series_work(self.counting, self.k, self.n, m + 1, expected_runs)
        terms *= max(1, (ctx.prec + 3 * expected_runs) / 1000)
        return _PRODUCTS_A_TERM * terms if terms < run_counts.MAX_TERMS else math.inf

    def _chain_work(self, m: int, rival: float) -> float:
        """Return the chain's work for each value that shares it, given another method's work."""
        values = 1 if self._shared is None else max(1, self._shared.values)
        is_worth_compiling = rival * values > counts.SETTING_UP and ctx.prec < _PRECISION_FOR_ROUGH
        work = self._counter.work(m, is_worth_compiling and routes.can_compile(0))
        return work / values if work <= MAX_PRODUCTS * patience() else math.inf

    def _by_series(self, m: int) -> Pair | None:
        """Return the cdf and the sf at m by a series, if that is quick, or by a bound."""
        if not self._trials.are_independent:
            return None
        p, q = arb(self._trials.first), arb(1 - self._trials.first)
        bound = run_counts.at_most_bound(self.counting, self.k, self.n, m, p, q)
        work = self._series_work(m)
        # The series gives the cdf as 1 - sf, so it cannot improve on a bound that is this small.
        if work < self._chain_work(m, work) and not bound < arb(2) ** -ctx.prec:
            with working_precision(ctx.prec + int(3 * self._expected_runs())):
                p, q = arb(self._trials.first), arb(1 - self._trials.first)
                more = run_counts.at_least(self.counting, self.k, self.n, m + 1, p, q)
                return 1 - more, more
        return (arb(0).union(bound), 1 - arb(0).union(bound)) if bound < 1e-6 else None

    def _sum_of_waits(self, m: int) -> sums_of_waits.Sum | None:
        """There are more than m runs just when m + 1 waits for one fit in the trials."""
        success, failure = self._trials.success, self._trials.failure
        if not (0 < success.stay < 1 and 0 < failure.stay < 1):
            return None
        first, later = count_waits.waits(self.counting, self.k, success, failure)
        return sums_of_waits.Sum(first, later, m, self.n)

    def _integral(self, m: int, bits: int | None = None) -> sums_of_waits.Integral | None:
        """Return an integral that suits m, unless it is too slow or the chain is quicker."""
        usual = sums_of_waits.usual_work(self.k, bits or ctx.prec)
        allowed = min(self._chain_work(m, usual), 2 * TRIAL_SHARE * MAX_PRODUCTS * patience())
        total = self._sum_of_waits(m) if m > 0 and usual <= allowed else None
        return None if total is None else sums_of_waits.integral(total, allowed, bits)

    def _by_waits(self, m: int) -> Pair | None:
        """Return them by a neighbour's integral if that loses few bits, or else by their own."""
        integrals = (self._shared or _Shared(1)).integrals
        if ctx.prec in integrals:
            integral, own_bits = integrals[ctx.prec]
            pair = integral.enclose(m)
            if _accuracy(pair) > own_bits - _BITS_LOST_BY_SHARING:
                return pair
        found = self._integral(m)
        if found is None:
            return None
        pair = found.enclose(m)
        integrals[ctx.prec] = found, _accuracy(pair)
        return pair

    def _ever_closer(self, m: int) -> Iterator[Pair]:
        """Yield them by the search's last integral, by a rough new one, and by a fine one."""
        shared = self._shared or _Shared(1)
        if shared.latest is not None:
            yield shared.latest.enclose(m)
        for bits in (_BITS_FOR_A_GLANCE, None):
            found = self._integral(m, bits)
            if found is None:
                return
            shared.latest = found
            yield found.enclose(m)

    def _rough_pair(self, m: int) -> Pair | None:
        is_quick = sums_of_waits.bound_work(self.k, self.n) <= _MOST_WORK_FOR_A_BOUND
        with working_precision(_BITS_FOR_A_BOUND + 2 * self.n.bit_length()):
            total = self._sum_of_waits(m) if is_quick else None
            return None if total is None else sums_of_waits.bound(total)

    def _if_almost_sure(self, side: Side, m: int) -> Pair | None:
        """Return the cdf and the sf at m, if a bound leaves no doubt that this side is 1."""
        work = sums_of_waits.bound_work(self.k, self.n)
        pair = self._rough_pair(m) if work < self._chain_work(m, work) else None
        return pair if pair is not None and pair[side.opposite] < arb(2) ** -ctx.prec else None

    def _again(
        self, ball: Callable[[], arb | None], m: int, value: routes.Value, exact: bool
    ) -> Number:
        """Return a result once more, as a rational or at the working precision."""
        found = None if exact else ball()
        return routes.final(self._counter.chain(m), value, exact) if found is None else found

    def _by_first_route(
        self,
        methods: Sequence[Method],
        by_method: Callable[[Method], arb | None],
        m: int,
        value: routes.Value,
        bits: int,
        exact: bool,
    ) -> Result:
        """Try each method at rising precision, and then the chain that counts to m."""
        shared = self._shared or _Shared(1)
        for method in () if exact or shared.counts_to(m) else methods:
            compute = partial(by_method, partial(shared.pair, method))
            ball = _narrow(compute, bits, self.n.bit_length())
            if ball is not None:
                return recomputable(to_mpf(ball, bits), partial(self._again, compute, m, value))
        with _pointing_to_the_moments():
            return self._solution(m).result(value, bits, exact)

    def _side(self, side: Side, m: int, bits: int, exact: bool) -> Result:
        if m == 0:
            return self._longest_run._cumulative(side, self.k - 1, bits, exact)

        def by_method(method: Method) -> arb | None:
            pair = method(m)
            return None if pair is None else pair[side]

        def value(final: Vector) -> Number:
            return self._counter.sides(m, final)[side]

        methods = self._by_series, partial(self._if_almost_sure, side), self._by_waits
        return self._by_first_route(methods, by_method, m, value, bits, exact)

    def _mass(self, m: int, bits: int, exact: bool) -> Result:
        if m == 0:
            return self._side(AT_MOST, 0, bits, exact)

        def by_method(method: Method) -> arb | None:
            here = method(m)
            before = None if here is None else method(m - 1)
            if here is None or before is None:
                return None
            # Both differences are the answer. That of the smaller numbers cancels less.
            return here[0] - before[0] if here[0] < before[1] else before[1] - here[1]

        methods = self._by_series, self._by_waits
        value = partial(self._counter.mass, m)
        return self._by_first_route(methods, by_method, m, value, bits, exact)

    def _sharing(self, values: int) -> RunCount:
        """Return a copy that keeps its chain, since that gives every count that it reaches."""
        sharing = copy(self)
        vars(sharing)["_kept"] = _Shared(values)
        return sharing

    def _for_points(self, points: Sequence[int], bits: int, exact: bool) -> RunCount:
        return self._sharing(len(points))

    def _hardest_first(self, points: Sequence[int]) -> list[int]:
        """The integral suits large counts, so the hardest may be the least that no chain reaches."""
        descending = sorted(points, reverse=True)
        with working_precision(_BITS_FOR_A_BOUND):
            unreached = [m for m in descending if self._chain_work(m, math.inf) == math.inf]
        return list(dict.fromkeys([*unreached[:1], *unreached[-1:], *descending]))

    def _quantile(self, level: fmpq) -> int:
        return Distribution._quantile(self._sharing(1), level)

    def _solution(self, m: int, ahead: int = 0) -> routes.Solution:
        """Return a chain that counts to m at least. A new one counts `ahead` further."""
        shared = self._shared or _Shared(1)
        if shared.solution is None or not shared.counts_to(m):
            shared.solution = routes.Solution(self._counter.chain(m + ahead))
        return shared.solution

    def _pair(self, m: int, exact: bool) -> tuple[Number, Number]:
        sides = partial(self._counter.sides, m)
        if exact:
            at_most, more = routes.final(self._counter.chain(m), sides, True)
            return at_most, more
        solution = self._solution(m, ahead=1 + m // 16)  # A search may go on upwards.
        if ctx.prec < _PRECISION_FOR_ROUGH:
            at_most, more = solution.rough_ball(sides)
        else:
            at_most, more = solution.ball(sides)
        return arb(at_most), arb(more)

    def _reaches(self, m: int, level: fmpq) -> bool:
        if m == 0:
            return self._longest_run._reaches(self.k - 1, level)
        precision = 128 + 2 * self.n.bit_length()
        # The series needs a small level's leading zeros too, since it gives the cdf as 1 - sf.
        with working_precision(precision + level.q.bit_length()):
            pair = self._by_series(m)
            verdict = None if pair is None else decides(pair, level)
        if verdict is not None:
            return verdict
        with working_precision(precision + min(level, 1 - level).p.bit_length()):
            for pair in self._ever_closer(m):
                verdict = decides(pair, level)
                if verdict is not None:
                    return verdict
        is_a_tie = pair is not None and all(is_narrow(side, _BITS_IN_A_TIE) for side in pair)
        if is_a_tie and self._chain_work(m, math.inf) == math.inf:
            raise PrecisionError(
                f"the quantile is {m:,} or {m + 1:,}: cdf({m}) is too close to the level to tell"
            )
        with _pointing_to_the_moments():
            return reaches(partial(self._pair, m), level)

    def _guess(self, level: fmpq) -> int:
        """Take the count for a gamma variable, whose cube root is nearly normal.

        Runs come in clumps, which skews their count. A gamma variable is skewed rather more, so
        the guess tends to be high, and its chain then gives every lower value too.
        """
        with working_precision(128 + 3 * self.n.bit_length()):
            mean, variance = (abs(arb(moment).mid()) for moment in self.moments(False))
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
