"""Evaluate the formulas with outward rounding, and decide where each applies."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

from flint import arb, ctx, fmpq

from consec.bounds.formulas import Formula, Point, formulas, named
from consec.exact.chances import Components
from consec.exact.enclosure import DOWN, UP
from consec.exact.inputs import flag, whole
from consec.exact.precision import (
    Number,
    PrecisionError,
    Result,
    enclose_all,
    exact_digits,
    working_precision,
)
from consec.exact.proved import from_ball, recomputable, with_complement
from consec.lines import dispatch

MAX_ORDER = 1000
# A comparison that is still open at this many bits is given up, and the bound does not apply.
MAX_COMPARISON_BITS = 1 << 17
_CHEAP_DIGITS = 200
_VERDICT = ("applies", "reason")
_MIRROR = {"lower": "upper", "upper": "lower", "L_": "U_", "U_": "L_"}


class Case:
    """One F system at one q. It keeps R at each precision, since all its bounds compare with it."""

    def __init__(self, k: int, n: int, components: Components, circular: bool, bits: int) -> None:
        self.k = k
        self.n = n
        self.q = components.q[0]
        self.circular = circular
        self.bits = bits
        self._problem = (k, n, components, circular)
        self._small = exact_digits(components.p, n) <= _CHEAP_DIGITS
        self._known: dict[int, Number] = {}
        self._points: dict[int, Point] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Balls cannot be pickled, so a copy works R out again if it needs it."""
        return Case, (*self._problem, self.bits)

    def formula_named(self, name: str) -> Formula:
        """Return one of the formulas for this kind of system."""
        return named(name)

    @cached_property
    def h(self) -> int:
        """Muselli's floor((1 - t)/p), arranged so that a tiny t still decides a whole 1/p."""
        if self.k == 1 or self.q in (0, 1):
            return self.k if self.q == 1 else 1
        inverse = 1 / (1 - self.q)
        excess = inverse - inverse.floor()

        def compute() -> list[arb]:
            step = (arb(self.q) ** self.k * inverse - excess).ceil().unique_fmpz()
            return [arb("nan") if step is None else arb(inverse.floor() - step)]

        return int(enclose_all(compute, 8)[0].unique_fmpz() or 0)

    def _point(self, exact: bool) -> Point:
        key = 0 if exact else ctx.prec
        if key not in self._points:
            p, q = (1 - self.q, self.q) if exact else (arb(1 - self.q), arb(self.q))
            self._points[key] = Point(self.k, self.n, p, q, q**self.k, self.h)
        return self._points[key]

    def _in_rationals(self, formula: Formula) -> bool:
        """Rationals find the ties that balls cannot, so they are used wherever they are cheap."""
        return self.k > self.n or self.q == 0 or (formula.rational and self._small)

    def _value(self, formula: Formula) -> Number:
        if self.k > self.n or self.q == 0:
            return fmpq(1)
        return formula.value(self._point(self._in_rationals(formula)))

    def ball(self, formula: Formula) -> arb:
        """Return a formula's value at the working precision, for n >= k."""
        return arb(1) if self.q == 0 else arb(formula.value(self._point(False)))

    def _complement(self, formula: Formula) -> Number:
        return 1 - self._value(formula)

    def _works(self, exact: bool) -> Number:
        key = 0 if exact else ctx.prec
        if key not in self._known:
            self._known[key] = dispatch.pair(*self._problem, exact)[0]
        return self._known[key]

    def _enclose(self, compute: Callable[[], Number], bits: int, limit: int) -> arb:
        """Every call tries the same sequence of precisions, so that they can share R."""
        spare = self.bits - bits + dispatch.spare_bits(self.k, self.n)
        return enclose_all(lambda: [arb(compute())], bits, spare, max(limit, 8 * self.bits))[0]

    def outward(self, formula: Formula, complement: bool, side: str) -> Result:
        """Return the formula's value, or 1 less it, rounded away from the truth."""

        def compute() -> Number:
            return self._complement(formula) if complement else self._value(formula)

        try:
            ball = self._enclose(compute, self.bits, MAX_COMPARISON_BITS)
        except PrecisionError:  # As good as zero. The end of the ball is a bound all the same.
            with working_precision(MAX_COMPARISON_BITS):
                ball = arb(compute())
        trivial = arb(0 if side == "lower" else 1)
        ball = trivial if ball.contains(trivial) else ball  # Rounding need never go past 0 or 1.
        result = from_ball(ball, self.bits, DOWN if side == "lower" else UP)
        with_complement(result, partial(self.outward, formula, not complement, _MIRROR[side]))
        return recomputable(result, lambda _: compute())

    def excess(self, formula: Formula, bits: int, limit: int) -> arb:
        """Return the formula's value less R."""
        same_system = formula.circular == self.circular or self.k in (1, self.n)
        if same_system and formula.is_exact(self.k, self.n):
            return arb(0)
        exact = self._in_rationals(formula)
        return self._enclose(lambda: self._value(formula) - self._works(exact), bits, limit)

    def applies(self, formula: Formula) -> tuple[bool, str]:
        """Return whether the formula is certainly a bound here, and why."""
        if formula.circular != self.circular:
            return False, "it is stated for lines only"
        if formula.proved or self.k > self.n:
            return True, "proved for every k, n and q"
        if not formula.condition(self.k, self.n, self.q, self.h):
            return False, f"it needs {formula.condition_text}"
        try:
            excess = self.excess(formula, 1, MAX_COMPARISON_BITS)
        except PrecisionError:
            return False, "it is too close to the exact value for a certified comparison"
        if excess <= 0 if formula.side == "lower" else excess >= 0:
            return True, "a certified comparison with the exact value"
        return False, "a certified comparison puts it on the wrong side"


_Case = Case  # Stored bounds name it so.


@dataclass(frozen=True)
class Bound:
    """A bound on a reliability.

    Attributes:
        name: Its key in `bounds()`.
        side: "lower" or "upper".
        value: The formula's value as an mpf, rounded outward. It may lie outside [0, 1].
        applies: Whether it is certain to be on its side at this k, n and q. For a formula
            that is not `proved`, reading this computes the reliability.
        reason: How `applies` was decided.
        source: Whose formula it is, and how we know: second hand, recalled, rebuilt, a stand-in
            for a formula that we have not seen, or derived in this project.
    """

    name: str
    side: str
    value: Result
    applies: bool
    reason: str
    source: str
    _case: Case = field(repr=False, compare=False)
    _formula: Formula = field(repr=False, compare=False)

    if not TYPE_CHECKING:  # A type checker would let any attribute through.

        def __getattr__(self, name: str) -> Any:
            """Decide `applies` and `reason` when first read, if `bound_of` left them open."""
            if name not in _VERDICT:
                raise AttributeError(f"'Bound' object has no attribute {name!r}")
            vars(self).update(zip(_VERDICT, self._case.applies(self._formula), strict=True))
            return vars(self)[name]

    def __getstate__(self) -> dict[str, Any]:
        """Send the formula by name, since it holds closures."""
        return vars(self) | {"_formula": self._formula.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _formula=state["_case"].formula_named(state["_formula"]))

    @property
    def proved(self) -> bool:
        """Whether a proof covers this layout at every k, n and q."""
        return self._formula.proved and self._formula.circular == self._case.circular

    @property
    def formula(self) -> str:
        """Its formula in k, n, p and q, as a statement of `consec check` would write it."""
        text = self._formula.text
        if self.side == self._formula.side:
            return text
        exchanged = re.sub(r"\b[pq]\b(?!=)", lambda letter: "q" if letter[0] == "p" else "p", text)
        return f"1 - ({exchanged})"

    @cached_property
    def error(self) -> Result:
        """The distance of the unrounded formula from the reliability, to all its digits."""
        with working_precision(self._case.bits + 64):
            distance = abs(self._case.excess(self._formula, self._case.bits, 1 << 20))
        return from_ball(distance, self._case.bits)

    @cached_property
    def complement(self) -> Result:
        """1 - value, rounded outward afresh: a bound on the unreliability, from the other side."""
        return self._case.outward(
            self._formula, self.side == self._formula.side, _MIRROR[self.side]
        )


class Bounds(dict[str, Bound]):
    """Bounds by name. In Jupyter they show as a table."""

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(
            f"{name!r} is not among {', '.join(self)}; all_formulas=True adds the formulas that "
            "are not proved bounds for this system"
        )

    def _repr_markdown_(self) -> str:
        lines = ["| Name | Side | Value | Formula | Source |", "|:--|:--|:--|:--|:--|"]
        for bound in self.values():
            side = bound.side if bound.applies else f"no bound: {bound.reason}"
            cells = f"`{bound.name}`", side, bound.value, f"`{bound.formula}`", bound.source
            lines.append(f"| {' | '.join(map(str, cells))} |")
        return "\n".join(lines)


def line_formulas(circular: bool, orders: Iterable[int], all_formulas: bool) -> list[Formula]:
    """Validate the arguments of `Linear.bounds`, and return the formulas that they ask for."""
    if not isinstance(orders, Iterable):
        raise TypeError(f"orders must be a list of whole numbers such as [0, 1], got {orders!r}")
    checked = [whole(j, f"orders[{i}]", 0, MAX_ORDER) for i, j in enumerate(orders)]
    chosen = list(formulas(checked, circular))
    if flag(all_formulas, "all_formulas"):
        return chosen
    return [each for each in chosen if each.proved and each.circular == circular]


def bound_of(case: Case, formula: Formula, dual: bool) -> Bound:
    """Return a formula's bound in one case. If `dual`, it is that of the G system."""
    name = formula.name
    side = formula.side
    source = formula.source
    if dual:
        name = re.sub("|".join(_MIRROR), lambda word: _MIRROR[word[0]], name)
        side = _MIRROR[side]
        source = f"{source}. Dual of {formula.name}"
    verdict = case.applies(formula) if formula.proved else (False, "")
    bound = Bound(name, side, case.outward(formula, dual, side), *verdict, source, case, formula)
    if not formula.proved:  # Its verdict needs R, which a caller of the others must not pay for.
        del vars(bound)["applies"], vars(bound)["reason"]
    return bound


def tightest(bounds: Iterable[Bound], side: str) -> Bound:
    """Return the closest bound of one side. Only a tie in `value` needs the reliability."""
    usable = [bound for bound in bounds if bound.side == side]
    best = (max if side == "lower" else min)(bound.value for bound in usable)
    tied = [bound for bound in usable if bound.value == best]

    def distance(bound: Bound) -> Result:
        try:
            return bound.error
        except PrecisionError:  # Closer than any bound whose error can be measured.
            return 0

    return tied[0] if len(tied) == 1 else min(tied, key=distance)
