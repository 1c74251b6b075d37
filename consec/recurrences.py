"""Far terms of any linear recurrence with constant coefficients, in O(M(r) log n) operations.

This is Proposition 1 of Cluzeau, Keller and Schneeweiss, for

    u(n) = a_1 u(n-1) + ... + a_r u(n-r) + b.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_poly, fmpq

from consec.exact.chances import is_list
from consec.exact.inputs import Real, rational, refuse_past, shown, whole
from consec.exact.limit import check_work
from consec.exact.precision import (
    PrecisionError,
    Result,
    check_exact_size,
    enclose_all,
    result_bits,
    to_fraction,
)
from consec.exact.proved import from_ball
from consec.lines.fiduccia import PolynomialRing, terms

# Past these it would take gigabytes. Terms that cancel need bits in proportion to the order.
MAX_ORDER = 10**4
MAX_COUNT = 10**7


def _numbers(values: Sequence[Real], name: str) -> list[fmpq]:
    if not is_list(values):
        raise TypeError(f"{name} must be a list of numbers, got {shown(values)}")
    return [rational(value, f"{name}[{i}]") for i, value in enumerate(values)]


def _exact_terms(a: list[fmpq], u: list[fmpq], b: fmpq | None, n: int, count: int) -> list[fmpq]:
    """Return the terms as rationals, after a few squarings have shown how fast they grow."""
    ring = PolynomialRing(a)
    power = ring.x
    exponent = 1
    while exponent < n + count:
        bits = max(power.numer().height_bits(), power.denom().bit_length())
        if bits > 10_000:
            check_exact_size(max(count, len(a)) * (bits * (n + count) * 3 // (10 * exponent)))
            break
        power = ring.multiply(power, power)
        exponent *= 2
    return terms(ring, n, count, u, b)


def term_slice(
    coefficients: Sequence[Real],
    initial: Sequence[Real],
    start: int,
    count: int,
    *,
    constant: Real = 0,
    digits: int | None = None,
    exact: bool = False,
) -> list[Result]:
    """Return u(start), ..., u(start + count - 1), as mpfs with proved digits or as Fractions.

    Args:
        coefficients: a_1, ..., a_r, beginning with that of the latest term.
        initial: u(0), ..., u(r-1).
        constant: b.

    >>> [int(u) for u in term_slice([2], [0], 1, 5, constant=1, exact=True)]
    [1, 3, 7, 15, 31]
    """
    a = _numbers(coefficients, "coefficients")
    u = _numbers(initial, "initial")
    if not a or len(a) != len(u):
        raise ValueError(
            f"coefficients has {len(a)} entries and initial has {len(u)}; "
            "they need the same number, and at least one"
        )
    start, count = whole(start, "start"), whole(count, "count")
    b = rational(constant, "constant") or None
    bits = result_bits(digits, exact)
    refuse_past(MAX_ORDER, len(a), "the order of the recurrence", "step through it instead")
    refuse_past(MAX_COUNT, count, "count", "ask for a shorter slice")
    check_work(count * len(a), "ask for a shorter slice")
    if exact:
        return [to_fraction(value) for value in _exact_terms(a, u, b, start, count)]

    def compute() -> list[arb]:
        ring = PolynomialRing([arb(x) for x in a], arb_poly)
        return [arb(value) for value in terms(ring, start, count, u, b)]

    spare = 2 * start.bit_length()
    try:
        balls = enclose_all(compute, bits, spare, 16 * (bits + spare + len(a) + count))
    except PrecisionError:  # The terms cancel heavily, perhaps to exactly zero.
        try:
            values = _exact_terms(a, u, b, start, count)
        except ValueError as error:
            raise PrecisionError("the terms cancel too heavily to prove their digits") from error
        balls = enclose_all(lambda: [arb(value) for value in values], bits)
    return [from_ball(ball, bits) for ball in balls]


def nth_term(
    coefficients: Sequence[Real],
    initial: Sequence[Real],
    n: int,
    *,
    constant: Real = 0,
    digits: int | None = None,
    exact: bool = False,
) -> Result:
    """Return u(n). The arguments are those of `term_slice`.

    >>> print(nth_term([1, 1], [0, 1], 10**9))
    7.95231787455468e+208987639
    """
    n = whole(n, "n")
    return term_slice(coefficients, initial, n, 1, constant=constant, digits=digits, exact=exact)[0]
