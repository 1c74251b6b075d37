"""A wait's short cuts, against its exact chain."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq
from reference import agree

from consec import Wait, Window
from consec.chains import collatz_wielandt, compiled
from consec.exact.precision import working_precision
from consec.rules import run, within, word
from consec.runs import elimination


def coin(heads):
    return {"H": heads, "T": None}


@pytest.mark.parametrize("heads", ["1e-9", "0.3", "1 - 1e-13"])
def test_a_long_runs_moments_are_those_of_the_same_word(heads):
    closed = Wait(run("H", 20), coin(heads))
    chained = Wait(word("H" * 20), coin(heads))
    assert closed.mean(exact=True) == chained.mean(exact=True)
    assert closed.var(exact=True) == chained.var(exact=True)
    assert agree(closed.var(digits=30), chained.var(exact=True), 30)


def test_elimination_loses_few_bits_however_long_the_rule():
    race = Wait(run("H", 2000) | run("T", 2000), coin("0.9995"))
    with working_precision(100):
        visits, _ = elimination.visits(
            race._states.table, [arb(x) for x in race._states.probabilities.values()], 10**7
        )
        mean = sum(visits)
    assert mean.rel_accuracy_bits() > 70
    # The rates of the two runs add.
    rates = (1 / Wait(run(side, 2000), coin("0.9995")).mean(exact=True) for side in "HT")
    expected = 1 / sum(rates)
    with working_precision(200):
        assert mean.contains(arb(fmpq(expected.numerator, expected.denominator)))


@pytest.mark.parametrize("seed", range(10))
def test_elimination_holds_the_visits_of_any_probabilities_in_its_balls(seed):
    """The chances are off centre, so the midpoints alone would miss them."""
    draw = random.Random(seed)
    rule = within("H", 3, 5) | word("".join(draw.choices("HT", k=6)))
    exact = Wait(rule, coin(Fraction(draw.randint(1, 99), 100)))
    true_visits, true_weighted = exact._visits(exact=True)
    with working_precision(100):
        wide = [
            x * arb(1 + draw.choice([-9e-6, 9e-6]), 1e-5)
            for x in exact._states.probabilities.values()
        ]
        visits, weighted = elimination.visits(exact._states.table, wide, 10**7)
        assert all(ball.contains(arb(x)) for ball, x in zip(visits, true_visits, strict=True))
        assert weighted.contains(arb(true_weighted))
        assert weighted.rel_accuracy_bits() > 5


@pytest.mark.parametrize("add_up", [collatz_wielandt.visits, lambda c: compiled.visits(c, 90)])
def test_a_wait_that_is_soon_over_is_added_up_though_it_never_settles(add_up):
    soon = Wait(within("H", 4, 8), coin("1 - 1e-9"))
    true_visits, true_weighted = soon._visits(exact=True)
    with working_precision(150):
        visits, weighted = add_up(soon._chain(10**100))
        assert all(ball.overlaps(arb(x)) for ball, x in zip(visits, true_visits, strict=True))
        assert weighted.overlaps(arb(true_weighted))
        assert weighted.rel_accuracy_bits() > 80


@pytest.mark.parametrize("done", [3, 6, 12])
def test_the_bound_on_what_is_left_of_a_wait_holds_where_it_shows(done):
    short = Wait(word("HTH"), coin("0.6"))
    true_visits, true_weighted = short._visits(exact=True)
    chain = short._chain(done)
    with working_precision(100):
        chances = [chain.advance(chain.start(arb(1)), chain.weights(arb), t) for t in range(done)]
        seen = sum(chances)[:-1]
        weighted = sum((t + 1) * x[:-1].sum() for t, x in enumerate(chances))
        live = short.sf(done, exact=True)
        live = arb(fmpq(live.numerator, live.denominator))
        visits, weighted = collatz_wielandt.with_a_small_tail(seen, weighted, live, done)
        assert all(ball.contains(arb(x)) for ball, x in zip(visits, true_visits, strict=True))
        assert weighted.contains(arb(true_weighted))


@pytest.mark.parametrize("heads", ["1e-12", "0.3", "0.999"])
def test_a_window_of_several_outcomes_is_the_same_as_a_race_with_itself(heads):
    half = Fraction(heads) / 2
    chances = {"a": half, "b": None, "c": half}
    alone = Wait(within(["a", "c"], 3, 6), chances)
    race = Wait(alone.rule | alone.rule, chances)
    assert alone.support() == race.support()
    assert alone.mean(exact=True) == race.mean(exact=True)
    assert alone.ppf(["0.01", "0.9"]).tolist() == race.ppf(["0.01", "0.9"]).tolist()
    for m in (3, 12, 13, 200):
        assert agree(alone.cdf(m), race.cdf(m, exact=True), 15)
        assert agree(alone.sf(m), race.sf(m, exact=True), 15)


def test_a_wide_window_that_soon_fires_is_answered():
    likely = Wait(within("H", 8, 26), coin("1/2"))
    assert likely.median() == 15  # Half of all 15 tosses hold 8 heads or more.
    assert likely.cdf(10**9) == 1


def test_a_window_that_is_too_wide_points_to_its_bounds():
    with pytest.raises(ValueError, match=r"Window\(30, 60, n\)\.enclosure"):
        Wait(within("H", 30, 60), coin("0.3"))
    lower, upper = Window(3, 6, 40).enclosure(q="0.3")
    assert lower.value < Wait(within("H", 3, 6), coin("0.3")).sf(40) < upper.value


def test_a_quantile_past_the_greatest_size_is_refused():
    with pytest.raises(ValueError, match="no number of trials up to 1e100"):
        Wait(word("HT" * 200), coin("1/2")).median()


def test_a_quantile_of_seventy_digits_is_where_the_cdf_reaches_its_level():
    rare = Wait(within("H", 7, 9), coin("1e-11"))
    quantile = rare.ppf("0.01")
    below, reached = (Fraction(str(rare.cdf(m, digits=90))) for m in (quantile - 1, quantile))
    assert below < Fraction(1, 100) <= reached


def test_a_long_word_whose_states_mostly_fall_back_to_one(monkeypatch):
    letters = "".join(random.Random(4).choices("HT", k=400))
    rare = Wait(word(letters), coin("0.27"))
    expected = 10**7 / rare.mean(exact=True)
    monkeypatch.setenv("CONSEC_PATIENCE", "0.5")
    # So rare a word first appears at each of its places with almost the same chance.
    assert agree(rare.cdf(10**7 + 399, digits=30), expected, 30)
