"""A ring from its line's chain, against its own chain and against the eigenvalues."""

from itertools import product

import numpy as np
import pytest
from flint import arb, fmpq
from reference import agree

from consec import Dependent, Window
from consec.chains import collatz_wielandt, solving
from consec.chains.collatz_wielandt import Root
from consec.exact.chances import Components
from consec.exact.precision import working_precision
from consec.exact.sides import Side
from consec.windows import automata, traces


def by_its_own_chain(r, k, n, q):
    chain, structure = automata.ring(r, k).chain(n, Components.working(1 - q))
    return solving.number(
        chain, lambda final: structure.probability(Side.RELIABILITY, final), False
    )


def eigenvalues(r, k, q):
    (table,) = automata.line(r, k).automaton.tables
    matrix = np.zeros((len(table) + 1,) * 2)
    for state, row in enumerate(table):
        for target, chance in zip(row, (1 - q, q), strict=True):
            matrix[state, target] += chance
    return np.sort(abs(np.linalg.eigvals(matrix[:-1, :-1])))[::-1]


@pytest.mark.parametrize(("r", "k", "q"), [(3, 6, fmpq(1, 10)), (4, 6, fmpq(1, 4))])
def test_a_long_ring_is_its_dominant_root(r, k, q):
    with working_precision(140):
        works = traces.by_dominant_root(r, k, 600, q, 64, 10**7)
        assert works.rel_accuracy_bits() > 60
        assert works.overlaps(by_its_own_chain(r, k, 600, q))
        assert traces.by_dominant_root(r, k, 2 * k, q, 64, 10**7) is None


@pytest.mark.parametrize(("r", "k"), [(2, 5), (3, 6), (4, 6), (5, 5), (3, 10)])
def test_both_bounds_on_the_other_eigenvalues_hold(r, k):
    (table,) = automata.line(r, k).automaton.tables
    for q, n in product((1 / 64, 3 / 8, 7 / 8), (3 * k, 10 * k, 60 * k)):
        root, *others = eigenvalues(r, k, q)
        rest = sum((each / root) ** n for each in others if each > 0.05)
        exact_q = fmpq(*q.as_integer_ratio())
        assert traces._rest_by_renewal(r, k, n, exact_q, arb(root, 1e-9)) >= rest
        for steps in (2 * k, 3 * k):
            diameter = traces._Powers(table, 1 - q, q).diameter(steps)
            assert traces._rest_by_hopf(diameter, len(table), steps, n) >= rest


@pytest.mark.parametrize("in_the_kernel", [False, True])
@pytest.mark.parametrize("n", [7, 13, 64, 501])
def test_a_ring_of_any_length_by_squaring(monkeypatch, in_the_kernel, n):
    monkeypatch.setattr(solving, "is_worth_compiling", lambda *_: in_the_kernel)
    for q in (fmpq(1, 7), 1 - fmpq(1, 10**17)):
        with working_precision(200):
            works = traces.by_squaring(3, 6, n, Components.working(1 - q), 70)
            assert works.rel_accuracy_bits() > 70
            assert works.overlaps(by_its_own_chain(3, 6, n, q))


@pytest.mark.parametrize("kind", "FG")
@pytest.mark.parametrize("q", ["1e-5", "0.03", "0.6", "1 - 1e-12"])
def test_each_side_of_a_ring_against_its_exact_value(kind, q):
    ring = Window(3, 7, 150, True, kind)
    works = ring.reliability(q=q, exact=True)
    for digits in (15, 40):
        assert agree(ring.reliability(q=q, digits=digits), works, digits)
        assert agree(ring.unreliability(q=q, digits=digits), 1 - works, digits)


def test_a_ring_whose_own_chain_is_far_too_large():
    """R is nearly a power of the root, so two lengths fix a third, as they do for its line."""
    n = 10**6
    line = [Window(6, 16, each).reliability(q="0.1") for each in (n, 2 * n)]
    assert agree(Window(6, 16, n, circular=True).reliability(q="0.1"), line[1] / line[0], 14)


@pytest.mark.parametrize(("r", "k"), [(2, 5), (3, 6), (5, 5), (3, 10), (6, 8)])
@pytest.mark.parametrize("q", [fmpq(1, 10**9), fmpq(1, 300), fmpq(1, 20), fmpq(1, 3)])
def test_the_absorption_probability_encloses_the_root_long_before_the_ratios_agree(r, k, q):
    chain = traces._line_chain(r, k, 10**18, q)
    with working_precision(600):
        root = collatz_wielandt.perron_root(chain, 10**5).ratio
        weights = chain.weights(arb)
        chances = chain.advance(chain.start(arb(1)), weights, k - 1)
        for _ in range(3 * k):
            after = collatz_wielandt.one_period(chain, chances, weights)
            ratio = collatz_wielandt.growth(chances, after)
            narrowed = traces._refined(k, Root(ratio, after[-1] / chances[:-1].sum()))
            assert narrowed.overlaps(root)
            chances = after
    assert q > fmpq(1, 100) or narrowed.rad() < ratio.rad() / 100


@pytest.mark.parametrize("digits", [15, 25])
def test_a_ring_whose_own_chain_never_converges_is_answered(digits):
    """Its components alternate almost surely, so power iteration gets nowhere."""
    ring = Window(3, 12, 10**8, True)
    q = Dependent("1 - 1e-17", "1e-19")
    with working_precision(300):
        expected = traces.by_squaring(3, 12, ring.n, ring.read_probabilities(None, q), 200)
        assert abs(arb(ring.reliability(q=q, digits=digits)) / expected - 1) < 10.0**-digits


@pytest.mark.parametrize("q", ["1e-4", "0.002", "0.02"])
def test_a_very_long_ring_has_the_same_digits_at_a_higher_precision(q):
    ring = Window(5, 16, 10**12, True)
    truth = ring.unreliability(q=q, digits=40)
    assert agree(ring.unreliability(q=q), truth, 15)
