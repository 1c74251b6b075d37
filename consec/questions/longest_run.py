"""The longest run in n trials, and the wait for a first run."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import mpmath
from flint import arb, ctx, fmpq

from consec.chains import solving
from consec.exact.advice import option
from consec.exact.chances import Components, Dependent
from consec.exact.comparisons import first_true, reaches
from consec.exact.inputs import Real, flag, probability, shown, whole
from consec.exact.limit import check_work
from consec.exact.precision import (
    Number,
    Result,
    answer,
    check_exact_size,
    exact_digits,
    log,
    result_bits,
    working_precision,
)
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.lines import dispatch
from consec.questions.distribution import AT_MOST, MORE_THAN, Distribution
from consec.questions.trials import as_components, read_trials
from consec.runs import either_run
from consec.runs.dependent import dispatch as dependent
from consec.runs.dependent import series
from consec.runs.dependent.runs import Runs
from consec.runs.run_lengths import Lengths, one_by_one
from consec.systems.windows import Window
from consec.windows import automata

# Exact moments take about so many products times n^3, for independent and for dependent trials.
_EXACT_MOMENTS = {True: 0.01, False: 0.5}
# A shorter run of dependent trials is left to the chain, which then checks the recurrence.
_SHORTEST_RENEWING_RUN = 4
# The support is found on so few trials, since it then only moves with n.
_FEW_TRIALS = 8
_BITS_FOR_A_GUESS = 128
_HIGH_PRECISION = 400


def _no_run(
    k: int, n: int, p: fmpq, either: bool, exact: bool, circular: bool = False
) -> tuple[Number, Number]:
    """Return the probabilities that n trials hold no run of k, and that they hold one."""
    number = fmpq if exact else arb
    if k > n:
        return number(1), number(0)
    if k < 1 or (either and (k == 1 or p in (0, 1))):
        return number(0), number(1)
    if either and circular and k == 2 and n % 2:  # An odd ring cannot alternate.
        return number(0), number(1)
    if either and exact:
        return either_run.exact(k, n, p, circular)
    if either:
        return either_run.enclose(k, n, p, circular)
    return dispatch.pair(k, n, Components.working(1 - p), circular, exact)


@dataclass(frozen=True)
class LongestRun(Distribution):
    """The length of the longest run of successes in n trials, or of `either` outcome.

    Args:
        p: The probability of a success; or `Dependent` ones, after a success and after a failure.
        circular: The last trial stands next to the first.

    >>> LongestRun(n=10, p="1/2").sf(2, exact=True)
    Fraction(65, 128)
    """

    n: int
    p: Real | Dependent
    either: bool = False
    circular: bool = False

    def __post_init__(self) -> None:
        vars(self).update(
            n=whole(self.n, "n"),
            either=flag(self.either, "either"),
            circular=flag(self.circular, "circular"),
        )
        read_trials(self.p)

    @cached_property
    def _trials(self) -> Trials:
        return read_trials(self.p)

    def _runs(self, k: int) -> Runs | None:
        """Return the question of a run of k, unless it is left to the chain."""
        if not _SHORTEST_RENEWING_RUN <= k <= self.n:
            return None
        trials = self._trials
        return Runs(trials.success, trials.failure, k, self.n, self.either, self.circular)

    def _by_the_chain(self, k: int, exact: bool) -> tuple[Number, Number]:
        components = as_components(self._trials)
        if not self.either:
            run, no_run = Window(k, k, self.n, self.circular, "G").pair(components, exact)
            return no_run, run
        chain, structure = automata.either_run(k, self.circular).chain(self.n, components)
        values = [partial(structure.probability, side) for side in Side]
        no_run, run = solving.Solution(chain).numbers(values, exact)
        return (no_run, run) if exact else dispatch.settle(no_run, run)

    def pair(self, m: int, exact: bool, wanted: Side = MORE_THAN) -> tuple[Number, Number]:
        """Return (cdf, sf) at m as flint rationals, or as balls at the working precision.

        A tiny cdf of dependent trials may be only bounded, at any precision, unless it is `wanted`.
        """
        if self._trials.are_independent or not 0 <= m < self.n:
            return _no_run(m + 1, self.n, self._trials.first, self.either, exact, self.circular)
        runs = None if exact else self._runs(m + 1)
        if runs is None:
            return self._by_the_chain(m + 1, exact)
        return dependent.enclose(runs, wanted)

    def between(self, low: int, high: int, exact: bool) -> Number:
        """Return the probability of a length from `low` to `high`, in the form of `pair`."""
        up_to_high, above = self.pair(high, exact, wanted=AT_MOST)
        below, from_low = self.pair(low - 1, exact, wanted=AT_MOST)
        # Both differences are the answer. That of the smaller numbers cancels less.
        return up_to_high - below if up_to_high < from_low else from_low - above

    @cached_property
    def _possible(self) -> list[int]:
        """Return the lengths that can occur in a few trials, as many as n if n is small."""
        # A ring of odd length cannot alternate, so the number of trials keeps its parity.
        few = replace(self, n=min(self.n, _FEW_TRIALS + self.n % 2))
        return [m for m in range(few.n + 1) if few.between(m, m, True) > 0]

    def support(self) -> tuple[int, int]:
        """Return the least and the greatest length that can occur."""
        if self._trials.are_independent and 0 < self._trials.first < 1:
            is_odd_ring = self.circular and self.n % 2 == 1
            least = (2 if is_odd_ring else 1) if self.either else 0
            return min(least, self.n), self.n
        few = min(self.n, _FEW_TRIALS + self.n % 2)
        # An extreme length is at most 2, or else it is all the trials or all but the first.
        least, greatest = (
            m if m < few - 1 else self.n - (few - m)
            for m in (self._possible[0], self._possible[-1])
        )
        return least, greatest

    def _spare_bits(self) -> int:
        return 3 * self.n.bit_length()

    def _side(self, side: Side, m: int, bits: int, exact: bool) -> Result:
        def value(exact: bool) -> Number:
            return self.pair(m, exact, wanted=side)[side]

        return answer(value, bits, exact, self._spare_bits())

    def _mass(self, m: int, bits: int, exact: bool) -> Result:
        if not self._trials.are_independent and not self._can_be(m):
            return answer(lambda _: 0, bits, exact)
        return answer(partial(self.between, m, m), bits, exact, self._spare_bits())

    def _can_be(self, m: int) -> bool:
        """Whether a length can occur. Balls could not prove a difference to be zero."""
        few = min(self.n, _FEW_TRIALS + self.n % 2)
        if self.n - m <= 2:
            return few - (self.n - m) in self._possible
        return min(m, few - 3) in self._possible

    def _reaches(self, m: int, level: fmpq) -> bool:
        def pair(exact: bool) -> tuple[Number, Number]:
            # A tiny cdf is costly, and at first a bound on it may do.
            return self.pair(m, exact, MORE_THAN if ctx.prec < _HIGH_PRECISION else AT_MOST)

        return reaches(pair, level)

    def _persistence(self) -> fmpq:
        """Return the greatest probability that a run which counts goes on."""
        if self.either:
            return max(self._trials.after_success, 1 - self._trials.after_failure)
        return self._trials.after_success

    def _length_with_so_many(self, mean: float) -> int:
        """Return the first length that fewer than `mean` runs of dependent trials pass."""

        def are_fewer(m: int) -> bool:
            runs = self._runs(m + 1)
            return runs is None or not series.mean_starts(runs) > mean

        with working_precision(_BITS_FOR_A_GUESS + self.n.bit_length()):
            return first_true(are_fewer, _SHORTEST_RENEWING_RUN) or 0

    def _guess(self, level: fmpq) -> int:
        p = self._persistence()
        runs_needed = max(-log(level), 1e-300)
        if not self._trials.are_independent:
            return self._length_with_so_many(runs_needed)
        if p in (0, 1) or self.n == 0:
            return 0
        length = (math.log(self.n / runs_needed) + log(1 - p)) / max(-log(p), 1e-200)
        # If runs seldom end, there are few of them, and the longest is about as long as any.
        a_single_run = math.exp(min(-log(1 - p), math.log(self.n)))
        return min(self.n, round(max(a_single_run, length)))

    def _work(self, m: int) -> float:
        """Return about the products of balls in the sf of dependent trials at m."""
        runs = self._runs(m + 1)
        return 0 if runs is None else dependent.work(runs)

    def moments(self, exact: bool) -> tuple[Number, Number]:
        """Return the mean and the variance, from the sums of sf(m) and (2m+1) sf(m)."""
        least, greatest = self.support()
        if least == greatest:
            return least, 0
        if greatest == least + 1 and not exact:
            # The variance may be far too small to show in a difference.
            shorter, longer = self.pair(least, exact, wanted=AT_MOST)
            return least + longer, shorter * longer

        def sf(m: int) -> Number:
            return self.pair(m, exact)[1]

        lengths = Lengths(self.n, sf, self._guess, self._persistence(), self.either, self.circular)
        if exact:
            work = _EXACT_MOMENTS[self._trials.are_independent] * self.n**3
            check_work(work, f"ask for {option('digits')} instead")
            first, second = one_by_one(sf, range(self.n))
        elif self._trials.are_independent:
            first, second = lengths.of_independent_trials()
        else:
            first, second = lengths.of_dependent_trials(self._work)
        return first, second - first**2


def expected_wait(
    k: int, *, p: Real, either: bool = False, digits: int | None = None, exact: bool = False
) -> Result:
    """Return the mean number of trials until the first run of k; infinity if there can be none.

    For one outcome it is 1/p + ... + 1/p^k. For either, the reciprocals of the two waits add.

    >>> expected_wait(3, p="1/2", exact=True), expected_wait(3, p="1/2", either=True, exact=True)
    (Fraction(14, 1), Fraction(7, 1))
    """
    k = whole(k, "k", 1)
    chance = probability(p, "p")
    bits = result_bits(digits, exact)
    outcomes = [chance, 1 - chance] if flag(either, "either") else [chance]
    if not any(outcomes):
        return mpmath.inf

    def rate(x: fmpq, number: Callable[[fmpq], Number]) -> Number:
        if x == 1:
            return number(fmpq(1, k))
        return number(1 - x) * number(x) ** k / (1 - number(x) ** k)

    def wait(exact: bool) -> Number:
        if exact:
            check_exact_size(exact_digits([chance], 2 * k))
        return 1 / sum(rate(x, fmpq if exact else arb) for x in outcomes)

    return answer(wait, bits, exact, k.bit_length())


def trials_needed(k: int, chance: Real, *, p: Real, either: bool = False) -> int:
    """Return the least n at which a run of k appears with at least the given probability.

    >>> trials_needed(3, "1/2", p="1/2")
    10
    """
    k = whole(k, "k", 1)
    target = probability(chance, "chance")
    success = probability(p, "p")
    either = flag(either, "either")

    def enough(n: int) -> bool:
        def run_and_no_run(exact: bool) -> tuple[Number, Number]:
            no_run, run = _no_run(k, n, success, either, exact)
            return run, no_run

        return reaches(run_and_no_run, target)

    found = first_true(enough, 0)
    if found is None:
        raise ValueError(f"no n up to 1e100 gives a run of {k} the probability {shown(chance)}")
    return found
