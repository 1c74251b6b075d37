"""Reliability polynomials and generating functions, as sympy expressions.

sympy is optional. It is imported only once a caller has handed over one of its symbols.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from consec.exact.chances import Components, Repeating, is_list
from consec.exact.inputs import flag, p_or_q, probability, whole
from consec.exact.limit import check_work
from consec.exact.progress import tracked
from consec.exact.sides import Side

Expression: TypeAlias = Any

MAX_K = 5000
# A polynomial in m non-identical components takes 2^m values, of about so many products each.
_PRODUCTS_A_VALUE = 150
# Expanding one of degree n takes n^2 steps on n bits. So many bits take as long as a product.
_BITS_A_PRODUCT = 5000


def _is_symbolic(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr) and bool(value.free_symbols)


def has_symbols(given: Any) -> bool:
    """Whether a probability, or any in a list of them, holds a sympy symbol."""
    if "sympy" not in sys.modules:
        return False
    listed = given.pattern if isinstance(given, Repeating) else given
    if isinstance(listed, list | tuple) or getattr(listed, "dtype", None) == "O":
        return any(map(has_symbols, listed))
    return _is_symbolic(listed)


def _rational(value: fmpq) -> Expression:
    return sys.modules["sympy"].Rational(int(value.p), int(value.q))


def _of_identical(counts: Sequence[fmpq], name: str, symbol: Expression) -> Expression:
    """Return the sum of N_i p^i q^(n-i) in powers of the `symbol`, which stands for p or q."""
    x = fmpq_poly([0, 1])
    p, q = (x, 1 - x) if name == "p" else (1 - x, x)
    total = fmpq_poly([])
    power_of_p = fmpq_poly([1])
    for count in counts:
        total = total * q + count * power_of_p
        power_of_p *= p
    terms = [_rational(a) * symbol**power for power, a in enumerate(total.coeffs())]
    return sys.modules["sympy"].Add(*terms)


def _of_non_identical(
    reliability: Callable[[Components], fmpq], name: str, given: Sequence[Any]
) -> Expression:
    """Return R by pivotal decomposition on each symbolic component. R is linear in each."""
    sympy = sys.modules["sympy"]
    places = [place for place, value in enumerate(given) if _is_symbolic(value)]
    instead = "give numbers for some, or one symbol for all"
    check_work(_PRODUCTS_A_VALUE * 2 ** len(places), instead)
    values = [
        fmpq(0) if place in places else probability(value, f"{name}[{place}]")
        for place, value in enumerate(given)
    ]
    ring = fmpq_mpoly_ctx.get(("x", len(places)))
    corners = []
    for corner in tracked(range(2 ** len(places)), "States"):
        for bit, place in enumerate(places):
            values[place] = fmpq(corner >> bit & 1)
        components = Components.working(*values)
        corners.append(
            ring.constant(reliability(components if name == "p" else components.swapped()))
        )
    for x in ring.gens():
        at_ends = zip(corners[::2], corners[1::2], strict=True)
        corners = [at_zero + x * (at_one - at_zero) for at_zero, at_one in at_ends]
    terms = []
    for powers, coefficient in corners[0].to_dict().items():
        factors = [given[place] for place, power in zip(places, powers, strict=True) if power]
        terms.append(sympy.Mul(_rational(coefficient), *factors))
    return sympy.Add(*terms)


def polynomial(system: Any, side: Side, p: Any, q: Any) -> Expression:
    """Return a system's reliability or unreliability as a polynomial in the symbols given."""
    name, given = p_or_q(p, q)
    check_work(system.n**3 // _BITS_A_PRODUCT, "give numbers in place of the symbols")
    given = system.flattened(given, name)
    if isinstance(given, Repeating):
        given = [given.pattern[place % len(given.pattern)] for place in range(system.n)]
    if not is_list(given):
        works = _of_identical(system.weighted_coefficients(), name, given)
    elif len(given) == system.n:
        works = _of_non_identical(lambda each: fmpq(system.pair(each, True)[0]), name, list(given))
    else:
        raise ValueError(
            f"{name} has {len(given)} entries, but there are n = {system.n} components"
        )
    return works if side is Side.RELIABILITY else 1 - works


def generating_function(k: int, p: Any, z: Expression, circular: bool = False) -> Expression:
    """Return the sum of R(n) z^n over n >= 0, for i.i.d. consecutive-k-out-of-n:F systems.

    `z` is a sympy symbol, and `p` a symbol or a probability. R(n) is 1 for n < k, in a ring too.

    >>> from sympy import symbols
    >>> generating_function(1, *symbols("p z")).simplify()
    -1/(p*z - 1)
    """
    k = whole(k, "k", 1, MAX_K)
    if not _is_symbolic(z):
        raise TypeError(f"z must be a sympy symbol, such as sympy.Symbol('z'); got {z!r}")
    if not _is_symbolic(p):
        p = _rational(probability(p, "p"))
    q = 1 - p
    run = q**k * z**k
    denominator = 1 - z + p * z * run
    if not flag(circular, "circular"):
        return (1 - run) / denominator
    # The trace of the transition matrix misses the ring that has failed throughout, if n < k.
    return (1 - k * p * z * run) / denominator - run / (1 - q * z)
