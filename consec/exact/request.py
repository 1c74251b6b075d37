"""What is asked of a system's routes, and whether the balls that they give will do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb

from consec.exact.chances import Components
from consec.exact.precision import (
    LEAST_GUARD_BITS,
    Number,
    has_accuracy,
    precisions,
    working_precision,
)
from consec.exact.sides import BOTH, Side
from consec.exact.trials import Trials

_UNDERFLOW = arb(2) ** -1100
FLOAT_BITS = 54

# The reliability and the unreliability, as rationals or as balls.
Pair: TypeAlias = tuple[Number, Number]


@dataclass(frozen=True)
class Request:
    """What is asked of a system: balls in which the `sides` have `bits` certain bits."""

    probabilities: Components | Trials
    bits: int
    sides: Sequence[Side] = BOTH
    # Wider balls will do if they pass this test, as they may for a comparison.
    is_enough: Callable[[Pair], bool] | None = None

    def is_met_by(self, pair: Pair) -> bool:
        """Whether these balls will do."""
        if all(has_accuracy(pair[side], self.bits) for side in self.sides):
            return True
        return self.is_enough is not None and self.is_enough(pair)

    def if_met_by(self, pair: Pair | None) -> Pair | None:
        """Return the balls if they will do, and otherwise None."""
        return pair if pair is not None and self.is_met_by(pair) else None

    @property
    def negligible(self) -> arb:
        """A reliability below which an upper bound on it will do, as when only U is asked; or 0."""
        for level in (arb(2) ** -(self.bits + LEAST_GUARD_BITS), _UNDERFLOW / 2):
            if self.is_met_by((arb(0).union(level), arb(1, level))):
                return level
        return arb(0)

    def swapped(self) -> Request:
        """Return the same request of the dual system, which works just when this one has failed."""
        is_enough = self.is_enough
        sides = [side.opposite for side in self.sides]
        swapped = (lambda pair: is_enough(pair[::-1])) if is_enough else None
        return Request(self.probabilities.swapped(), self.bits, sides, swapped)

    def at_rising_precision(self, compute: Callable[[], Pair], spare: int) -> Pair:
        """Compute the balls until they will do. `spare` is a guess at the bits that this loses."""
        for precision in precisions(self.bits, spare):
            with working_precision(precision):
                works, fails = map(arb, compute())
                if self.is_met_by((works, fails)):
                    break
        return works, fails


# One method of enclosing R and U in balls. It gives None if it cannot meet the request.
Route: TypeAlias = Callable[[Request], Pair | None]


def is_enough_for_floats(pair: Pair) -> bool:
    """Whether the smaller probability has a float's digits, or underflows. It gives the larger."""
    smaller = min(pair, key=arb.upper)
    return has_accuracy(smaller, FLOAT_BITS) or bool(smaller < _UNDERFLOW)
