"""What each algorithm would cost: which is cheapest, and what is refused."""

import math

from flint import fmpq

from consec.algorithms import de_moivre
from consec.exact.chances import Components
from consec.exact.inputs import refuse_past
from consec.exact.precision import check_exact_size, exact_digits, log

MAX_ENUMERATED = 22
MAX_STEPS = 3 * 10**7
MAX_TERMS = 20_000
MAX_ROOTS = 20_000
MAX_MARKOV_K = 500
MAX_FIDUCCIA_K = 10**5
MAX_EXACT_WORK = 2 * 10**11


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


def unequal_work(k: int, n: int, period: int, circular: bool) -> dict[str, float]:
    """Return about the products of balls that each method takes for unequal components."""
    powering = period * k * k + k**3 * n.bit_length() // 16
    return {
        "recurrence": 3 * n * (k if circular else 1),
        "markov": 3 * powering if k <= MAX_MARKOV_K and period < n else math.inf,
    }


def choose(k: int, n: int, components: Components, bits: int | None, circular: bool = False) -> str:
    """Return the method that "auto" runs, for `bits` certain bits or (None) an exact result."""
    if not components.identical:
        # Exact numbers grow as they are squared, so a ring gains less by it.
        work = unequal_work(k, n, len(components.p), circular and bits is not None)
        return min(work, key=work.__getitem__)
    if bits is None:
        return "de_moivre" if n <= 100 * k * k else "fiduccia"
    # Costs in microseconds, fitted roughly. They decide the speed alone, never the digits.
    q, size = components.q[0], n.bit_length()

    def product(precision: float) -> float:
        return float((precision / 3000) ** 1.5)

    terms, lost = _series_plan(k, n, q, bits)
    if terms <= 8:  # This includes every U too small to be found as 1 - R.
        return "de_moivre"
    costs = {
        "de_moivre": min(terms, 10**9)
        * (3 + product(bits + lost) + product(min(terms, 10**9) * size) * 8),
        "roots": _roots_needed(k, n, q, bits) * (100 + 600 * product(bits + size)),
        "fiduccia": 60 + size * (25 + k * (3 + 40 * product(bits + 2 * size))),
    }
    return min(costs, key=costs.__getitem__)


def check_limits(
    method: str, k: int, n: int, components: Components, circular: bool, bits: int | None
) -> None:
    """Refuse at once what `method` could not finish."""
    digits = exact_digits(components.p, n) if bits is None else 0
    check_exact_size(digits)
    instead = "use method='auto'" if components.identical else "use sweep(per_component=True)"
    if 1 < len(components.p) < n and method == "recurrence":
        instead = f"a pattern reaches any n by method='markov', for k up to {MAX_MARKOV_K}"
    passes = k if circular and not components.identical else 1
    if method == "enumerate":
        refuse_past(MAX_ENUMERATED, n, "for method='enumerate', n", "use method='auto'")
        work = 2**n
    elif method == "recurrence":
        work = n * passes
        refuse_past(MAX_STEPS, work, "for method='recurrence', the number of steps", instead)
    elif method == "markov":
        refuse_past(MAX_MARKOV_K, k, "for method='markov', k", "use method='auto'")
        period = len(components.p)
        work = k * (k * period if n > k * period else n * (k if circular else 1))
        refuse_past(MAX_STEPS, work, "for method='markov', the number of steps", instead)
        work = 100 * (work + k**3)
    elif method == "fiduccia":
        refuse_past(MAX_FIDUCCIA_K, k, "for method='fiduccia', k", instead)
        work = 1000 * k
    elif method == "de_moivre":
        q = components.q[0]
        work = de_moivre.all_terms(k, n) if bits is None else _series_plan(k, n, q, bits)[0]
        refuse_past(MAX_TERMS, work, "for method='de_moivre', the number of terms", instead)
    else:
        work = int(_roots_needed(k, n, components.q[0], bits or 0))
        refuse_past(MAX_ROOTS, work, "for method='roots', the number of roots", instead)
    check_exact_work(work, digits)


def check_exact_work(steps: float, digits: float) -> None:
    """Refuse rational arithmetic that is too large to hold, or too long to wait for."""
    check_exact_size(digits)
    what = "for an exact result, the work in steps times digits"
    refuse_past(MAX_EXACT_WORK, steps * digits, what, "use digits= instead")
