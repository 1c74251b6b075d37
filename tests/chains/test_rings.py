"""A ring with a pattern or dependence from its line's matrix, against the ring's own chain."""

import random

import pytest
from flint import arb, fmpq
from reference import agree

from consec import Circular, Dependent, Repeating, Window
from consec.chains import solving
from consec.exact.chances import Components
from consec.exact.precision import working_precision
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.windows import automata, traces

CHANCES = [fmpq(0), fmpq(1, 10**12), fmpq(1, 7), fmpq(3, 5), 1 - fmpq(1, 10**9), fmpq(1)]


def by_its_own_chain(r, k, n, chances):
    chain, structure = automata.ring(r, k).chain(n, chances)
    return solving.number(chain, lambda final: structure.probability(Side.RELIABILITY, final), True)


@pytest.mark.parametrize("in_the_kernel", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_the_trace_is_the_exact_reliability(monkeypatch, in_the_kernel, seed):
    monkeypatch.setattr(solving, "is_worth_compiling", lambda *_: in_the_kernel)
    draw = random.Random(seed)
    k = draw.randint(2, 6)
    r = draw.randint(2, k)
    n = draw.randint(20, 45)
    pattern = Components.working(*draw.choices(CHANCES, k=draw.randint(2, 5)))
    for chances in (pattern, Trials(*draw.choices(CHANCES, k=3))):
        expected = by_its_own_chain(r, k, n, chances)
        with working_precision(200):
            works = traces.by_squaring(r, k, n, chances, 70)
            assert works.overlaps(arb(expected))
            assert works.is_zero() or works.rel_accuracy_bits() > 70


@pytest.mark.parametrize("kind", "FG")
@pytest.mark.parametrize("digits", [15, 40])
@pytest.mark.parametrize(
    "q",
    [
        Repeating(["0.01", "0.05", "1e-3"]),
        Repeating(["1 - 1e-9", "0.97"]),
        Dependent("1e-12", "1e-3"),
        Dependent("0.02", "0.3", first="0.9"),
    ],
)
def test_each_side_agrees_with_the_exact_value(kind, digits, q):
    ring = Window(3, 6, 500, True, kind)
    works = ring.reliability(q=q, exact=True)
    assert agree(ring.reliability(q=q, digits=digits), works, digits)
    assert agree(ring.unreliability(q=q, digits=digits), 1 - works, digits)


def test_a_ring_that_cannot_fail_has_an_unreliability_of_exactly_zero():
    ring = Window(3, 6, 7000, True)
    assert ring.unreliability(q=Repeating(["0.5", "0.5", 0, 0, 0, 0, 0])) == 0


def test_a_wide_ring_that_settles_too_slowly_for_its_own_chain():
    """Every third component always fails, and so the others must all work."""
    n = 3 * 10**6
    works = Window(4, 9, n, True).reliability(q=Repeating([1, "1e-6", "2e-6"]))
    with working_precision(100):
        expected = ((1 - arb("1e-6")) * (1 - arb("2e-6"))) ** (n // 3)
    assert float(works) == pytest.approx(float(expected), rel=1e-14, abs=0)


def test_long_runs_with_a_pattern_against_the_chain_on_their_lengths():
    pattern = Repeating(["0.99", "0.9", "0.95"])
    expected = Circular(40, 10**5 + 1).reliability(q=pattern, method="markov")
    assert Window(40, 40, 10**5 + 1, True).reliability(q=pattern) == expected


def test_a_long_window_with_a_pattern_against_its_own_chain_in_floats():
    pattern = [2.0**-9, 2.0**-12]
    ring = Window(2, 120, 3000, True)
    stepped, _ = ring.sweep(q=[pattern * 1500], per_component=True)
    works = ring.reliability(q=Repeating(pattern))
    assert float(works) == pytest.approx(stepped[0], rel=1e-11, abs=0)
