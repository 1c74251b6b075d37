"""Counts of many runs by Cauchy's integral, against the chain and the binomial distribution."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq
from reference import agree
from scipy.stats import binom

from consec import Dependent, RunCount
from consec.algorithms import sums_of_waits
from consec.algorithms.dependent.count_waits import waits
from consec.exact.precision import working_precision
from consec.questions.run_count import COUNTINGS
from consec.questions.trials import Trials

CHANCES = ["0.2", "0.5", "0.7", "0.95", "1e-3", "1 - 1e-6"]


def by_waits(count, m, precision, allowed=10**6):
    trials = Trials.of(count.p)
    with working_precision(precision):
        first, later = waits(count.counting, count.k, trials.success, trials.failure)
        return sums_of_waits.enclose(sums_of_waits.Sum(first, later, m, count.n), allowed)


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("precision", [60, 150])
def test_the_integral_holds_the_exact_chances(counting, precision):
    """At a low precision, the nodes that are left out and those that are confused both show."""
    draw = random.Random(precision)
    narrow = 0
    for _ in range(25):
        chances = Dependent(*draw.choices(CHANCES, k=3))
        count = RunCount(draw.randint(1, 4), draw.randint(40, 200), chances, counting)
        m = draw.randint(1, count.support()[1] - 1)
        pair = by_waits(count, m, precision)
        if pair is not None:
            cdf = fmpq(*count.cdf(m, exact=True).as_integer_ratio())
            with working_precision(2000):
                assert pair[0].contains(arb(cdf))
                assert pair[1].contains(arb(1 - cdf))
            narrow += min(side.rel_accuracy_bits() for side in pair) > precision - 60
    assert narrow >= 15


@pytest.mark.parametrize("counting", COUNTINGS)
def test_the_integral_and_the_chain_give_the_same_digits(monkeypatch, counting):
    count = RunCount(3, 6000, Dependent("0.6", "0.3"), counting)
    middle = int(count.mean())
    points = [middle // 2, middle, middle + 150]
    with monkeypatch.context() as patch:
        patch.setattr(RunCount, "_solution", None)
        found = [[ask(m) for m in points] for ask in (count.cdf, count.sf, count.pmf)]
    monkeypatch.setattr(RunCount, "_by_waits", lambda *_: None)
    assert found == [ask(points, digits=15).tolist() for ask in (count.cdf, count.sf, count.pmf)]


@pytest.mark.parametrize("m", [100, 299_000_000, 300_000_000, 300_100_000])
def test_runs_of_one_are_binomial(m):
    n = 10**9
    with working_precision(200):
        ways = arb.bin_uiui(n, m)
        mass = ways * arb(fmpq(3, 10)) ** m * arb(fmpq(7, 10)) ** (n - m)
        assert abs(arb(RunCount(1, n, "0.3").pmf(m, digits=30)) / mass - 1) < 1e-30


def test_the_quantiles_of_a_large_count():
    levels = [1e-9, 0.01, 0.6, 0.999]
    assert RunCount(1, 10**9, "0.3").ppf(levels).tolist() == binom(10**9, 0.3).ppf(levels).tolist()
    count = RunCount(3, 10**6, "0.5")
    assert count.median() == 71428
    assert agree(count.mean(), Fraction(10**6, 14), 5)


def test_a_quantile_at_a_tie_that_no_chain_can_settle_names_both_candidates():
    with pytest.raises(ValueError, match="the quantile is 500,000,000 or 500,000,001"):
        RunCount(1, 10**9 + 1, "1/2").median()


def test_few_long_waits_are_given_up_at_once(monkeypatch):
    nodes = []
    at = sums_of_waits._Circle._at
    monkeypatch.setattr(sums_of_waits._Circle, "_at", lambda *given: nodes.append(1) or at(*given))
    assert by_waits(RunCount(20, 10**7, "0.5"), 3, 150) is None
    assert len(nodes) < 5
