"""What each algorithm would cost: which is cheapest, and what is refused."""

import math

from flint import fmpq

from consec.exact.advice import option
from consec.exact.chances import Components
from consec.exact.inputs import refuse_past
from consec.exact.limit import check_work
from consec.exact.precision import check_exact_size, exact_digits, log
from consec.lines import de_moivre

# Past these, a method's matrices or polynomials would not fit in memory.
MAX_MARKOV_K = 2000
MAX_FIDUCCIA_K = 10**6
# A product of whole numbers takes as long as a product of balls for every so many of their digits.
_DIGITS_A_PRODUCT = 400


def _series_plan(k: int, n: int, q: fmpq, bits: int) -> tuple[int, float]:
    """Estimate the terms of de Moivre's series, and the bits lost as they cancel."""
    log_first = math.log(n) + log(1 - q) + k * log(q)
    lost = 3 * math.exp(min(log_first, 30.0))
    if k * (1 - q) < 1:  # R falls by about kp with every k components, while the terms do not.
        lost += n // k * (math.log2(1 + math.log(k)) - log(k * (1 - q)) / math.log(2))
    lost = min(lost, n // k * (2 - log(1 - q) / math.log(2)))
    return de_moivre.terms_needed(k, n, log_first, bits + int(lost)), lost


def _roots_needed(k: int, n: int, q: fmpq, bits: int) -> float:
    """Estimate the roots to find, from |y_j|^k = p q^k / |1 - y_j| and |1 - y_j| >= about j/k."""
    gap = min(1.0, (1 - min(0.0, log(k * (1 - q))) * 1.3) / k)  # About 1 - y_0, or above it.
    growth = math.expm1(min(60.0, 2 * k / n * (bits * math.log(2) + math.log(k))))
    return min(k // 2, k * gap * math.sqrt(growth) / (2 * math.pi)) + 2


def non_identical_work(k: int, n: int, period: int, circular: bool) -> dict[str, float]:
    """Return about the products of balls that each method takes for non-identical components."""
    powering = period * k * k + k**3 * n.bit_length() // 16
    return {
        "recurrence": 3 * n * (k if circular else 1),
        "markov": 3 * powering if k <= MAX_MARKOV_K and period < n else math.inf,
    }


def _slowdown(bits: float) -> float:
    """Return the further work in a product of long balls."""
    return 2.5 * math.pow(bits / 3000, 1.5)


def _work_in_balls(method: str, k: int, n: int, q: fmpq, bits: int) -> float:
    """Return about the products that a method for i.i.d. components takes. The fit is rough."""
    size = n.bit_length()
    if method == "de_moivre":
        terms, lost = _series_plan(k, n, q, bits)
        terms = min(terms, 10**9)
        return terms * (7.5 + _slowdown(bits + lost) + 8 * _slowdown(terms * size))
    if method == "roots":
        return _roots_needed(k, n, q, bits) * (250 + 600 * _slowdown(bits + size))
    return 150 + size * (62.5 + k * (7.5 + 40 * _slowdown(bits + 2 * size)))


def choose(k: int, n: int, components: Components, bits: int | None, circular: bool = False) -> str:
    """Return the method that "auto" runs, for `bits` certain bits or (None) an exact result."""
    if not components.identical:
        # Exact numbers grow as they are squared, so a ring gains less by it.
        work = non_identical_work(k, n, len(components.p), circular and bits is not None)
        return min(work, key=work.__getitem__)
    if bits is None:
        return "de_moivre" if n <= 100 * k * k else "fiduccia"
    q = components.q[0]
    if _series_plan(k, n, q, bits)[0] <= 8:  # This includes every U too small to be 1 - R.
        return "de_moivre"
    return min(("de_moivre", "roots", "fiduccia"), key=lambda x: _work_in_balls(x, k, n, q, bits))


def check_limits(
    method: str, k: int, n: int, components: Components, circular: bool, bits: int | None
) -> None:
    """Refuse at once what `method` could not finish."""
    instead = "use method='auto'" if components.identical else "use sweep(per_component=True)"
    period = len(components.p)
    work: float
    if method == "enumerate":
        work = n * 2 ** min(n, 100)
    elif method == "recurrence":
        work = 3 * n * (k if circular and not components.identical else 1)
    elif method == "markov":
        refuse_past(MAX_MARKOV_K, k, "for method='markov', k", "use method='auto'")
        work = k * k * period + k**3 * n.bit_length() // 16
        if n <= k * period:
            work = k * n * (k if circular else 1)
    elif bits is None:
        work = de_moivre.all_terms(k, n) if method == "de_moivre" else 1000 * k
    else:
        work = _work_in_balls(method, k, n, components.q[0], bits)
    if method == "fiduccia":
        refuse_past(MAX_FIDUCCIA_K, k, "for method='fiduccia', k", instead)
    check_work(work, instead)
    if bits is None:
        check_exact_work(100 * work if method == "markov" else work, exact_digits(components.p, n))


def check_exact_work(steps: float, digits: float, instead: str = "") -> None:
    """Refuse rational arithmetic that is too large to hold, or too long to wait for."""
    check_exact_size(digits, instead)
    check_work(steps * digits / _DIGITS_A_PRODUCT, instead or f"ask for {option('digits')} instead")
