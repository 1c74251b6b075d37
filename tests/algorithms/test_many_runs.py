"""Counts of many runs by Cauchy's integral, against the chain and the binomial distribution."""

import random
from fractions import Fraction

import pytest
from flint import arb, arb_poly, fmpq
from reference import agree
from scipy.stats import binom

from consec import Dependent, RunCount
from consec.algorithms import sums_of_waits
from consec.algorithms.dependent.count_waits import waits
from consec.exact.precision import working_precision
from consec.questions.run_count import COUNTINGS
from consec.questions.trials import Trials

CHANCES = ["0.2", "0.5", "0.7", "0.95", "1e-3", "1 - 1e-6"]


def sum_of_waits(count, m):
    trials = Trials.of(count.p)
    first, later = waits(count.counting, count.k, trials.success, trials.failure)
    return sums_of_waits.Sum(first, later, m, count.n)


def by_waits(count, m, precision):
    with working_precision(precision):
        integral = sums_of_waits.integral(sum_of_waits(count, m), 10**6)
        return None if integral is None else integral.enclose(m)


def exactly(chance):
    return fmpq(*chance.as_integer_ratio())


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("precision", [60, 150])
def test_the_integral_holds_the_exact_chances(counting, precision):
    draw = random.Random(precision)
    narrow = 0
    for _ in range(25):
        chances = Dependent(*draw.choices(CHANCES, k=3))
        count = RunCount(draw.randint(1, 4), draw.randint(40, 200), chances, counting)
        m = draw.randint(1, count.support()[1] - 1)
        pair = by_waits(count, m, precision)
        if pair is not None:
            cdf = exactly(count.cdf(m, exact=True))
            with working_precision(2000):
                assert pair[0].contains(arb(cdf))
                assert pair[1].contains(arb(1 - cdf))
            narrow += min(side.rel_accuracy_bits() for side in pair) > precision - 60
    assert narrow >= 15


@pytest.mark.parametrize("looser", [2.0**-60, 2.0**40])
@pytest.mark.parametrize("m", [30, 50])
def test_each_error_is_within_its_bound_where_it_shows(monkeypatch, m, looser):
    """With many nodes the error is that of those left out, and with few that of aliasing."""
    aliasing = sums_of_waits._aliasing
    monkeypatch.setattr(sums_of_waits, "_SPARE_BITS", 150)
    monkeypatch.setattr(
        sums_of_waits, "_aliasing", lambda total, at, goal: aliasing(total, at, goal * looser)
    )
    count = RunCount(3, 600, "0.5")
    found, _ = by_waits(count, m, 200)
    with working_precision(300):
        cdf = arb(exactly(count.cdf(m, exact=True)))
        assert found.contains(cdf)
        assert abs(found.mid() - cdf) > 1e-8 * found.rad()


def test_no_large_node_is_missed_among_many_peaks():
    """Waits differ by multiples of 7, so the size of the integrand repeats 7 times round."""
    with working_precision(100):
        wait = sums_of_waits.Ratio(arb_poly([0, 1]), 2 - arb_poly([1]).left_shift(7))
        total = sums_of_waits.Sum(wait, wait, 100, 800)
        circle = sums_of_waits._Circle(total, arb(1), 3001, 10**7)
        share = arb(fmpq(99, 100))
        values = [circle.at(node)[1:] for node in range(1501)]
        large = [node for node, (top, bottom) in enumerate(values) if abs(top / bottom) > share]
        assert sorted(circle.large_nodes(share)) == large
    assert {round(7 * node / 3001) for node in large} == {0, 1, 2, 3}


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
