"""The compiled route: its arithmetic against rationals, and its results against those of balls."""

import operator
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from reference import agree

from consec import Circular, Dependent, Grid, Linear, Network, Repeating, RunCount, Window
from consec.chains import kernel, solving
from consec.chains.automaton import Layer
from consec.chains.markov_chain import MarkovChain
from consec.float64.decimals import weights_of
from consec.float64.double_double import UNIT, Doubles, exact_product, triple
from consec.float64.fused import by_halves
from consec.measures.importance import MEASURES

RATIONAL = st.builds(
    lambda top, extra, power: Fraction(top, top + extra) / 2**power,
    st.integers(1, 10**40),
    st.integers(0, 10**40),
    st.integers(0, 600),
)


def value(number):
    high, low, e = number
    return (Fraction(high) + Fraction(low)) / Fraction(2) ** (256 * int(e)) if high else 0


@given(RATIONAL, RATIONAL, st.sampled_from([operator.add, operator.mul, operator.truediv]))
def test_each_operation_keeps_its_bound(a, b, operation):
    x, y = (np.array([triple(fmpq(z.numerator, z.denominator))]) for z in (a, b))
    assert abs(value(x[0]) / a - 1) < UNIT / 8
    (result,) = operation(Doubles(x), Doubles(y)).triples
    assert abs(value(result) / operation(value(x[0]), value(y[0])) - 1) < UNIT
    assert 2.0**-200 <= result[0] <= 2.0**56


@given(st.floats(2.0**-200, 2.0**56), st.floats(2.0**-200, 2.0**56))
def test_a_product_is_exact_with_and_without_a_fused_instruction(a, b):
    product, lost = exact_product(a, b)
    assert Fraction(product) + Fraction(lost) == Fraction(a) * Fraction(b)
    assert by_halves(a, b, product) == lost


@pytest.mark.parametrize("seed", range(20))
def test_a_run_keeps_its_bound_however_the_moves_share_their_weights(seed):
    rng = np.random.default_rng(seed)
    size, count, steps = int(rng.integers(1, 12)), 60, 9
    sources, targets = rng.integers(0, size, count), rng.integers(-1, size, count)
    letters = np.repeat(rng.integers(0, 4, count), rng.integers(1, 40, count))[:count]
    weights = [Fraction(1, 67), Fraction(1, 101), Fraction(0), Fraction(1, 3 ** (20 * seed + 4))]
    true = [Fraction(i == 0) for i in range(size + 1)]
    for _ in range(steps):
        before, true = true, [0] * size + true[-1:]
        for source, target, letter in zip(sources, targets, letters, strict=True):
            true[target] += before[source] * weights[letter]
    table = [fmpq(x.numerator, x.denominator) for x in weights]
    run = kernel.Run(
        MarkovChain([Layer.of(sources, targets, letters, (size, size))], [table], steps, 1)
    )
    for found, wanted in zip(run.advance(steps), true, strict=True):
        assert abs(value(found) - wanted) <= wanted * Fraction(run.error())


def test_a_float_is_the_decimal_that_was_typed():
    rng = np.random.default_rng(0)
    tens, twos = 10.0 ** -np.arange(0, 320), 2.0 ** -np.arange(0, 1075, 3)
    edges = [
        x for each in (tens, twos) for x in (each, np.nextafter(each, 0), np.nextafter(each[1:], 1))
    ]
    short = [round(x, places) for places in range(1, 18) for x in rng.random(40).tolist()]
    ties = rng.integers(1, 2**17, 500) / 2**17
    spread = [
        rng.random(2000),
        10 ** rng.uniform(-130, 0, 1000),
        1 - 10 ** rng.uniform(-16, 0, 500),
    ]
    floats = np.concatenate([[0.0], *edges, short, ties, *spread])
    for x, (p, q, *_) in zip(floats.tolist(), weights_of(floats, False), strict=True):
        typed = Fraction(repr(x))
        assert abs(value(p) - typed) <= typed * Fraction(UNIT), x
        assert abs(value(q) - (1 - typed)) <= (1 - typed) * Fraction(UNIT), x


def floats(n, low, high):
    chances = np.random.default_rng(n).uniform(low, high, n)
    chances[[3, 9]] = 0, 1
    return chances


CALLS = [
    lambda: Window(3, 8, 300).unreliability(q="0.01"),
    lambda: Window(3, 8, 10**6).reliability(q="0.3", digits=20),
    lambda: Window(3, 8, 10**18).reliability(q="0.3"),
    lambda: Window(3, 8, 10**18).unreliability(q="1e-7"),
    lambda: Window(3, 8, 10**4).unreliability(q="1e-300"),
    lambda: Window(3, 5, 10**15 + 1, True, "G").unreliability(p=Repeating([0.1, 0.02, 0])),
    lambda: Window(3, 8, 10**9).reliability(q=Dependent("1e-4", "0.5")),
    lambda: Grid((2, 2), (6, 10**12)).reliability(q="0.001"),
    lambda: Network(6, 10**12).unreliability(p="0.99", links="0.99"),
    lambda: RunCount(3, 400, "1/3").pmf(30),
    lambda: Linear(3, 900).unreliability(q=floats(900, 0, 1e-90)),
    lambda: Linear(1, 900, "G").unreliability(p=floats(900, 0, 1).tolist()),
    lambda: Circular(4, 900).reliability(p=floats(900, 0, 0.01)),
    lambda: Circular(70, 300).unreliability(q=floats(300, 0.5, 1), digits=20),
    lambda: Circular(40, 41, "G").reliability(p=[f"{i}/43" for i in range(1, 42)]),
    lambda: Linear(1500, 4000).reliability(q=floats(4000, 0.999, 1)),
    lambda: Linear(600, 5001, "G").unreliability(p=Repeating(["0.999", "0.99", "1"])),
    lambda: Circular(40, 100).reliability(q=Repeating([f"1 - 1e-{i}" for i in range(1, 61)])),
    *(
        lambda layout=layout, kind=kind, measure=measure, k=k: layout(k, 80, kind).importance(
            q=floats(80, 0.1, 0.9)[10:].tolist() + [0.5, 0.25] * 5, measure=measure
        )
        for layout, kind, k in (
            (Linear, "F", 1),
            (Linear, "G", 3),
            (Circular, "F", 3),
            (Circular, "G", 5),
        )
        for measure in MEASURES
        if measure != "structural"
    ),
]


@pytest.mark.parametrize("call", CALLS)
def test_the_digits_are_the_same_with_and_without_numba(monkeypatch, call):
    with monkeypatch.context() as patch:
        patch.setattr(solving, "has_numba", lambda: False)
        by_balls = np.ravel(call())
    monkeypatch.setattr(solving, "_WORTH_COMPILING", -1)
    for compiled, expected in zip(np.ravel(call()), by_balls, strict=True):
        assert compiled == expected or agree(compiled, expected, 15)


@pytest.mark.parametrize("digits", [1, 15, 59, 60, 300])
def test_a_ball_with_a_short_midpoint_is_rounded_at_any_number_of_digits(digits):
    assert Window(3, 6, 10**9).unreliability(q="0.5", digits=digits) == 1
