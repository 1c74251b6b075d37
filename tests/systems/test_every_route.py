"""Every route of every system encloses the value that enumeration gives."""

import math
import random
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import arb, fmpq
from reference import network_reliability

from consec import Circular, Dependent, Grid, Linear, Network, Repeating, Window
from consec.chains import solving
from consec.exact.precision import working_precision
from consec.exact.request import Request
from consec.exact.sides import BOTH, Side
from consec.networks import network_dispatch
from consec.systems import lines, linked, windows
from consec.windows import traces

PROBABILITIES = [Fraction(1, 10**9), Fraction(1, 50), Fraction(1, 3), 1 - Fraction(1, 10**9), 0, 1]
# Below these sizes a route is not worth trying. They are lowered, since enumeration needs n small.
THRESHOLDS = [
    (lines, "_LITTLE_WORK", 0),
    (lines, "_WORTH_COMPILING", -math.inf),
    (windows, "_FEW_STATES", 0),
    (windows, "_LONGEST_CHAINED_BURST", 2),
    (windows, "_MANY_STATES", 0),
    (traces, "_its_own_chain", lambda *_: math.inf),
    (linked, "_WIDEST_CHAINED_LINE", 0),
    (network_dispatch, "_FEW_NODES", 0),
]


def by_enumeration(system, q):
    def probability(state):
        if isinstance(q, Dependent):
            each = [q.first, *(q.after_working if x else q.after_failed for x in state[:-1])]
        else:
            each = (list(q.pattern) * system.n)[: system.n]
        return prod(1 - x if works else x for x, works in zip(each, state, strict=True))

    states = np.array(list(product([False, True], repeat=system.n)))
    return Fraction(sum(map(probability, states[system.works(states)])))


def any_network(rng):
    """Return a network, the probabilities that its nodes fail, and its reliability."""
    k, n = rng.choice([(1, 4), (2, 2), (3, 1)])
    q = rng.choices(PROBABILITIES, k=rng.choice([1, n]))
    by_length = rng.choice([None, rng.choices(PROBABILITIES, k=k)])
    pairs = [(i, j) for j in range(n + 2) for i in range(max(0, j - k), j)]
    links = {(i, j): by_length[j - i - 1] if by_length else 1 for i, j in pairs}
    works = network_reliability([1 - x for x in (q * n)[:n]], links)
    return Network(k, n).with_links(by_length), Repeating(q), works


def any_case(rng, family):
    """Return a system, the probabilities that its components fail, and its reliability."""
    if family is Network:
        return any_network(rng)
    n = rng.randint(4, 8)
    k = rng.randint(2, 4)
    if family is Grid:
        system = Grid((2, rng.randint(1, 2)), (rng.randint(2, 3), 3))
    elif family is Window:
        system = Window(rng.randint(2, k), k, n, rng.random() < 0.5)
    else:
        system = family(k, n)
    q = Repeating(rng.choices(PROBABILITIES, k=rng.choice([1, 1, 2, system.n])))
    if system.takes_dependence and rng.random() < 0.25:
        q = Dependent(*rng.choices(PROBABILITIES, k=3))
    given = np.resize(np.array(q.pattern, object), system.shape) if family is Grid else q
    return system, given, by_enumeration(system, q)


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("family", [Linear, Circular, Window, Grid, Network])
def test_every_route_encloses_the_enumerated_value(monkeypatch, family, is_compiled):
    pytest.importorskip("numba")
    for threshold in THRESHOLDS:
        monkeypatch.setattr(*threshold)
    monkeypatch.setattr(solving, "_WORTH_COMPILING", -1 if is_compiled else math.inf)
    rng = random.Random(0)
    tested = set()
    for _ in range(300 if family is Window else 40):
        system, q, works = any_case(rng, family)
        works = fmpq(works.numerator, works.denominator)
        sides = rng.choice([BOTH, [Side.UNRELIABILITY]])
        request = Request(system.read_probabilities(None, q), rng.choice([1, 60]), sides)
        for route in system._routes():
            with working_precision(200):
                pair = route(request)
            if pair is None:
                continue
            tested.add(route.__name__)
            assert request.is_met_by(pair), (system, q, route)
            with working_precision(2000):
                assert arb(pair[0]).overlaps(arb(works)), (system, q, route)
                assert arb(pair[1]).overlaps(arb(1 - works)), (system, q, route)
        assert pair is not None  # The last route always applies.
    assert tested == {route.__name__ for route in system._routes()}
