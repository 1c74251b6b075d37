"""Reliability polynomials and generating functions as sympy expressions."""

import subprocess
import sys
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy

from consec import Circular, Grid, Linear, Network, Repeating, Window, generating_function

p, q, z = sympy.symbols("p q z")
SYSTEMS = [
    Linear(2, 6),
    Linear(3, 6, kind="G"),
    Linear(7, 6),
    Circular(3, 6),
    Window(2, 3, 6),
    Network(2, 6),
]


def by_enumeration(system, working):
    states = np.array(list(product([False, True], repeat=system.n)))
    terms = [
        sympy.Mul(*(x if works else 1 - x for x, works in zip(working, state, strict=True)))
        for state in states[system.works(states)]
    ]
    return sympy.expand(sympy.Add(*terms))


@pytest.mark.parametrize("system", SYSTEMS, ids=repr)
def test_a_polynomial_is_the_sum_over_the_working_states(system):
    assert system.reliability(p=p) == by_enumeration(system, [p] * 6)
    assert system.unreliability(q=q) == 1 - by_enumeration(system, [1 - q] * 6)
    each = [*sympy.symbols("p1:6"), sympy.Rational(1, 3)]
    assert system.reliability(p=[*each[:5], "1/3"]) == by_enumeration(system, each)
    assert system.reliability(q=Repeating([p, q])) == by_enumeration(system, [1 - p, 1 - q] * 3)


def test_a_grid_and_a_network_with_links_agree_with_their_numbers():
    third = Fraction(1, 3)
    grid = Grid((2, 2), (2, 3))
    assert grid.reliability(p=p).subs(p, third) == grid.reliability(p=third, exact=True)
    each = sympy.symbols("p1:7")
    assert grid.reliability(p=[each[:3], each[3:]]) == by_enumeration(grid, each)
    network = Network(2, 4)
    found = network.reliability(p=p, links="0.9").subs(p, third)
    assert found == network.reliability(p=third, links="0.9", exact=True)


@pytest.mark.parametrize("k", [1, 2, 4])
@pytest.mark.parametrize("layout", [Linear, Circular])
def test_a_generating_function_has_the_reliabilities_as_its_coefficients(k, layout):
    series = sum(layout(k, n).reliability(p=p) * z**n for n in range(10))
    top, bottom = sympy.fraction(sympy.together(generating_function(k, p, z, layout is Circular)))
    assert sympy.rem(sympy.expand(series * bottom - top), z**10, z) == 0


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="z must be a sympy symbol"):
        generating_function(2, p, 0.5)
    with pytest.raises(ValueError, match="2 entries"):
        Linear(2, 3).reliability(p=[p, q])
    with pytest.raises(ValueError, match=r"past the limit.*give numbers for some"):
        Linear(2, 40).reliability(p=sympy.symbols("p1:41"))


def test_a_number_does_not_load_sympy():
    code = (
        "import consec, sys; consec.Linear(2, 6).reliability(p=0.9); print('sympy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
