"""The ways to a count's cdf and sf, with what each costs and what neighbouring counts can share."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb, ctx

from consec.chains import solving
from consec.exact.limit import limit
from consec.exact.precision import log, working_precision
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.runs import counts, run_counts, sums_of_waits
from consec.runs.dependent import count_waits
from consec.runs.sums_of_waits import Integral

# Balls round the cdf and the sf at a point. They may be wide.
Pair: TypeAlias = tuple[arb, arb]
# A way to them that needs no chain. It gives None where it does not apply.
Method: TypeAlias = Callable[[int], Pair | None]

# A term of the series takes about as long as so many products of balls.
_PRODUCTS_A_TERM = 8
_BITS_FOR_A_BOUND = 96
_MOST_WORK_FOR_A_BOUND = 2 * 10**5
# An integral to so many bits is several times quicker, and tells most cdfs from a level.
_BITS_FOR_A_GLANCE = 32
_BITS_LOST_BY_SHARING = 8
_SPARE_BITS = 40


def _accuracy(pair: Pair) -> int:
    return min(side.rel_accuracy_bits() for side in pair)


@dataclass(frozen=True)
class Demand:
    """What one value, one array or one search asks for.

    Attributes:
        bits: The bits of each value, which are 0 in a search.
        furthest: The greatest count that it may come to.
    """

    bits: int
    furthest: int
    values: int = 1


class CountMethods:
    """The methods that apply to one question."""

    def __init__(self, counting: str, k: int, n: int, trials: Trials, demand: Demand) -> None:
        self.counting = counting
        self.k = k
        self.n = n
        self.trials = trials
        self.demand = demand
        successes = trials.after_failure, trials.after_success, trials.first
        self.counter = counts.Counter(k, n, counting, successes)
        self._solution: solving.Solution | None = None
        self._pairs: dict[tuple[Method, int, int], Pair | None] = {}
        # An array's last integral at each precision, with the bits that it gave at its own point.
        self._integrals: dict[int, tuple[Integral, int]] = {}
        self._last_of_a_search: Integral | None = None

    def once(self, method: Method, m: int) -> Pair | None:
        """Return what a method gives, and keep it: neighbouring masses need the same."""
        key = method, m, ctx.prec
        if key not in self._pairs:
            self._pairs[key] = method(m)
        return self._pairs[key]

    def has_a_chain_to(self, m: int) -> bool:
        """Whether a chain that counts to m is at hand."""
        return self._solution is not None and self._solution.chain.levels > m

    def solution(self, m: int, ahead: int = 0) -> solving.Solution:
        """Return a chain that counts to m at least. A new one counts `ahead` further."""
        if self._solution is None or not self.has_a_chain_to(m):
            self._solution = solving.Solution(
                self.counter.chain(min(m + ahead, self.demand.furthest))
            )
        return self._solution

    def _chain_work(self, m: int, rival: float) -> float:
        """Return the chain's work for each value that shares it, given another method's work."""
        work = self.counter.work(m, may_compile=False)
        # Asking whether there is a kernel loads numba, which a small question should not wait for.
        is_worth_compiling = min(work, rival * self.demand.values) > counts.SETTING_UP
        if is_worth_compiling and solving.can_compile(self.demand.bits):
            work = self.counter.work(m, may_compile=True)
        return work / self.demand.values if work <= limit() else math.inf

    def is_past_any_chain(self, m: int) -> bool:
        """Whether a chain that counts to m would take too long."""
        return self._chain_work(m, math.inf) == math.inf

    def _expected_runs(self) -> float:
        p = self.trials.first
        return math.exp(min(50, math.log(self.n) + log(1 - p) + self.k * log(p)))

    def _series_work(self, m: int) -> float:
        """Return about the products of balls in the series at m; infinity if it does not apply."""
        if not self.trials.are_independent:
            return math.inf
        expected_runs = self._expected_runs()
        terms = run_counts.series_work(self.counting, self.k, self.n, m + 1, expected_runs)
        terms *= max(1, (ctx.prec + 3 * expected_runs) / 1000)
        return _PRODUCTS_A_TERM * terms if terms < run_counts.MAX_TERMS else math.inf

    def by_series(self, m: int) -> Pair | None:
        """Return the cdf and the sf at m by a series, if that is quick, or by a bound."""
        if not self.trials.are_independent:
            return None
        p, q = arb(self.trials.first), arb(1 - self.trials.first)
        bound = run_counts.at_most_bound(self.counting, self.k, self.n, m, p, q)
        work = self._series_work(m)
        # The series gives the cdf as 1 - sf, so it cannot improve on a bound that is this small.
        if work < self._chain_work(m, work) and not bound < arb(2) ** -ctx.prec:
            with working_precision(ctx.prec + int(3 * self._expected_runs())):
                p, q = arb(self.trials.first), arb(1 - self.trials.first)
                more = run_counts.at_least(self.counting, self.k, self.n, m + 1, p, q)
                return 1 - more, more
        return (arb(0).union(bound), 1 - arb(0).union(bound)) if bound < 1e-6 else None

    def by_a_short_series(self, m: int) -> Pair | None:
        """Return them by the series, unless an integral is likely to be quicker."""
        is_long = sums_of_waits.usual_work(self.k, ctx.prec) < self._series_work(m) < math.inf
        return None if is_long else self.by_series(m)

    def _sum_of_waits(self, m: int) -> sums_of_waits.Sum | None:
        """There are more than m runs just when m + 1 waits for one fit in the trials."""
        success, failure = self.trials.success, self.trials.failure
        if not (0 < success.stay < 1 and failure.stay < 1):
            return None
        first, later = count_waits.waits(self.counting, self.k, success, failure)
        return sums_of_waits.Sum(first, later, m, self.n)

    def by_a_bound(self, m: int) -> Pair | None:
        """Return them from a bound on the smaller, if that is quick."""
        if sums_of_waits.bound_work(self.k, self.n) > _MOST_WORK_FOR_A_BOUND:
            return None
        with working_precision(_BITS_FOR_A_BOUND + 2 * self.n.bit_length()):
            total = self._sum_of_waits(m)
            return None if total is None else sums_of_waits.bound(total)

    def if_almost_sure(self, side: Side, m: int) -> Pair | None:
        """Return them if the bound shows that this side is 1, to the bits asked for."""
        work = sums_of_waits.bound_work(self.k, self.n)
        pair = self.by_a_bound(m) if work < self._chain_work(m, work) else None
        negligible = arb(2) ** -(self.demand.bits + _SPARE_BITS)
        if pair is None or not pair[side.opposite] < negligible:
            return None
        almost_one = 1 - pair[side.opposite]
        return (almost_one, pair[1]) if side == Side.RELIABILITY else (pair[0], almost_one)

    def _integral(self, m: int, bits: int | None = None) -> Integral | None:
        """Return an integral that suits m, unless it is too slow or the chain is quicker."""
        usual = sums_of_waits.usual_work(self.k, bits or ctx.prec)
        allowed = min(self._chain_work(m, usual), limit())
        total = self._sum_of_waits(m) if m > 0 and usual <= allowed else None
        return None if total is None else sums_of_waits.integral(total, allowed, bits)

    def by_waits(self, m: int) -> Pair | None:
        """Return them by a neighbour's integral if that loses few bits, or else by their own."""
        if ctx.prec in self._integrals:
            neighbours, own_bits = self._integrals[ctx.prec]
            pair = neighbours.enclose(m)
            if _accuracy(pair) > own_bits - _BITS_LOST_BY_SHARING:
                return pair
        integral = self._integral(m)
        if integral is None:
            return None
        pair = integral.enclose(m)
        self._integrals[ctx.prec] = integral, _accuracy(pair)
        return pair

    def ever_closer(self, m: int) -> Iterator[Pair]:
        """Yield them by a search's last integral, then by a rough new one, and by a fine one."""
        if self._last_of_a_search is not None:
            yield self._last_of_a_search.enclose(m)
        for bits in (_BITS_FOR_A_GLANCE, None):
            integral = self._integral(m, bits)
            if integral is None:
                return
            self._last_of_a_search = integral
            yield integral.enclose(m)
