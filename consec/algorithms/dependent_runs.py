"""The chance of no run of k in n trials, each of which depends on the one before.

Runs of the two outcomes alternate, so the trials renew and R obeys a recurrence with no negative
coefficient. Every chance is strictly between 0 and 1, and 3 <= k <= n. docs/accuracy.md derives it,
under "Dependent runs".
"""

from dataclasses import dataclass

from flint import arb, arb_poly, ctx, fmpq

from consec.algorithms import fiduccia
from consec.algorithms.fixed_point import FixedPointRing
from consec.exact.patience import MAX_PRODUCTS, refuse_slow, spend

_MOST_NEWTON_STEPS = 200


@dataclass(frozen=True)
class Outcome:
    """The chances that the first trial has this outcome, and that a trial repeats it."""

    first: fmpq
    stay: fmpq

    def open_run(self, k: int) -> arb_poly:
        """Return the generating function of a run shorter than k that ends the trials."""
        stay = arb(self.stay)
        return arb_poly([0, *(stay**length for length in range(k - 1))])

    def closed_run(self, k: int) -> arb_poly:
        """Return the same for one that the other outcome follows."""
        return self.open_run(k) * arb(1 - self.stay)

    def joined_runs(self, k: int) -> arb_poly:
        """Return the same for a ring's first and last runs, which together are shorter than k."""
        stay = arb(self.stay)
        ways = [(length - 1) * stay ** (length - 2) for length in range(2, k)]
        return arb_poly(ways).left_shift(2) * arb(1 - self.stay)


def _power(x: fmpq, exponent: int) -> arb:
    """Return a power of a number of either sign, however large the exponent."""
    size = arb(abs(x)) ** exponent
    return -size if x < 0 and exponent % 2 else size


def _mean_runs(own: Outcome, other: Outcome, k: int, n: int, circular: bool) -> arb:
    """Return the mean number of runs of k or more; and on a ring, of shorter two that join so."""
    stay = arb(own.stay)
    leave = arb(1 - own.stay)
    enter = arb(1 - other.stay)
    memory = own.stay + other.stay - 1
    in_the_long_run = leave / (leave + enter)  # The chance of the other outcome.
    places = n - k
    fading = (1 - _power(memory, places)) / (leave + enter)
    others = places * in_the_long_run + (arb(other.first) - in_the_long_run) * fading
    mean = (arb(own.first) + others * enter) * stay ** (k - 1)
    for length in range(k, min(2 * k - 1, n)) if circular else ():
        other_again = in_the_long_run + (1 - in_the_long_run) * _power(memory, n - length - 1)
        ends = arb(own.first) * leave * other_again * enter * stay ** (length - 2)
        mean += (2 * k - 1 - length) * ends
    return mean


def by_first_order(
    success: Outcome, failure: Outcome, k: int, n: int, either: bool, circular: bool
) -> arb:
    """Enclose U by Bonferroni's inequalities. It is narrow if runs are rare."""
    counted = [(success, failure), (failure, success)] if either else [(success, failure)]
    at_most = n * sum(arb(own.stay) ** (k - 2) for own, _ in counted)
    if not at_most < 1:
        return arb(0).union(1)
    mean = sum((_mean_runs(own, other, k, n, circular) for own, other in counted), arb(0))
    return mean.union(mean - at_most**2)


def _generating_function(
    success: Outcome, failure: Outcome, k: int, either: bool, circular: bool
) -> tuple[arb_poly, arb_poly]:
    """Return N and C such that R is the coefficient of x^n in N/(1 - C)."""
    if either:
        numerator = arb_poly([])
        for own, other in ((success, failure), (failure, success)):
            ends = own.joined_runs(k) if circular else own.closed_run(k) * own.open_run(k)
            two_runs = own.closed_run(k) * other.open_run(k)
            numerator += arb(own.first) * (two_runs + ends * other.closed_run(k))
        return numerator, success.closed_run(k) * failure.closed_run(k)
    # With runs of failures free, the trials renew at every failure.
    x = arb_poly([0, 1])
    enter = arb(1 - failure.stay)
    from_a_failure = x + enter * x * success.open_run(k)
    from_a_success = success.closed_run(k) * from_a_failure
    if circular:
        from_a_success = x * (success.closed_run(k) + enter * success.joined_runs(k))
    numerator = arb(failure.first) * from_a_failure + arb(success.first) * from_a_success
    return numerator, x * (arb(failure.stay) + enter * success.closed_run(k))


def _just_below_the_root(cycle: arb_poly) -> arb:
    """Propose an exact z with C(z) just below 1. log C is convex in log z, which suits Newton."""
    slope = cycle.derivative()
    z = arb(1)
    for _ in range(_MOST_NEWTON_STEPS):
        value = cycle(z)
        step = value.log() * value / (z * slope(z))
        z = (z * (-step).exp()).mid()
        if not abs(step.mid()) > arb(2) ** (-ctx.prec // 2):
            break
    return (z * (1 - arb(2) ** (24 - ctx.prec))).mid()


def _scaled(poly: arb_poly, z: arb) -> list[arb]:
    return [coefficient * z**power for power, coefficient in enumerate(poly.coeffs())]


def powering_work(k: int, n: int, either: bool) -> float:
    """Return about the products of balls that `by_powering` takes, at the working precision."""
    order = 2 * k if either else k
    return float(12 * order * (n.bit_length() + 4) * max(1, ctx.prec / 250) ** 1.3)


def by_powering(
    success: Outcome, failure: Outcome, k: int, n: int, either: bool, circular: bool
) -> arb:
    """Enclose R. Its terms are scaled to stay near 1, as fixed point needs."""
    spend(powering_work(k, n, either))
    numerator, cycle = _generating_function(success, failure, k, either, circular)
    z = _just_below_the_root(cycle)
    coefficients = _scaled(cycle, z)[1:]
    if not sum(coefficients) < 1:
        return arb("nan")
    # The term u(m) of 1/(1 - C) is the last coefficient of x^(m + order - 1) in this ring.
    ring = FixedPointRing(coefficients)
    ahead = _scaled(numerator, z)[: n + 1]
    power = fiduccia.power_of_x(ring, n - len(ahead) + ring.order)
    product = ring.multiply(power, ring.element(ahead[::-1]))
    return ring.coefficients(product)[-1] / z**n


def enclose(
    success: Outcome, failure: Outcome, k: int, n: int, either: bool, circular: bool
) -> tuple[arb, arb]:
    """Return balls for (R, U)."""
    fails = by_first_order(success, failure, k, n, either, circular)
    if fails < 0.5 and fails.rel_accuracy_bits() > ctx.prec // 2:
        return 1 - fails, fails
    refuse_slow(MAX_PRODUCTS, powering_work(k, n, either), "the number of products")
    works = by_powering(success, failure, k, n, either, circular)
    return works, 1 - works
