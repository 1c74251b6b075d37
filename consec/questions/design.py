"""Size a system of i.i.d. components for a target reliability. Every answer is tight."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial

from flint import arb, fmpq

from consec.exact.chances import Components, read_components
from consec.exact.comparisons import decides, first_true, first_true_near, reaches
from consec.exact.inputs import (
    MAX_EXPONENT,
    Real,
    flag,
    p_or_q,
    probability,
    rational,
    shown,
    whole,
)
from consec.exact.limit import TooLarge
from consec.exact.links import Links
from consec.exact.precision import Number, certain_bits, working_precision
from consec.systems.coherent import CoherentSystem, check_coherent
from consec.systems.lines import Circular, Linear
from consec.systems.linked import LinkedNetwork

_PARTS_OF_A_DECADE = 18
_MOST_SECANT_STEPS = 12
_BITS_FOR_A_MARGIN = 8
_TINY = arb(2) ** -1000


def _meets(
    target: Real, p: Real | None, q: Real | None, circular: bool, kind: str
) -> Callable[[int, int], bool]:
    goal = probability(target, "target")
    name, given = p_or_q(p, q)
    probability(given, name)  # One number: a list has no meaning while the size is open.
    components = read_components(1, p, q)
    layout = Circular if flag(circular, "circular") else Linear
    return lambda k, n: reaches(partial(layout(k, n, kind).pair, components), goal)


def _found(answer: int | None, otherwise: str, target: Real) -> int:
    if answer is None:
        raise ValueError(f"{otherwise} meets the target {shown(target)}")
    return answer


def largest_n(
    k: int, target: Real, *, p: Real | None = None, q: Real | None = None, circular: bool = False
) -> int:
    """Return the most components that an F system can have and still reach `target`.

    An answer below k means that only a system too short to fail does.

    >>> largest_n(3, "0.999", q="0.01")
    1012
    """
    meets = _meets(target, p, q, circular, "F")
    return _found(first_true(lambda n: not meets(k, n), 0), "every n up to 1e100", target) - 1


def smallest_k(
    n: int, target: Real, *, p: Real | None = None, q: Real | None = None, circular: bool = False
) -> int:
    """Return the least k at which an F system reaches `target`; n + 1 if it must be infallible.

    >>> smallest_k(1000, "1 - 1e-20", q="0.01")
    12
    """
    meets = _meets(target, p, q, circular, "F")
    n = whole(n, "n")
    return first_true(lambda k: meets(k, n), 1, n + 1) or n + 1


def smallest_n(
    k: int, target: Real, *, p: Real | None = None, q: Real | None = None, circular: bool = False
) -> int:
    """Return the fewest components with which a G system reaches `target`."""
    meets = _meets(target, p, q, circular, "G")
    return _found(first_true(lambda n: meets(k, n), 0), "no n up to 1e100", target)


def largest_k(
    n: int, target: Real, *, p: Real | None = None, q: Real | None = None, circular: bool = False
) -> int:
    """Return the longest run, up to n, that a G system can demand and still reach `target`."""
    meets = _meets(target, p, q, circular, "G")
    n = whole(n, "n")
    too_long = first_true(lambda k: not meets(k, n), 1, n + 1) or n + 1
    return _found(too_long - 1 if too_long > 1 else None, "no k", target)


@dataclass(frozen=True)
class _Decimals:
    """The decimals of so many digits, counted down from 0.99...9. They are q's, or else p's."""

    digits: int
    are_p: bool

    @property
    def in_a_decade(self) -> int:
        return int(9 * 10 ** (self.digits - 1))

    def p(self, index: int) -> Decimal:
        """Return the p of the decimal with this number."""
        decade, place = divmod(index, self.in_a_decade)
        places = self.digits + decade
        mantissa = 10**self.digits - 1 - place
        top = mantissa if self.are_p else 10**places - mantissa
        return Decimal((0, Decimal(top).as_tuple().digits, -places))


def _by_interpolation(margin: Callable[[int], float], failing: int, passing: int) -> int:
    """Guess where a smooth margin changes its sign between two places, by the secant rule."""
    points = [(place, margin(place)) for place in (failing, passing)]
    for _ in range(_MOST_SECANT_STEPS):
        (a, at_a), (b, at_b) = points[-2:]
        if at_a == at_b or not math.isfinite(at_a - at_b):
            break
        guess = b - round(Fraction(at_b) * (b - a) / Fraction(at_b - at_a))
        guess = min(max(guess, failing), passing)
        if abs(guess - b) <= 1:
            return guess
        points.append((guess, margin(guess)))
    return points[-1][0]


def required_p(
    system: CoherentSystem, target: Real, *, digits: int = 15, links: Links = None
) -> Decimal:
    """Return the least p that reaches `target`, with `digits` digits in the smaller of p and 1 - p.

    For a network, p is that of its nodes, and `links` is as in `Network.reliability`.

    >>> required_p(Linear(k=3, n=100), "1 - 1e-20", digits=3)
    Decimal('0.9999999533')
    """
    check_coherent(system)
    linked = system if links is None else system.with_links(links)
    goal = probability(target, "target")
    digits = whole(digits, "digits", 1, 1000)
    return _least_p(linked, goal, digits, target)


def _meets_at(system: CoherentSystem, goal: fmpq, p: Real) -> bool:
    components = Components.working(rational(p, "p"))

    def is_decided(pair: tuple[arb, arb]) -> bool:
        return decides(pair, goal) is not None

    def pair(exact: bool) -> tuple[Number, Number]:
        if exact:
            return system.pair(components, exact)
        return system.enclose(components, certain_bits(), is_enough=is_decided)

    try:
        return reaches(pair, goal)
    except TooLarge as error:
        raise TooLarge(
            f"at p = {p} no bound tells whether the target is met, though fewer digits may do; "
            f"and {error}"
        ) from error


def _is_tiny(pair: tuple[arb, arb]) -> bool:
    return bool(pair[0] < _TINY)


def _least_p(linked: CoherentSystem, goal: fmpq, digits: int, target: Real) -> Decimal:
    meets = partial(_meets_at, linked, goal)
    if not meets(1):
        reason = "this system never works, since it is too small"
        if isinstance(linked, LinkedNetwork):
            reason = "even perfect components would not, since its links fail too often"
        raise ValueError(f"no p meets the target {shown(target)}: {reason}")
    if meets(0):
        return Decimal(0)
    if goal == 1:
        return Decimal(1)
    decimals = _Decimals(digits, are_p=meets("1/2"))
    decade = decimals.in_a_decade

    def is_past(index: int) -> bool:
        """Whether the count has crossed the answer: p has fallen short, or q is small enough."""
        return meets(decimals.p(index)) != decimals.are_p

    @cache
    def margin(index: int) -> float:
        """Return log(log R / log goal), which is nearly linear in log q."""
        p = Components.working(rational(decimals.p(index), "p"))
        bits = _BITS_FOR_A_MARGIN + 4 * digits
        try:
            works, fails = linked.enclose(p, bits, is_enough=_is_tiny)
        except TooLarge:
            return math.nan
        with working_precision(2 * bits):
            log_works = (-fails).log1p() if fails < works else works.log()
            return float((log_works / (-arb(1 - goal)).log1p()).log())

    # Find the decade first, by its last entry: galloping over single entries would be slow.
    power = first_true(lambda e: is_past((e + 1) * decade - 1), 0, MAX_EXPONENT - digits)
    start = decade * _found(power, f"no p or q above 1e-{MAX_EXPONENT} just", target)
    end = start + decade - 1
    # The secant is good only close by, so a few halvings come first.
    step = max(1, decade // _PARTS_OF_A_DECADE)
    first_part = 0 if power else _PARTS_OF_A_DECADE // 2
    part = first_true_near(lambda i: is_past(min(end, start + i * step)), first_part, 0, decade)
    high = min(end, start + step * _found(part, "no p", target))
    low = max(start, high - step)
    # The margin cannot be told where bounds say only that R is tiny.
    while high - low > 8 and not math.isfinite(margin(low) - margin(high)):
        middle = (low + high) // 2
        if is_past(middle):
            high = middle
        else:
            low = middle
    guess = _by_interpolation(margin, low, high) if high - low > 8 else high
    index = _found(first_true_near(is_past, guess, low, high), "no p", target)
    # Counting p down, the first that is past falls short, so take the one before it.
    return decimals.p(index - 1 if decimals.are_p else index)
