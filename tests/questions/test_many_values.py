"""Moments and arrays, which share their work, against the same values found one at a time."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq
from reference import agree

from consec import Dependent, LongestRun, RunCount, Wait, Window
from consec.chains import kernel, solving
from consec.exact.chances import Components
from consec.exact.precision import working_precision
from consec.lines import dispatch
from consec.rules import run, within, word
from consec.runs import elimination, run_lengths, run_moments, visits

CHANCES = ["0.3", "0.5", "0.9", "1e-9", "1 - 1e-9", "1e-20", "1 - 1e-20"]


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("p", [fmpq(1, 3), fmpq(9, 10), 1 - fmpq(1, 10**12)])
@pytest.mark.parametrize(("first", "terms"), [(1, 40), (4, 40), (4, 1), (29, 5), (30, 5)])
def test_the_closed_form_holds_the_sums_over_lengths(circular, p, first, terms):
    n = 30
    chances = {
        k: dispatch.exact(k, n, Components.working(1 - p), circular, "auto")[1]
        for k in range(first, n + 1)
    }
    with working_precision(200):
        plain, weighted = run_moments.tail_sums(n, first, p, circular, terms, arb(0))
        assert plain.overlaps(arb(sum(chances.values())))
        assert weighted.overlaps(arb(sum((2 * k - 1) * u for k, u in chances.items())))
    assert terms == 1 or weighted.rel_accuracy_bits() > 150


@pytest.mark.parametrize(
    "longest",
    [
        LongestRun(3000, "1 - 1e-16", circular=True),
        LongestRun(2000, "1e-3", either=True),
        LongestRun(1500, "0.98", either=True, circular=True),
        pytest.param(LongestRun(10**7, "0.97"), marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_moments_in_closed_form_and_one_length_at_a_time(monkeypatch, longest):
    found = []
    for cost in (0, 10**12):
        monkeypatch.setattr(run_lengths, "_PRODUCTS_A_TERM_SQUARED", cost)
        found.append((longest.mean(), longest.var()))
    assert all(agree(a, b, 15) for a, b in zip(*found, strict=True))


def test_the_longest_of_a_billion_billion_trials_that_seldom_fail():
    """It is nearly the longest of 10^9 exponential gaps, whose mean is a harmonic number."""
    harmonic = Fraction("21.300481502347944")
    assert agree(LongestRun(10**18, "1 - 1e-9").mean(), harmonic * 10**9, 8)


@pytest.mark.parametrize("seed", range(40))
def test_dependent_runs_by_their_recurrence_and_by_their_chain(seed):
    draw = random.Random(seed)
    n = draw.randint(5, 24)
    chances = Dependent(*draw.choices(CHANCES, k=3))
    longest = LongestRun(n, chances, either=seed % 2 == 0, circular=seed % 4 < 2)
    m = draw.randint(3, min(n - 1, 8))
    for ask in (longest.cdf, longest.sf, longest.pmf):
        assert agree(ask(m, digits=25), ask(m, exact=True), 25)
    if n < 12:
        assert agree(longest.var(digits=25), longest.var(exact=True), 25)


def test_dependent_runs_whose_chain_is_too_large():
    """With the same chance of staying for both outcomes, a run is one of trials that repeat."""
    longest = LongestRun(10**9, Dependent("0.99", "0.01"), either=True)
    assert agree(longest.cdf(1500), LongestRun(10**9 - 1, "0.99").cdf(1499), 15)


@pytest.mark.parametrize("counting", ["nonoverlapping", "overlapping", "maximal"])
def test_squaring_one_level_gives_what_stepping_does(counting):
    count = RunCount(3, 201, Dependent("0.7", "0.2", "0.9"), counting)
    chain = count._methods(5).counter.chain(5)
    exact, denominator = chain.exact()
    with working_precision(200):
        for ball, top in zip(kernel.squared(chain), exact, strict=True):
            assert ball.overlaps(arb(fmpq(top) / denominator))
            assert ball.rel_accuracy_bits() > 80


DISTRIBUTIONS = [
    RunCount(3, 90, "0.6", "overlapping"),
    RunCount(2, 60, Dependent("0.7", "0.2"), "maximal"),
    Wait(word("HTH") | run("T", 4), {"H": "0.4", "T": None}),
    Wait(run("H", 14), {"H": "0.9", "T": None}),
]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=str)
def test_an_array_holds_the_values_of_its_points(distribution):
    points = [7, *range(-1, 40), 2.5, 7]
    for ask in (distribution.cdf, distribution.sf, distribution.pmf):
        exact = [ask(m, exact=True) for m in points]
        assert ask(points) == pytest.approx([*map(float, exact)], rel=1e-15, abs=0)
        assert ask(points, exact=True).tolist() == exact
        # What was found for fewer digits must not be used again.
        assert all(agree(a, b, 60) for a, b in zip(ask(points, digits=60), exact, strict=True))
        assert agree(ask(20, digits=90), exact[points.index(20)], 90)


def test_an_array_of_every_count_adds_up_to_one():
    assert RunCount(3, 1000, 0.5).pmf(range(334)).sum() == pytest.approx(1, rel=1e-14)


def test_a_long_run_waits_as_the_word_that_spells_it():
    coin = {"H": "0.8", "T": None}
    as_a_line, as_a_chain = Wait(run("H", 20), coin), Wait(word("H" * 20), coin)
    for m in (20, 21, 41, 42, 10**4):
        assert agree(as_a_line.pmf(m), as_a_chain.pmf(m), 15)
        assert agree(as_a_line.sf(m), as_a_chain.sf(m), 15)


@pytest.mark.parametrize("chance", ["1e-20", "0.01", "0.5"])
def test_the_kernel_adds_up_a_waits_visits(monkeypatch, chance):
    arguments = within("H", 4, 10) | word("HHTH"), {"H": chance, "T": None}
    plain = Wait(*arguments)
    expected = [plain.mean(), plain.var(), *plain.first()]
    monkeypatch.setattr(visits, "_FEW_STATES", 0)
    monkeypatch.setattr(solving, "is_worth_compiling", lambda *_: True)
    monkeypatch.setattr(elimination, "visits", None)
    compiled = Wait(*arguments)
    found = [compiled.mean(), compiled.var(), *compiled.first()]
    assert all(agree(a, b, 15) for a, b in zip(found, expected, strict=True))


@pytest.mark.parametrize("circular", [False, True])
def test_very_many_dependent_trials_agree_with_a_chain_that_settles(circular):
    chances = Dependent("0.6", "0.2")
    by_its_chain = Window(131, 131, 10**30, circular, "G").unreliability(p=chances)
    assert agree(LongestRun(10**30, chances, circular=circular).cdf(130), by_its_chain, 15)
    assert LongestRun(10**100, Dependent("0.5", "0.2")).median() == 330


def test_a_count_that_one_long_run_makes_has_its_quantile_guessed_from_that_run():
    count = RunCount(9, 20000, Dependent("1 - 1e-9", "1e-15"), "overlapping")
    assert count._guess(1 - fmpq(1, 10**12)) == 20000 - 9 + 1
    assert count.ppf("1 - 1e-12") == 20000 - 9 + 1
