"""Choose the arithmetic for a chain: rationals, the compiled kernel, or balls."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from flint import arb, ctx, fmpq

from consec.chains import collatz_wielandt, plans
from consec.chains.collatz_wielandt import Root
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.limit import check_work
from consec.exact.precision import (
    LEAST_GUARD_BITS,
    Number,
    Result,
    certain_bits,
    has_accuracy,
    precisions,
    to_fraction,
    working_precision,
)
from consec.exact.proved import from_ball, recomputable
from consec.exact.request import Pair, Request
from consec.exact.sides import Side
from consec.float64.compiled import has_numba
from consec.lines.dispatch import settle

MAX_COMPILED_BITS = 84  # 22 digits, and the least guard.
# Balls of this precision hold the kernel's numbers with room to spare.
PRECISION_FOR_DOUBLES = 160
# The kernel aims this many bits further than is asked, and may fall short by that many.
_KERNEL_MARGIN = 8
_KERNEL_SHORTFALL = 4
# Less work than this is left to balls, which need not wait for numba to load.
_WORTH_COMPILING = 10**4
# Corrections in balls can take an eigenvalue this far beyond the kernel's own bits.
_MOST_CORRECTED_BITS = 400

# What is wanted of the final distribution. It is linear in it.
Value = Callable[[Vector], Number]


def can_compile(bits: int) -> bool:
    """Whether the kernel is there, and can give so many bits."""
    return bits <= MAX_COMPILED_BITS and has_numba()


def is_worth_compiling(products: float, bits: int) -> bool:
    """Whether the kernel can give so many bits, and is worth calling for so much work."""
    return products > _WORTH_COMPILING and can_compile(bits)


def spare_bits(chain: MarkovChain) -> int:
    """Return the bits that a chain loses: its relative error grows with the number of steps."""
    return chain.steps.bit_length() + 16


class Solution:
    """A chain, and the final distributions that have been found for it, for many values.

    The chain stops early if its transient probability falls below `negligible`.
    """

    def __init__(self, chain: MarkovChain, negligible: arb | int = 0) -> None:
        self.chain = chain
        self.negligible = negligible
        self._in_balls: dict[int, Vector] = {}
        self._in_the_kernel: dict[int, Vector | None] = {}
        self._exactly: tuple[Vector, Number] | None = None

    def exact(self, value: Value) -> Number:
        """Return `value` as a rational."""
        if self._exactly is None:
            self._exactly = self.chain.exact()
        final, denominator = self._exactly
        return value(final) / fmpq(denominator)

    def _by_the_kernel(self, bits: int) -> Vector | None:
        from consec.chains import compiled

        if bits not in self._in_the_kernel:
            aim = bits + _KERNEL_MARGIN
            self._in_the_kernel[bits] = compiled.enclose(self.chain, aim, self.negligible)
        return self._in_the_kernel[bits]

    def _by_balls(self) -> Vector:
        if ctx.prec not in self._in_balls:
            self._in_balls[ctx.prec] = collatz_wielandt.enclose(self.chain, self.negligible)
        return self._in_balls[ctx.prec]

    def balls(
        self,
        values: Sequence[Value],
        bits: int,
        wanted: Sequence[int] = (0,),
        is_enough: Callable[[Any], bool] = lambda _: False,
    ) -> list[arb]:
        """Return a ball for each value. The `wanted` have about so many bits, or `is_enough`."""

        def will_do(found: list[arb], bits: int) -> bool:
            return all(has_accuracy(found[i], bits) for i in wanted) or is_enough(found)

        spare = spare_bits(self.chain)
        if is_worth_compiling(plans.in_balls(self.chain).least, bits):
            with working_precision(PRECISION_FOR_DOUBLES + spare):
                final = self._by_the_kernel(bits)
                found = [] if final is None else [arb(value(final)) for value in values]
            if found and will_do(found, bits - _KERNEL_SHORTFALL):
                return found
        for precision in precisions(bits, spare):
            with working_precision(precision):
                found = [arb(value(self._by_balls())) for value in values]
            if will_do(found, bits):
                break
        return found

    def numbers(self, values: Sequence[Value], exact: bool) -> list[Number]:
        """Return the values as rationals, or as balls with the working precision's certain bits."""
        if exact:
            return [self.exact(value) for value in values]
        return self.balls(values, certain_bits(), range(len(values)))

    def result(self, value: Value, bits: int, exact: bool) -> Result:
        """Return `value` as a Fraction if `exact`, or else as an mpf of `bits` proved bits."""
        if exact:
            return to_fraction(self.exact(value))
        (ball,) = self.balls([value], bits + LEAST_GUARD_BITS)
        return recomputable(from_ball(ball, bits), partial(number, self.chain, value))


def meet(request: Request, chain: MarkovChain, value: Callable[[Side, Vector], Number]) -> Pair:
    """Enclose a system's (R, U), of which `value` gives each from the final distribution."""
    values = [partial(value, side) for side in Side]
    solution = Solution(chain, request.negligible)
    return settle(*solution.balls(values, request.bits, request.sides, request.is_met_by))


def number(chain: MarkovChain, value: Value, exact: bool) -> Number:
    """Return one value of a chain, as `Solution.numbers` does."""
    return Solution(chain).numbers([value], exact)[0]


def perron_root(chain: MarkovChain, most_work: float, most_periods: int, bits: int) -> Root | None:
    """Enclose a chain's largest eigenvalue, aiming at `bits`; None if it converges too slowly."""
    plan = plans.in_balls(chain)
    if bits <= _MOST_CORRECTED_BITS and is_worth_compiling(plan.iterating, 0):
        from consec.chains import compiled

        periods = int(most_work / plans.in_the_kernel(chain, bits).a_period)
        return compiled.perron_root(chain, min(most_periods, periods), bits)
    return collatz_wielandt.perron_root(chain, min(most_periods, int(most_work / plan.a_period)))


def visits(chain: MarkovChain, bits: int) -> tuple[Vector, arb]:
    """Return `collatz_wielandt.visits`, from the kernel if that can give so many bits."""
    work = plans.in_balls(chain).iterating
    if not is_worth_compiling(work, bits):
        check_work(work)
        return collatz_wielandt.visits(chain)
    from consec.chains import compiled

    with working_precision(PRECISION_FOR_DOUBLES + 40):
        return compiled.visits(chain, MAX_COMPILED_BITS + _KERNEL_MARGIN)
