"""Each way that avoids the general chain, against that chain or against enumeration."""

import pickle
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import product

import mpmath
import pytest
from flint import arb, fmpq
from reference import agree, fraction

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
    required_p,
)
from consec.chains import solving
from consec.exact.chances import Components
from consec.exact.precision import fixes_digits, working_precision
from consec.exact.sides import Side
from consec.lines import dispatch
from consec.rules import run, window_states, window_step, word
from consec.runs import run_counts
from consec.systems import lines
from consec.windows import automata, patterns, rectangles, short_windows, stretches

CHANCES = [fmpq(1, 10**6), fmpq(1, 50), fmpq(3, 10), fmpq(9, 10)]


def by_chain(structure, n, q):
    chain, structure = structure.chain(n, Components.working(1 - q))
    return solving.number(chain, lambda final: structure.probability(Side.RELIABILITY, final), True)


def holds(pair, works):
    return pair[0].overlaps(arb(works)) and pair[1].overlaps(arb(1 - works))


@pytest.mark.parametrize("k", range(1, 9))
def test_the_reflection_formula(k):
    q = fmpq(2, 7)
    for r, n in product(range(1, k + 1), range(k, 2 * k + 1)):
        works = by_chain(automata.line(r, k), n, q)
        assert short_windows.probabilities(r, k, n, 1 - q, q) == (works, 1 - works)


@pytest.mark.parametrize("q", [fmpq(1, 10**30), *CHANCES, 1 - fmpq(1, 10**30)])
@pytest.mark.parametrize(("r", "k"), [(1, 200), (2, 150), (3, 40), (19, 20)])
def test_the_reflection_formula_keeps_both_sides_with_only_r_terms(r, k, q):
    for n in (k, k + 1, k + r, 2 * k - 1, 2 * k):
        works = by_chain(automata.line(r, k), n, q)
        with working_precision(128):
            pair = short_windows.probabilities(r, k, n, arb(1 - q), arb(q))
            assert holds(pair, works)
            assert min(side.rel_accuracy_bits() for side in pair) > 90


def test_a_window_of_any_width_has_its_poisson_limit():
    """With one failure expected in a window, k = 10^50 differs from the limit by about 1e-50."""
    k = 10**50
    with mpmath.workdps(40):
        # Two windows' length holds no failure, one, or two that are a window apart.
        expected = mpmath.exp(-2) * (1 + 2 + mpmath.mpf(1) / 2)
        assert abs(Window(2, k, 2 * k).reliability(q="1e-50", digits=30) - expected) < 1e-30
    for circular in (False, True):
        # Each failure is fatal if four more follow within k, which has chance (kq)^4/4!.
        fails = Window(5, k, 10**20 * k, circular).unreliability(q="1e-60", digits=6)
        assert float(fails) == pytest.approx(1e10 * 1e-40 / 24, rel=1e-5, abs=0)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(
    "q", [Dependent("0.4", "0.2"), Dependent("0.1", "0.8"), Repeating(["0.3", "0.9", "0.35"])]
)
def test_no_window_does_better_than_at_its_least_probability_of_failure(circular, q):
    window = Window(3, 6, 30, circular)
    with working_precision(128):
        at_most = stretches._by_the_least_probability(3, 6, 30, window.read_probabilities(None, q))
    assert window.reliability(q=q) < float(at_most) < 1


@pytest.mark.parametrize(("r", "k"), [(1, 3), (2, 2), (2, 5), (3, 5), (4, 6), (6, 6)])
def test_enclosures_of_lines_and_rings_hold(r, k):
    for q, n in product(CHANCES, (2 * k, 2 * k + 1, 3 * k, 40)):
        with working_precision(400):
            short_lines = short_windows.ShortLines(r, k, arb(1 - q), arb(q))
            line = by_chain(automata.line(r, k), n, q)
            assert holds(short_lines.line_enclosure(n), line)
            ring = by_chain(automata.ring(r, k), n, q)
            assert holds(short_lines.ring_enclosure(n), ring)


def test_a_ring_barely_longer_than_its_window():
    q = fmpq(1, 3)
    for k in range(2, 7):
        for r, gap in product(range(1, k + 1), range(1, k)):
            expected = by_chain(automata.ring(r, k), k + gap, q)
            assert by_chain(automata.short_ring(r, gap), k + gap, q) == expected


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_enclosure_of_a_pattern_holds(circular, seed):
    draw = random.Random(seed)
    k = draw.randint(1, 6)
    n = draw.randint(k + 1, 60)
    pattern = Components.working(*(1 - q for q in draw.choices([*CHANCES, fmpq(1)], k=3)))
    works, _ = dispatch.exact(k, n, pattern, circular, "recurrence")
    with working_precision(400):
        assert holds(patterns.enclosure(k, n, *pattern.balls(), circular), works)


def test_a_pattern_with_a_very_long_run_is_answered_by_its_starts():
    """A run of k starts at the left end, or after one of the n - k others."""
    k = 10**8
    n = 10**9
    fails = Linear(k, n).unreliability(q=Repeating(["1/2", "1/4"]))
    with mpmath.workdps(30):
        starts = 1 + (n - k) / 2 * (mpmath.mpf(1) / 2 + mpmath.mpf(3) / 4)
        assert abs(fails / mpmath.ldexp(starts, -3 * k // 2) - 1) < 1e-15


@pytest.mark.parametrize("layout", [Linear, Circular])
@pytest.mark.parametrize("pattern", [["0.01", "0.3"], ["0.9", "0.5", "0.8"], ["0.99", "0.9"]])
def test_a_long_pattern_by_a_windows_routes(monkeypatch, layout, pattern):
    monkeypatch.setattr(lines, "_LITTLE_WORK", 0)
    system = layout(20, 10**6 + 1)
    for ask in (system.reliability, system.unreliability):
        assert ask(q=Repeating(pattern)) == ask(q=Repeating(pattern), method="markov")


@pytest.mark.parametrize("q", [Dependent("0.84", "0.65"), Repeating(["1 - 1e-10", "0.97", "0.2"])])
def test_stretches_show_that_a_ring_has_almost_surely_failed(q):
    assert Window(3, 6, 100, True).unreliability(q=q, digits=400) < 1
    assert Window(5, 12, 10**5, True).unreliability(q=q) == 1


@pytest.mark.parametrize("q", ["2^-20", "7/8", "127/128"])
def test_a_chain_that_stops_once_almost_absorbed_keeps_every_digit(q):
    network = partial(Network(6, 400).unreliability, links="1/2")
    for ask in (network, Grid((2, 2), (8, 100)).unreliability):
        exact = ask(q=q, exact=True)
        for digits in (5, 15, 40):
            fails = ask(q=q, digits=digits)
            assert agree(fails, exact, digits)
            assert agree(1 - fails, 1 - exact, digits)


def test_a_wide_network_that_has_almost_surely_failed_is_answered_within_any_limit(monkeypatch):
    monkeypatch.setenv("CONSEC_PATIENCE", "0.01")
    network = Network(12, 10**7)
    assert network.unreliability(q="1 - 1e-20", links="0.19", digits=90) == 1
    assert network.sweep(q=0.3, links=1e-13) == (0, 1)


@pytest.mark.parametrize("n", [300, 1001, 4580])
def test_one_stretch_shows_that_a_short_ring_has_almost_surely_failed(n):
    assert Window(2, 294, n, True).unreliability(q=Repeating(["0.0168", "0.61"])) == 1


@pytest.mark.parametrize("n", [7, 23, 24, 25, 49, 101])
@pytest.mark.parametrize("q", [Dependent("0.1", "0.8"), Repeating(["0.01", "0.9", "0.35"])])
def test_no_ring_does_better_than_its_stretches(q, n):
    ring = Window(3, 6, n, True)
    with working_precision(128):
        at_most = stretches._by_stretches(3, 6, n, ring.read_probabilities(None, q), circular=True)
    assert ring.reliability(q=q) < float(at_most) < 1


def test_a_long_pattern_may_settle_in_few_rounds():
    """A hundred of its rounds would pass the limit in balls. Floats take every step."""
    pattern = [1 - 2.0**-36, 1 - 2.0**-50, 0.125, 2.0**-46, 1 - 2.0**-20, 0.99, 0.375, 2.0**-16]
    window = Window(9, 15, 4000)
    stepped, _ = window.sweep(q=[pattern * 500], per_component=True)
    works = window.reliability(q=Repeating(pattern), digits=40)
    assert 0 < works < 1
    assert float(works) == pytest.approx(stepped[0], rel=1e-10, abs=0)


@pytest.mark.parametrize("arguments", [(2, 57, 113), (500, 3, 9), (30, 12, 25)])
def test_a_grid_whose_states_are_too_long_for_int64_is_refused_at_once(arguments):
    with pytest.raises(ValueError, match="the least number of states"):
        automata.grid(*arguments)


@pytest.mark.parametrize("kind", "FG")
@pytest.mark.parametrize("layout", [Linear, Circular])
@pytest.mark.parametrize("n", [8, 9, 17, 40])
def test_dependent_runs_against_their_exact_chain(layout, kind, n):
    system = layout(8, n, kind)
    for chances in product([0, "1e-9", "0.7", 1], [0, "0.4", 1], [0, "0.2", 1]):
        q = Dependent(*chances)
        works = system.reliability(q=q, exact=True)
        assert agree(system.reliability(q=q, digits=30), works, 30)
        assert agree(system.unreliability(q=q, digits=30), 1 - works, 30)
        with working_precision(200):
            ball, _ = system.pair(system.read_probabilities(None, q), exact=False)
            assert ball.overlaps(arb(fmpq(works.numerator, works.denominator)))
            assert ball.rad() < 1e-40


@pytest.mark.parametrize("layout", [Linear, Circular])
@pytest.mark.parametrize(("k", "q"), [(10**4, "0.999"), (10**6, "0.99999"), (10**7, "0.3")])
def test_dependent_runs_that_are_too_long_for_a_chain(layout, k, q):
    system = layout(k, 10**9)
    nearly = Dependent(Fraction(q) + Fraction(1, 10**40), q)
    assert agree(system.reliability(q=nearly), system.reliability(q=q, digits=20), 15)
    assert agree(system.unreliability(q=nearly), system.unreliability(q=q, digits=20), 15)


@pytest.mark.parametrize("block", [(1, 2), (2, 1), (2, 2), (2, 3), (3, 2)])
@pytest.mark.parametrize("shape", [(3, 3), (5, 4)])
def test_grids(block, shape):
    for q in CHANCES:
        works = by_chain(automata.grid(*block, shape[1]), shape[0] * shape[1], q)
        assert Grid(block, shape).reliability(q=q, exact=True) == Fraction(str(works))
        with working_precision(400):
            assert holds(rectangles.enclosure(block, shape, arb(q)), works)


def count_of(text, k, counting):
    lengths = [len(each) for each in text.split("0") if len(each) >= k]
    if counting == "maximal":
        return len(lengths)
    return sum(x - k + 1 if counting == "overlapping" else x // k for x in lengths)


@pytest.mark.parametrize("counting", ["nonoverlapping", "overlapping", "maximal"])
@pytest.mark.parametrize(("k", "n"), [(1, 7), (2, 11), (3, 11), (5, 9)])
def test_counts_of_runs(counting, k, n):
    p = fmpq(3, 5)
    outcomes = [
        (count_of(text, k, counting), p ** text.count("1") * (1 - p) ** text.count("0"))
        for text in map("".join, product("01", repeat=n))
    ]
    mean = sum(count * chance for count, chance in outcomes)
    pairs = sum(count * (count - 1) // 2 * chance for count, chance in outcomes)
    assert run_counts.moments(counting, k, n, p, 1 - p) == (mean, pairs)
    for m in range(1, max(outcomes)[0] + 1):
        tail = sum(chance for count, chance in outcomes if count >= m)
        with working_precision(200):
            series = run_counts.at_least(counting, k, n, m, arb(p), arb(1 - p))
            assert series.overlaps(arb(tail))
            assert series.rad() < 1e-40
            assert (
                not run_counts.at_most_bound(counting, k, n, m - 1, arb(p), arb(1 - p)) < 1 - tail
            )


@pytest.mark.parametrize("counting", ["nonoverlapping", "overlapping", "maximal"])
def test_long_counts_agree_with_the_chain(counting):
    """Dependent chances that are all alike leave only the chain."""
    plain = RunCount(4, 300, "0.4", counting)
    chained = RunCount(4, 300, Dependent("0.4", "0.4", "0.4"), counting)
    assert agree(plain.var(digits=25), chained.var(exact=True), 25)
    for m in (0, 3, 20):
        assert agree(plain.sf(m, digits=25), chained.sf(m, exact=True), 25)


@pytest.mark.parametrize(
    ("ask", "expected"),
    [
        (lambda: LongestRun(10**4, "0.99", either=True).cdf(5), "1.07893701916186e-2846"),
        (lambda: Grid((1, 3), (20000, 20000)).reliability(q="0.001"), "0.670615010578681"),
        (lambda: RunCount(200, 10**6, "0.99").mean(), "1546.87052340819"),
        (lambda: Window(5, 15, 16, circular=True).reliability(q="0.1"), "0.98299600172212"),
        (lambda: Window(15, 30, 30).unreliability(q="0.1", digits=11), "3.5594792694e-8"),
        (lambda: Window(4, 6, 10**9, circular=True).unreliability(p="1e-20"), "1.0"),
    ],
)
def test_questions_that_the_general_chain_cannot_answer(ask, expected):
    assert str(ask()) == expected


def test_a_wait_whose_first_state_dies_out():
    """After the first H, the wait is that for a run of tails."""
    coin = {"H": "1/2", "T": "1/2"}
    found = Wait(word("H" + "T" * 520), coin).cdf(10**9)
    assert agree(found, Fraction(10**9 - 520, 2**521), 15)
    assert Wait(run("H", 3000), coin).mean(digits=1000) == 2**3001 - 2


@pytest.mark.parametrize("circular", [False, True])
def test_an_enclosure_holds_the_reliability(circular):
    draw = random.Random(3)
    for _ in range(150):
        k = draw.randint(1, 7)
        window = Window(draw.randint(1, k), k, draw.randint(0, 40), circular, draw.choice("FG"))
        q = draw.choice([0, 1, "1e-9", "0.05", "0.5", "0.97"])
        lower, upper = window.enclosure(q=q)
        works = window.reliability(q=q, exact=True)
        assert fraction(lower.value) <= works <= fraction(upper.value)
        assert fraction(upper.complement) <= 1 - works <= fraction(lower.complement)


def test_an_enclosure_of_any_size():
    lower, upper = pickle.loads(pickle.dumps(Window(50, 100, 10**9).enclosure(q="0.2", digits=9)))
    assert (str(upper.complement), str(lower.complement)) == ("0.00485197469", "0.0048519747")
    with pytest.raises(ValueError, match=r"enclosure.*simulate"):
        Window(30, 60, 2000).reliability(q="0.3")


@pytest.mark.parametrize("n", range(8, 16))
@pytest.mark.parametrize("r", [2, 4, 7])
def test_a_short_rings_enclosure_counts_every_window_across_the_join(r, n):
    ring = Window(r, 7, n, circular=True)
    lower, upper = ring.enclosure(q="1e-6")
    assert fraction(lower.value) <= ring.reliability(q="1e-6", exact=True) <= fraction(upper.value)
    fails = ring.unreliability(q="1e-6", exact=True)
    assert fraction(upper.complement) < fails < fraction(lower.complement)


def test_a_wide_ring_is_no_dead_end():
    ring = Window(13, 36, 58_551_081, circular=True)
    with pytest.raises(ValueError, match="enclosure"):
        ring.unreliability(p="0.95")
    lower, upper = pickle.loads(pickle.dumps(ring.enclosure(p="0.95")))
    assert (lower.name, upper.name, lower.proved) == ("ring_lower", "ring_upper", True)
    assert 0 < upper.value - lower.value < 1e-6


@pytest.mark.parametrize("q", ["0.2", "0.25", "0.3"])
def test_a_wide_window_is_answered_to_the_digits_that_its_bounds_fix(q):
    window = Window(50, 100, 10**5)
    lower, upper = window.enclosure(q=q, digits=40)
    with pytest.raises(ValueError, match="enclosure"):
        window.unreliability(q=q)
    for digits in (1, 2):
        ends = {mpmath.nstr(+bound.complement, digits) for bound in (lower, upper)}
        assert {str(window.unreliability(q=q, digits=digits))} == ends


def test_patience_moves_the_limit_that_a_refusal_names(monkeypatch):
    window = Window(4, 9, 400)
    q = Repeating(["0.1", "0.2"])
    expected = window.reliability(q=q, digits=40)
    monkeypatch.setenv("CONSEC_PATIENCE", "0.0001")
    with pytest.raises(ValueError, match="CONSEC_PATIENCE=") as refusal:
        window.reliability(q=q, digits=40)
    monkeypatch.setenv("CONSEC_PATIENCE", str(refusal.value).split("PATIENCE=")[1].split()[0])
    assert window.reliability(q=q, digits=40) == expected
    assert Linear(2, 3).reliability(p="1/2") == 0.625


def test_a_wide_window_is_designed_from_its_bounds():
    window = Window(20, 50, 5000)
    p = required_p(window, "0.999", digits=3)
    assert (
        window.enclosure(p=p)[0].value > 0.999 > window.enclosure(p=p - Decimal("0.001"))[1].value
    )
    with pytest.raises(ValueError, match="fewer digits may do"):
        required_p(window, "0.999")
    assert required_p(window, "0.999", digits=6) == Decimal("0.875112")


def test_a_design_that_bounds_cannot_decide_is_refused():
    window = Window(20, 50, 10**4)
    with pytest.raises(ValueError, match="no bound tells"):
        required_p(window, "1e-40")


@pytest.mark.parametrize("shape", [(11, 10**7), (10**7, 11), (60, 60)])
def test_a_sweep_of_a_grid_with_too_many_states_takes_the_short_cuts(shape):
    rows, columns = shape
    works, _ = Grid((1, 3), shape).sweep(q=[2**-10])
    assert works[0] == pytest.approx(float(Linear(3, columns).reliability(q="2^-10") ** rows))
    _, fails = Grid((2, 2), shape).sweep(q=[2**-60])
    assert fails[0] == pytest.approx((rows - 1) * (columns - 1) * 2.0**-240, rel=1e-15, abs=0)


def test_bounds_round_a_short_decimal_fix_its_digits_unless_it_is_a_tie():
    assert str(Grid((2, 2), (60, 60)).unreliability(q="1e-9")) == "3.481e-33"  # 59^2 blocks.
    with working_precision(200):
        blur = arb(1, 1e-17)
        assert fixes_digits(arb("1") * blur, 15)
        assert fixes_digits(arb("0.52") * blur, 15)
        assert not fixes_digits(arb("0.25") * blur, 15)
        assert not fixes_digits(arb("0.1234567890123465") * blur, 15)
        assert not fixes_digits(arb("0.52") * blur, 18)


@pytest.mark.parametrize(("r", "k"), [(1, 4), (2, 3), (3, 8), (7, 8), (5, 11), (3, 62), (60, 62)])
def test_a_windows_states_are_the_same_when_found_in_arrays(r, k):
    def moves(automaton):
        states = [int(state) for state in automaton.states[0]]
        named = [*states, "sink"]
        rows = ([named[target] for target in row] for row in automaton.tables[0].tolist())
        return dict(zip(states, rows, strict=True))

    one_by_one = automata.Structure(0, window_step(r, k), window_states(r, k)).automaton
    in_arrays = automata._coded_line(r, k).automaton
    assert moves(in_arrays) == moves(one_by_one)
    assert in_arrays.depth == one_by_one.depth
