"""Every route of every system encloses the value that enumeration gives."""

import random
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import arb, fmpq

from consec import Circular, Dependent, Grid, Linear, Network, Repeating, Window
from consec.chains import solving
from consec.exact.precision import working_precision
from consec.systems.coherent import Request

CHANCES = [Fraction(1, 10**9), Fraction(1, 50), Fraction(1, 3), 1 - Fraction(1, 10**9), 0, 1]


def by_enumeration(system, q):
    def probability(state):
        if isinstance(q, Dependent):
            each = [q.first, *(q.after_working if x else q.after_failed for x in state[:-1])]
        else:
            each = (list(q.pattern) * system.n)[: system.n]
        return prod(1 - x if works else x for x, works in zip(each, state, strict=True))

    states = np.array(list(product([False, True], repeat=system.n)))
    works = Fraction(sum(map(probability, states[system.works(states)])))
    return fmpq(works.numerator, works.denominator)


def any_system(rng, family):
    n = rng.randint(4, 9)
    k = rng.randint(2, min(n, 5))
    if family is Grid:
        return Grid((2, rng.randint(1, 2)), (rng.randint(2, 3), 3))
    if family is Window:
        return Window(rng.randint(2, k), k, n, rng.random() < 0.5)
    return family(k, n)


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("family", [Linear, Circular, Window, Grid, Network])
def test_every_route_encloses_the_enumerated_value(monkeypatch, family, is_compiled):
    monkeypatch.setattr(solving, "_WORTH_COMPILING", -1 if is_compiled else 10**18)
    rng = random.Random(0)
    for _ in range(60):
        system = any_system(rng, family)
        q = Repeating(rng.choices(CHANCES, k=rng.choice([1, 1, 2, system.n])))
        if system.takes_dependence and rng.random() < 0.25:
            q = Dependent(*rng.choices(CHANCES, k=3))
        works = by_enumeration(system, q)
        given = np.resize(np.array(q.pattern, object), system.shape) if family is Grid else q
        request = Request(system.read_probabilities(None, given), rng.choice([1, 60]))
        with working_precision(200):
            pairs = [route(request) for route in system._routes()]
        assert request.is_met_by(pairs[-1])
        with working_precision(2000):
            for pair in filter(None, pairs):
                assert arb(pair[0]).overlaps(arb(works)), (system, q)
                assert arb(pair[1]).overlaps(arb(1 - works)), (system, q)
