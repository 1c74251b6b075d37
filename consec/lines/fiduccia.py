"""Jump to the n-th term of a recurrence by powering x modulo its characteristic polynomial.

This is the algorithm of Cluzeau, Keller and Schneeweiss (their Lemma 1; the method is known as
Fiduccia's), in O(M(k) log n) operations. If x^n reduces to c_0 + ... + c_(k-1) x^(k-1), then

    u(n) = c_0 u(0) + ... + c_(k-1) u(k-1) + b [x^(k-1)] (1 + x + ... + x^(n-1))

for u(n) = a_1 u(n-1) + ... + a_k u(n-k) + b. The geometric sum is built by doubling beside the
power, so their Proposition 1 needs no matrix inverse, and holds where I - R is singular.
"""

from collections.abc import Sequence
from itertools import accumulate, repeat
from operator import mul

from flint import arb, fmpq, fmpq_poly

from consec.exact.precision import Number
from consec.exact.progress import tracked
from consec.lines import roots
from consec.lines.fixed_point import FixedPointRing


class PolynomialRing:
    """Polynomials of a flint `kind` modulo x^k - a_1 x^(k-1) - ... - a_k."""

    def __init__(self, coefficients: Sequence[Number], kind: Number = fmpq_poly) -> None:
        self.order = len(coefficients)
        self.modulus = kind([-a for a in reversed(coefficients)] + [1])
        self.one = kind([1])
        self.x = kind([0, 1]) % self.modulus

    def multiply(self, a: Number, b: Number) -> Number:
        """Return the reduced product."""
        return a * b % self.modulus

    def coefficients(self, residue: Number) -> list[Number]:
        """Return all k coefficients."""
        return [residue[i] for i in range(self.order)]


def power_of_x(ring: Number, n: int) -> Number:
    """Return x^n in the ring."""
    power = ring.one
    for bit in f"{n:b}":
        power = ring.multiply(power, power)
        if bit == "1":
            power = ring.multiply(power, ring.x)
    return power


def term(ring: Number, n: int, initial: Sequence[Number], constant: Number = None) -> Number:
    """Return u(n), for n >= 0, from u(0..k-1) and the constant b if there is one."""
    return terms(ring, n, 1, initial, constant)[0]


def terms(
    ring: Number, n: int, count: int, initial: Sequence[Number], constant: Number = None
) -> list[Number]:
    """Return u(n), ..., u(n + count - 1), each further term for one more product by x."""
    power, geometric = ring.one, ring.one  # x^m and 1 + ... + x^(m-1), once m >= 1.
    for place, bit in enumerate(f"{n:b}" if n else ""):
        if place and constant is not None:
            geometric = geometric + ring.multiply(geometric, power)
        power = ring.multiply(power, power)
        if bit == "1":
            if place and constant is not None:
                geometric = geometric + power
            power = ring.multiply(power, ring.x)
    values = []
    for m in tracked(range(n, n + count), "Terms"):
        value = sum(map(mul, ring.coefficients(power), initial))
        if constant is not None and m:
            value += constant * ring.coefficients(geometric)[-1]
            geometric = geometric + power
        values.append(value)
        if m + 1 < n + count:
            power = ring.multiply(power, ring.x)
    return values


def _geometric(first: Number, ratio: Number, count: int) -> list[Number]:
    return list(accumulate(repeat(ratio, count - 1), mul, initial=first))


def _first_reliabilities(k: int, p: Number, q: Number, circular: bool) -> list[Number]:
    """Return R(1..k) on a circle, read as "not all failed", and R(0..k-1) on a line."""
    return list(accumulate(_geometric(p, q, k))) if circular else [1] * k


def probabilities(k: int, n: int, p: fmpq, q: fmpq, circular: bool) -> tuple[fmpq, fmpq]:
    """Return (R, U) exactly, from R(n) = p R(n-1) + pq R(n-2) + ... + p q^(k-1) R(n-k)."""
    # Scaling u(m) by d^m, for the denominator d of q, keeps the powering in whole numbers.
    ring = PolynomialRing(_geometric(p.p, q.p, k))
    initial = map(mul, _first_reliabilities(k, p, q, circular), _geometric(1, q.q, k))
    works = term(ring, n - circular, list(initial)) / q.q ** (n - circular)
    return works, 1 - works


def enclose(k: int, n: int, exact_q: fmpq, circular: bool) -> tuple[arb, arb]:
    """Return balls for (R, U), computing whichever may be tiny and subtracting for the other."""
    p, q = arb(1 - exact_q), arb(exact_q)
    t = q**k
    if 2 * t * (1 + n * p) < 1:  # U obeys the same recurrence with the constant b = q^k.
        ring = FixedPointRing(_geometric(p, q, k))
        if circular:
            initial = [t] + [q**m + m * p * t for m in range(k + 1, 2 * k)]
            fails = term(ring, n - k, initial, t)
        else:
            fails = term(ring, n, [0] * k, t)
        return 1 - fails, fails
    # R(m) / rate^m stays near 1, as fixed point needs. Any rate above the root keeps the sum of
    # the scaled coefficients at most 1.
    rate = roots.dominant(k, exact_q).upper()
    if not rate.is_finite():
        return arb("nan"), arb("nan")
    ring = FixedPointRing(_geometric(p / rate, q / rate, k))
    scaled = map(mul, _first_reliabilities(k, p, q, circular), _geometric(1, 1 / rate, k))
    works = term(ring, n - circular, list(scaled)) * rate ** (n - circular)
    return works, 1 - works
