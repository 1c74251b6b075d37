"""How many states work: the coefficients N of R = sum of N_i p^i q^(n-i).

Equation numbers are those of Drăgoi, Cowell and Beiu, "Tight Bounds on the Coefficients of
Consecutive k-out-of-n:F Systems". Their N_(n,k,i) is `coefficient(k, n, i)`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpz_poly

from consec.exact.inputs import flag, refuse_past, whole
from consec.exact.precision import check_exact_size, to_fraction
from consec.exact.progress import tracked
from consec.lines.costs import check_exact_work
from consec.lines.de_moivre import all_terms, binomial, factor

# More coefficients than this would take gigabytes.
MAX_N = 30_000


def _alternating_sum(k: int, n: int, i: int, last: int) -> int:
    """Return the terms j = 0..last of (6): inclusion-exclusion over bins with k or more balls."""
    digits = min(i, n - i) * len(str(n)) if i <= n else 0
    last = min(last, (n - i) // k, i + 1)
    check_exact_work(last, digits, "use coefficient_bounds")
    indices = tracked(range(last + 1), "Terms")
    terms = ((-1) ** j * binomial(i + 1, j) * binomial(n - j * k, i) for j in indices)
    return int(sum(terms))


def _arguments(k: int, n: int, i: int) -> tuple[int, int, int]:
    n = whole(n, "n")
    return whole(k, "k", 1), n, whole(i, "i", 0, n)


def generalized_pascal(bins: int, balls: int, capacity: int) -> int:
    """Return the coefficient of z^balls in (1 + z + ... + z^capacity)^bins, equation (2).

    It counts the ways to put identical balls in a row of bins, at most `capacity` in each.

    >>> [generalized_pascal(3, balls, 2) for balls in range(8)]
    [1, 3, 6, 7, 6, 3, 1, 0]
    """
    bins, balls, capacity = whole(bins, "bins"), whole(balls, "balls"), whole(capacity, "capacity")
    if bins == 0 or balls > bins * capacity:
        return int(balls == 0)
    return _alternating_sum(capacity + 1, balls + bins - 1, bins - 1, bins)


def fewest_working(k: int, n: int) -> int:
    """Return the least i for which a line can work with i working components: floor(n/k).

    This replaces the paper's (4), which is off by one when k divides n+1.

    >>> fewest_working(3, 5), coefficient(3, 5, 1)
    (1, 1)
    """
    return whole(n, "n") // whole(k, "k", 1)


def coefficient(k: int, n: int, i: int) -> int:
    """Return the number of working states of a line with i working components (Theorem 1).

    >>> coefficient(3, 16, 8)
    2907
    """
    k, n, i = _arguments(k, n, i)
    return generalized_pascal(i + 1, n - i, k - 1)


def closed_form(k: int, n: int, i: int) -> int | None:
    """Return `coefficient(k, n, i)` from at most three terms, or None where the paper has none.

    The forms are the corrected (4), then (10), (11), and (5), (8) and (9) for i > n - 3k.

    >>> closed_form(3, 16, 8), closed_form(3, 16, 7)
    (2907, None)
    """
    k, n, i = _arguments(k, n, i)
    if i < fewest_working(k, n):
        return 0
    if k == 2:
        check_exact_size((n - i) * len(str(n)), "choose a smaller n")
        return int(binomial(i + 1, n - i))
    return _alternating_sum(k, n, i, 2) if i > n - 3 * k else None


def coefficient_bounds(k: int, n: int, i: int, *, clipped: bool = True) -> tuple[int, int]:
    """Return (L, U) of (17) and (16), or with clipped=False the raw sums of (15).

    They are Bonferroni bounds, so they hold for every k, n and i, not only in the paper's range.

    >>> coefficient_bounds(3, 16, 7), coefficient(3, 16, 7)
    ((0, 1072), 1016)
    """
    k, n, i = _arguments(k, n, i)
    clipped = flag(clipped, "clipped")
    every, lower, upper = (_alternating_sum(k, n, i, last) for last in range(3))
    return (max(0, lower), min(every, upper)) if clipped else (lower, upper)


def all_coefficients(k: int, n: int, circular: bool) -> list[int]:
    """Return N_0..N_n of an F system: de Moivre's series in powers of q, then one Taylor shift.

    Putting q = 1/(1+x) turns (1+x)^n R into the sum of N_i x^i.
    """
    refuse_past(MAX_N, n, "for all coefficients, n", "use consec.coefficients.coefficient")
    works = fmpz_poly([1])
    if k <= n:
        works -= _failure_polynomial(k, n, circular and k < n)
    shifted = fmpz_poly([works[i] for i in range(n, -1, -1)])(fmpz_poly([1, 1]))
    return [int(shifted[i]) for i in range(n + 1)]


def _failure_polynomial(k: int, n: int, circular: bool) -> fmpz_poly:
    """Return U in powers of q. The series is linear in p, and a polynomial in -p q^k."""
    p, total = fmpz_poly([1, -1]), fmpz_poly([])
    for value, weight in ((0, 1 - p), (1, p)):
        series = [factor(k, n, j, value, circular) for j in range(1, all_terms(k, n) + 1)]
        total += weight * fmpz_poly(series)(-p.left_shift(k))
    return total.left_shift(k) + fmpz_poly([int(circular)]).left_shift(n)


def signature(counts: Sequence[int]) -> list[Fraction]:
    """Return the probability that the i-th failure is fatal, from the coefficients N_0..N_n."""
    n = len(counts) - 1
    surviving = (fmpq(counts[n - failed], binomial(n, failed)) for failed in range(n + 1))
    return [to_fraction(before - after) for before, after in pairwise(surviving)]
