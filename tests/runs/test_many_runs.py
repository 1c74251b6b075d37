"""Counts of many runs by Cauchy's integral, against the chain and the binomial distribution."""

import random
from fractions import Fraction

import pytest
from flint import arb, arb_poly, fmpq
from reference import agree
from scipy.stats import binom

from consec import Dependent, RunCount
from consec.exact.precision import working_precision
from consec.questions.run_count import COUNTINGS
from consec.questions.trials import read_trials
from consec.runs import run_counts, sums_of_waits
from consec.runs.count_methods import CountMethods
from consec.runs.dependent.count_waits import waits

CHANCES = ["0.2", "0.5", "0.7", "0.95", "1e-3", "1 - 1e-6"]


def sum_of_waits(count, m):
    trials = read_trials(count.p)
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
def test_the_integral_holds_the_exact_probabilities(counting, precision):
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
    monkeypatch.setattr(CountMethods, "by_waits", lambda *_: None)  # That leaves the chain.
    by_chain = (ask(points, digits=15) for ask in (count.cdf, count.sf, count.pmf))
    for m, *expected in zip(points, *by_chain, strict=True):
        (cdf, sf), (below, _) = by_waits(count, m, 170), by_waits(count, m - 1, 170)
        with working_precision(170):
            pairs = zip((cdf, sf, cdf - below), expected, strict=True)
            assert all(abs(ball / arb(value) - 1) < 1e-15 for ball, value in pairs)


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


def test_few_long_waits_have_no_integral():
    assert by_waits(RunCount(20, 10**7, "0.5"), 3, 150) is None


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("bits", [24, 90])
def test_an_integral_holds_the_exact_probabilities_of_every_other_count(counting, bits):
    count = RunCount(2, 300, Dependent("0.6", "0.3"), counting)
    points = range(1, 90)
    cdfs = count.cdf(points, exact=True)
    for own in (int(count.mean()) - 8, int(count.mean()) + 8):
        with working_precision(150):
            integral = sums_of_waits.integral(sum_of_waits(count, own), 10**6, bits)
            found = [integral.enclose(m)[0] for m in points]
        with working_precision(2000):
            assert all(ball.contains(arb(exactly(x))) for ball, x in zip(found, cdfs, strict=True))
        assert sum(ball.rel_accuracy_bits() > bits // 2 for ball in found) >= 3


@pytest.mark.parametrize("counting", COUNTINGS)
def test_the_bound_holds_the_exact_probabilities_and_is_close_in_both_tails(counting):
    count = RunCount(2, 300, Dependent("0.6", "0.3"), counting)
    points = [0, 3, int(count.mean()), 90]
    for m, cdf in zip(points, count.cdf(points, exact=True), strict=True):
        with working_precision(400):
            pair = sums_of_waits.bound(sum_of_waits(count, m))
            sides = arb(exactly(cdf)), arb(exactly(1 - cdf))
            assert all(ball.contains(side) for ball, side in zip(pair, sides, strict=True))
            assert any(ball < 1000 * arb.min(*sides) for ball in pair)


def test_an_array_of_neighbouring_counts():
    points = range(3 * 10**6, 3 * 10**6 + 200)
    masses = RunCount(1, 10**7, "0.3").pmf(points)
    assert masses == pytest.approx(binom(10**7, 0.3).pmf(points), rel=1e-11)


def test_a_quantile_of_a_count_that_comes_in_clumps():
    count = RunCount(60, 30000, Dependent("0.999", "0.46"), "overlapping")
    found = count.ppf("0.99")
    assert count.cdf(found - 1) < 0.99 <= count.cdf(found)


@pytest.mark.parametrize("name", ["cdf", "sf", "pmf"])
def test_floats_that_underflow_in_either_tail_are_those_of_the_proved_values(name):
    ask = getattr(RunCount(1, 2500, "1/2"), name)
    points = [-1, 0, 2.5, *range(300, 400, 3), 1250, *range(2100, 2200, 3), 2500, 2501]
    proved = [float(each) for each in ask(points, digits=15)]
    assert ask(points).tolist() == proved
    assert any(0 < each < 1e-315 for each in proved)


def test_an_array_far_out_in_a_tail():
    count = RunCount(100, 4 * 10**8, "1 - 1e-10")
    assert count.pmf(range(150)).tolist() == [0] * 150
    assert count.sf(range(150)).tolist() == [1] * 150


def test_a_side_that_is_almost_sure():
    assert RunCount(200, 10**9, Dependent("0.99", "0.5")).sf(3, digits=100) == 1


def test_a_long_series_agrees_with_the_integral():
    count = RunCount(25, 10**6, "0.71")
    with working_precision(2000):
        more = run_counts.at_least(count.counting, 25, 10**6, 61, arb("0.71"), arb("0.29"))
        for cdf in (1 - more, by_waits(count, 60, 170)[0]):
            assert abs(cdf / arb(count.cdf(60)) - 1) < 1e-15


def test_a_cdf_too_small_for_the_series_agrees_with_the_integral():
    count = RunCount(10, 20_000, "1 - 1e-12")
    with working_precision(200):
        assert abs(by_waits(count, 41, 170)[0] / arb(count.cdf(41)) - 1) < 1e-15


def test_an_array_of_tiny_cdfs():
    cdfs = RunCount(1, 3 * 10**7, "1 - 1e-5", "maximal").cdf(range(1, 60))
    assert 0 < cdfs[0] < 1e-120


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("p", ["0.05", "0.5", "0.97", Dependent("0.99", "0.001")], ids=str)
def test_no_quantile_is_past_the_end_of_its_search(counting, p):
    count = RunCount(2, 40, p, counting)
    cdfs = count.cdf(range(41), exact=True)
    for level in map(Fraction, ["1e-9", "0.1", "0.5", "0.9", "0.999"]):
        quantile = next(m for m, cdf in enumerate(cdfs) if cdf >= level)
        assert count.ppf(level) == quantile <= count._past_the_quantile(exactly(level))


@pytest.mark.parametrize("counting", COUNTINGS)
@pytest.mark.parametrize("k", [1, 3])
def test_the_integral_serves_failures_that_never_repeat(counting, k):
    count = RunCount(k, 300, Dependent("0.6", 1), counting)
    for m in (int(count.mean()) - 5, int(count.mean()) + 5):
        found, _ = by_waits(count, m, 150)
        with working_precision(2000):
            assert found.contains(arb(exactly(count.cdf(m, exact=True))))
        assert found.rel_accuracy_bits() > 80
    large = RunCount(k, 10**9, Dependent("0.6", 1), counting)
    assert abs(large.median() - large.mean()) < 3


def test_the_integral_serves_long_runs_and_agrees_with_the_series():
    count = RunCount(600, 10**6, "0.995")
    m = int(count.mean())
    found, _ = by_waits(count, m, 170)
    with working_precision(2000):
        more = run_counts.at_least(
            count.counting, count.k, count.n, m + 1, arb("0.995"), arb("0.005")
        )
        assert found.overlaps(1 - more)
        assert min(found.rel_accuracy_bits(), more.rel_accuracy_bits()) > 90
