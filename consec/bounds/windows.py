"""Glaz and Naus's bounds for the scan statistic (r-within-consecutive-k), on a line and a ring."""

from collections.abc import Callable
from typing import Any

from flint import arb, fmpq

from consec.bounds.evaluate import Case
from consec.bounds.formulas import Formula, Point
from consec.exact.chances import Components
from consec.exact.precision import Number
from consec.windows import short_windows

_SOURCE = "Glaz and Naus (1991), restated without the original, and proved in lesson 8"
_RING_SOURCE = "Derived in this project from Glaz and Naus's bounds, by Harris's inequality"


def _is_exact(k: int, n: int) -> bool:
    return n <= 2 * k


def _unused(point: Point) -> Number:
    raise NotImplementedError("a window's bounds need r, so its case evaluates them")


_SHORTER = "Window(r, k, 2*k - 1).reliability(q=q)"
_LONGER = "Window(r, k, 2*k).reliability(q=q)"
# For n >= 2k. A shorter line's bounds are its reliability.
_LINE_TEXTS = {
    "lower": f"{_LONGER} / (1 + 1/{_LONGER} - 1/{_SHORTER})^(n - 2*k)",
    "upper": f"{_LONGER} * (1 - {_SHORTER} + {_LONGER})^(n - 2*k)",
}
_RING_TEXTS = {
    "lower": f"{_LINE_TEXTS['lower']} * {_SHORTER}",
    "upper": f"min({_LINE_TEXTS['upper']}, {_LONGER}^floor(n/(2*k)))",
}
_OF_A_LINE = [
    Formula(f"glaz_naus_{side}", side, _SOURCE, _unused, text, is_exact=_is_exact)
    for side, text in _LINE_TEXTS.items()
]
_OF_A_RING = [
    Formula(f"ring_{side}", side, _RING_SOURCE, _unused, text, circular=True)
    for side, text in _RING_TEXTS.items()
]


def window_formulas(circular: bool) -> list[Formula]:
    """Return the lower and the upper formula for a layout."""
    return _OF_A_RING if circular else _OF_A_LINE


class WindowCase(Case):
    """One r-within-consecutive-k:F system at one q. `pair` gives (R, U), for a bound's `error`."""

    def __init__(
        self,
        r: int,
        k: int,
        n: int,
        components: Components,
        bits: int,
        pair: Callable[[Components, bool], tuple[Number, Number]],
        circular: bool = False,
    ) -> None:
        super().__init__(k, n, components, circular, bits)
        self.r = r
        self._components = components
        self._pair = pair

    def __reduce__(self) -> tuple[Any, ...]:
        sizes = self.r, self.k, self.n
        return WindowCase, (*sizes, self._components, self.bits, self._pair, self.circular)

    def formula_named(self, name: str) -> Formula:
        """Return one of the two formulas."""
        return next(formula for formula in window_formulas(self.circular) if formula.name == name)

    def _in_rationals(self, formula: Formula) -> bool:
        return self._small and self.n <= 2 * self.k and not self.circular

    def _both(self, formula: Formula) -> tuple[Number, Number]:
        """Return the bound and 1 less it."""
        if self.r > self.n or self.q == 0:
            return fmpq(1), fmpq(0)
        if self.q == 1:
            return fmpq(0), fmpq(1)
        number: Callable[[fmpq], Number] = fmpq if self._in_rationals(formula) else arb
        p = number(1 - self.q)
        q = number(self.q)
        if self.circular:
            lower, upper = short_windows.ShortLines(self.r, self.k, p, q).ring_log_bounds(self.n)
        elif self.n <= 2 * self.k:
            return short_windows.probabilities(self.r, self.k, self.n, p, q)
        else:
            lower, upper = short_windows.ShortLines(self.r, self.k, p, q).log_bounds(self.n)
        logarithm = lower if formula.side == "lower" else upper
        return logarithm.exp(), -logarithm.expm1()

    def _value(self, formula: Formula) -> Number:
        return self._both(formula)[0]

    def _complement(self, formula: Formula) -> Number:
        return self._both(formula)[1]

    def _works(self, exact: bool) -> Number:
        return self._pair(self._components, exact)[0]

    def excess(self, formula: Formula, bits: int, limit: int) -> arb:
        """Return the formula's value less R."""
        if self.q in (0, 1):
            return arb(0)
        return super().excess(formula, bits, limit)
