"""Windows of i.i.d. components on a line of at most 2k, and what they prove for longer ones.

An F system fails when r of k neighbours have failed. Nothing here has states, so k may be large.
docs/proofs.md derives it all, under "Windows of any size".
"""

from functools import cache, lru_cache
from itertools import accumulate

from flint import arb, ctx, fmpq

from consec.exact.precision import Number, working_precision

# It holds several lists of r balls, whatever k is. Longer ones would take gigabytes.
MAX_R = 10**6
# A logarithm further out than this is too costly to take the exponential of.
_FAR = 10**200
# Bounds that agree to less than half of so many bits are apart for another reason than rounding.
_AMPLE_PRECISION = 512


def _falling_tail(trials: int, most: int, odds: arb) -> arb:
    """Return P(more than `most` failures) / P(exactly `most`). Its terms must fall."""
    negligible = odds / (most + 1) / trials * arb(2) ** -ctx.prec
    term = arb(1)
    tail = arb(0)
    failures = most
    while failures < trials and not term < negligible:
        term *= odds * (trials - failures) / (failures + 1)
        tail += term
        failures += 1
    left_out = (trials - failures) * term
    return tail + arb(0).union(left_out)


def _none_fail(trials: int, p: Number, q: Number) -> Number:
    """Return p^trials. Where p is near 1, its ball has lost digits that q still has."""
    if isinstance(q, arb) and q < p:
        return (trials * (-q).log1p()).exp()
    return p**trials


def _binomial(trials: int, most: int, p: Number, q: Number) -> list[Number]:
    """Return the probabilities of 0 to `most` failures, and last of any more; for 0 < p < 1."""
    probabilities = [_none_fail(trials, p, q)]
    odds = q / p
    for failures in range(min(trials, most)):
        probabilities.append(probabilities[-1] * odds * (trials - failures) / (failures + 1))
    if trials <= most:
        return probabilities
    if isinstance(odds, arb) and odds * (trials - most) < most + 1:
        return [*probabilities, probabilities[-1] * _falling_tail(trials, most, odds)]
    # The next term is as great as any of these, so little cancels.
    return [*probabilities, 1 - sum(probabilities)]


def probabilities(r: int, k: int, n: int, p: Number, q: Number) -> tuple[Number, Number]:
    """Return (R, U) for n <= 2k, by the reflection principle.

    With j = n - k, every window holds the middle k - j components. If they leave room for s more
    failures, the ends must have fewer than s each, and no window in between may reach s.

    >>> probabilities(3, 5, 10, fmpq(1, 2), fmpq(1, 2))
    (93/512, 419/512)
    """
    j = max(0, n - k)
    in_the_middle = _binomial(n - 2 * j, r, p, q)
    in_an_end = _binomial(j, r, p, q)
    at_most = list(accumulate(in_an_end))
    at_least = list(accumulate(reversed(in_an_end)))[::-1]
    summed = [0, *accumulate(at_most)]
    works = 0 * p
    fails = sum(in_the_middle[r:], 0 * p)
    for failures, probability in enumerate(in_the_middle[:r]):
        s = r - failures
        if s > j:
            works += probability
            continue
        in_between = in_an_end[s] * summed[s - 1]
        works += probability * (at_most[s - 1] ** 2 - in_between)
        fails += probability * (at_least[s] * (1 + at_most[s - 1]) + in_between)
    return works, fails


def _log_of(works: arb, fails: arb) -> arb:
    return (-fails).log1p() if fails < works else works.log()


def between(log_lower: arb, log_upper: arb) -> tuple[arb, arb]:
    """Return balls for (R, U), from the logarithms of two bounds on R."""
    if not log_lower > -_FAR:
        return arb(0).union(log_upper.exp()), arb(1).union(-log_upper.expm1())
    works = log_lower.exp().union(log_upper.exp())
    return works, (-log_lower.expm1()).union(-log_upper.expm1())


class ShortLines:
    """The lines of at most 2k, for one window and one probability. Each is worked out only once."""

    def __init__(self, r: int, k: int, p: arb, q: arb) -> None:
        self.k = k
        self._probabilities = cache(lambda n: probabilities(r, k, n, p, q))

    def _log_reliability(self, n: int) -> arb:
        return _log_of(*self._probabilities(n))

    def first_failure(self) -> tuple[arb, arb, arb]:
        """Return f = P(it first fails at component 2k), log R(2k-1) and log R(2k)."""
        shorter = self._probabilities(2 * self.k - 1)
        longer = self._probabilities(2 * self.k)
        f = longer[1] - shorter[1] if longer[1] < longer[0] else shorter[0] - longer[0]
        return f, _log_of(*shorter), _log_of(*longer)

    def log_bounds(self, n: int) -> tuple[arb, arb]:
        """Return the logarithms of Glaz and Naus's lower and upper bounds on R, for n >= 2k.

        R(2k) / (1 + f / (R(2k-1) R(2k)))^(n-2k) <= R(n) <= R(2k) (1 - f)^(n-2k).
        """
        f, log_shorter, log_longer = self.first_failure()
        further = n - 2 * self.k
        lower = log_longer - further * (f / (log_shorter + log_longer).exp()).log1p()
        upper = log_longer + further * (-f).log1p()
        return lower, upper

    def _line_log_bounds(self, n: int) -> tuple[arb, arb]:
        """Return the logarithms of the best two bounds on a line's R, for any n."""
        stretch = 2 * self.k
        if n <= stretch:
            logarithm = self._log_reliability(n)
            return logarithm, logarithm
        lower, upper = self.log_bounds(n)
        # Each separate stretch must work on its own.
        separate = n // stretch * self._log_reliability(stretch)
        return lower, separate if separate < upper else upper

    def line_enclosure(self, n: int) -> tuple[arb, arb]:
        """Return balls for (R, U) on a line. They are narrow if failure is rare or sure."""
        return between(*self._line_log_bounds(n))

    def ring_log_bounds(self, n: int) -> tuple[arb, arb]:
        """Return the logarithms of a lower and an upper bound on R, for a ring of n > k.

        A ring has its line's windows, and k - 1 more across the join. Those lie on a few short
        arcs, and by Harris's inequality R is at least the product of the line's and the arcs'.
        """
        lower, upper = self._line_log_bounds(n)
        length = min(n, 2 * self.k - 1)
        windows_on_an_arc = length - self.k + 1
        arcs = int(fmpq(self.k - 1, windows_on_an_arc).ceil())
        return lower + arcs * self._log_reliability(length), upper

    def ring_enclosure(self, n: int) -> tuple[arb, arb]:
        """Return balls for (R, U) on a ring of n > k, as `line_enclosure` does on a line."""
        k = self.k
        by_its_line = between(*self.ring_log_bounds(n))
        one_window = self._probabilities(k)[1]
        if n < 2 * k or not n * one_window < 0.01:
            return by_its_line
        f, _, _ = self.first_failure()
        # Count the failed windows that follow k sound ones, by Bonferroni's inequalities.
        pairs = n * k * one_window**2 + (n * f) ** 2 / 2
        # A ring fails with no such window only if one of every k neighbouring windows has failed.
        with_no_start = (k * one_window) ** (n // (2 * k))
        fails = (n * f - pairs).union(n * f + with_no_start)
        if by_its_line[1].rad() < fails.rad():
            return by_its_line
        return 1 - fails, fails


@lru_cache(maxsize=32)
def _enclosure(r: int, k: int, n: int, q: fmpq, circular: bool, precision: int) -> tuple[arb, arb]:
    with working_precision(precision + min(k, n).bit_length()):  # These cancel in `first_failure`.
        lines = ShortLines(r, k, arb(1 - q), arb(q))
        return lines.ring_enclosure(n) if circular else lines.line_enclosure(n)


def enclosure(r: int, k: int, n: int, q: fmpq, circular: bool) -> tuple[arb, arb]:
    """Return balls for (R, U), at the working precision unless the bounds are too far apart for it.

    One value may ask for them at several precisions, so an ample one comes first, and is kept.
    """
    ample = _AMPLE_PRECISION + 2 * n.bit_length()
    pair = _enclosure(r, k, n, q, circular, ample)
    if ctx.prec <= ample or all(side.rel_accuracy_bits() < _AMPLE_PRECISION // 2 for side in pair):
        return pair
    return _enclosure(r, k, n, q, circular, ctx.prec)
