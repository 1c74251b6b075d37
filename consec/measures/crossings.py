"""Find when rising functions of time cross zero, in few values and with no unit of time assumed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from consec.exact.chances import Floats

Indices: TypeAlias = NDArray[np.int64]
# Given times, and for each the number of its function, it returns their finite values.
Margins: TypeAlias = Callable[[Floats, Indices], Floats]

# A time is handled as the bits of its float, which sort as floats do.
_INFINITY = int(np.array(np.inf).view(np.int64))
_AN_OCTAVE = 1 << 52


def _as_bits(times: Floats) -> Indices:
    return times.view(np.int64)


def _as_times(bits: Indices) -> Floats:
    return bits.view(np.float64)


@dataclass
class _Brackets:
    """For each function, a time at which it is negative, and a later one at which it is not."""

    margins: Margins
    low: Indices
    high: Indices

    def note(self, times: Floats, which: Indices) -> Floats:
        """Return the margins at these times, and narrow the brackets by them."""
        margins = self.margins(times, which)
        passed = margins >= 0
        bits = _as_bits(np.ascontiguousarray(times))
        is_inside = (self.low[which] < bits) & (bits < self.high[which])
        self.high[which] = np.where(is_inside & passed, bits, self.high[which])
        self.low[which] = np.where(is_inside & ~passed, bits, self.low[which])
        return margins

    @property
    def are_finite(self) -> NDArray[np.bool_]:
        """Whether both ends are positive and finite."""
        return (self.low > 0) & (self.high < _INFINITY)

    def bisect(self, centre: Indices, reach: int, until_finite: bool) -> None:
        """Halve the brackets, but never look further from `centre` than a reach that doubles."""
        while True:
            is_open = self.high - self.low > 1
            which = np.flatnonzero(is_open & ~self.are_finite if until_finite else is_open)
            if not len(which):
                return
            low = self.low[which]
            high = self.high[which]
            offset = np.clip(high - (high - low) // 2 - centre[which], -reach, reach)
            self.note(_as_times(np.clip(centre[which] + offset, low + 1, high - 1)), which)
            reach = min(2 * reach, _INFINITY)

    def interpolate(self, tolerance: float) -> Floats:
        """Return times at which the functions are within `tolerance` of 0, or as near as can be."""
        from scipy.optimize.elementwise import find_root

        found = _as_times(self.high.copy())
        which = np.flatnonzero(self.are_finite)
        low = _as_times(self.low[which])
        high = _as_times(self.high[which])

        def times(share: Floats, low: Floats, high: Floats) -> Floats:
            """Return the times that lie this share of the way, on a logarithmic scale."""
            between = np.clip(np.exp(np.log(low) * (1 - share) + np.log(high) * share), low, high)
            return np.select([share <= 0, share >= 1], [low, high], between)

        def margins(share: Floats, low: Floats, high: Floats, which: Indices) -> Floats:
            return self.note(times(share, low, high), which.astype(np.int64))

        if len(which):
            tolerances = {"xatol": 1e-15, "fatol": tolerance}
            root = find_root(margins, (0.0, 1.0), args=(low, high, which), tolerances=tolerances)
            found[which] = np.where(np.isfinite(root.x), times(root.x, low, high), high)
        return found


def _bracketed(margins: Margins, count: int, typical: float) -> _Brackets:
    """The search widens from a typical time, since some of scipy's lives are wrong far away."""
    brackets = _Brackets(margins, np.full(count, -1), np.full(count, _INFINITY))
    brackets.note(np.zeros(count), np.arange(count))  # Halving would take long to come to 0.
    brackets.bisect(_as_bits(np.full(count, typical)), _AN_OCTAVE, until_finite=True)
    return brackets


def rough_times(margins: Margins, count: int, typical: float, tolerance: float) -> Floats:
    """Return for each function a time at which it is within `tolerance` of 0; or infinity."""
    return _bracketed(margins, count, typical).interpolate(tolerance)


def first_times(margins: Margins, count: int, typical: float) -> Floats:
    """Return for each function the first float at which it is not negative; or infinity."""
    brackets = _bracketed(margins, count, typical)
    close_by = brackets.interpolate(1e-15)
    brackets.bisect(_as_bits(close_by), 1, until_finite=False)
    return _as_times(brackets.high)
