"""What is printed is the true value correctly rounded, and a tie goes to the even digit."""

import pickle
import random
from decimal import ROUND_HALF_EVEN, Context, Decimal
from functools import partial

import mpmath
import pytest

from consec import (
    Circular,
    Dependent,
    Grid,
    Linear,
    LongestRun,
    Network,
    Repeating,
    RunCount,
    Wait,
    Window,
)
from consec.rules import run


def rounded(value, digits):
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def third_importance(q, **options):
    return Linear(2, 5).importance(q=q, **options)[2]


QUESTIONS = {
    **{
        method: lambda k, n, q, method=method: partial(Linear(k, n).reliability, q=q, method=method)
        for method in ("auto", "recurrence", "markov", "de_moivre", "fiduccia", "enumerate")
    },
    "ring": lambda k, n, q: partial(Circular(k, n).unreliability, q=q),
    "unequal": lambda k, n, q: partial(Linear(k, n).unreliability, q=[q, "0.5"] * (n // 2)),
    "repeating": lambda k, n, q: partial(Linear(k, n).reliability, q=Repeating([q, "0.5"])),
    "dependent": lambda k, n, q: partial(Linear(k, n).reliability, q=Dependent(q, "0.5", q)),
    "window": lambda k, n, q: partial(Window(k, k + 2, n).reliability, q=q),
    "window ring": lambda k, n, q: partial(Window(k, k + 1, n, True).unreliability, q=q),
    "grid": lambda k, n, q: partial(Grid((2, k), (2, n // 2 + 2)).unreliability, q=q),
    "network": lambda k, n, q: partial(Network(k, n // 2).reliability, q=q, links="0.5"),
    "importance": lambda k, n, q: partial(third_importance, q),
    "longest": lambda k, n, q: partial(LongestRun(n, q, either=True).pmf, k),
    "mean": lambda k, n, q: LongestRun(n, q).mean,
    "count": lambda k, n, q: partial(RunCount(k, n, q, "overlapping").sf, 1),
    "variance": lambda k, n, q: RunCount(k, n, q).var,
    "wait": lambda k, n, q: partial(Wait(run("H", k), {"H": q, "T": None}).cdf, n),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_family_and_route(name):
    draw = random.Random(name)
    for _ in range(40):
        # Short decimals make exact ties common.
        q = draw.choice(["0.5", "0.25", "0.05", f"0.{draw.randint(1, 99):02}"])
        ask = QUESTIONS[name](draw.randint(1, 3), draw.choice([4, 6, 8]), q)
        digits = draw.randint(1, 12)
        true = ask(exact=True)
        result = ask(digits=digits)
        for shown in (str(result), f"{result}", f"{result:>30}", repr(result).split("'")[1]):
            assert Decimal(shown) == rounded(true, digits)
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
        fewer = draw.randint(1, digits)
        assert Decimal(f"{result:.{fewer - 1}e}") == rounded(true, fewer)


@pytest.mark.parametrize(
    ("q", "shown"),
    [("0.9449", "0.94"), ("0.945", "0.94"), ("0.935", "0.94"), (f"0.945{'0' * 200}1", "0.95")],
)
def test_values_near_a_tie(q, shown):
    assert str(Linear(1, 1).unreliability(q=q, digits=2)) == shown


def test_a_window_that_double_rounding_gets_wrong():
    assert str(Window(3, 4, 6).reliability(q="0.21", digits=6)) == "0.935325"


@pytest.mark.parametrize("q", [Repeating(["0.02", "0.07"]), Dependent("0.02", "0.3")])
def test_a_ring_from_a_power_of_its_lines_matrix(q):
    ring = Window(2, 7, 2001, True)
    true = ring.reliability(q=q, exact=True)
    for digits in range(1, 31):
        assert Decimal(str(ring.reliability(q=q, digits=digits))) == rounded(true, digits)


def test_the_compiled_route():
    pytest.importorskip("consec.chains.compiled")
    window = Window(4, 9, 120)
    true = window.reliability(q="0.21", exact=True)
    for digits in range(1, 23):
        assert Decimal(str(window.reliability(q="0.21", digits=digits))) == rounded(true, digits)


def test_a_large_system_that_is_all_but_on_a_tie():
    # The first term, n p^663 (1 - p), is 6.134649999386535e-6625, and the next is negative.
    chance = LongestRun(613465, "1e-10", circular=True).sf(662)
    assert str(chance) == "6.13464999938653e-6625"


def test_round_rounds_the_true_value():
    assert round(Linear(1, 1).reliability(p="0.9449", digits=2), 2) == mpmath.mpf("0.94")
    assert round(Linear(1, 1).reliability(p="0.345"), 2) == mpmath.mpf("0.34")
    assert round(Linear(1, 1).reliability(p="0.4999", digits=1)) == 0
    assert round(Linear(1, 1).reliability(p="1e-300"), 3) == 0
