"""Choose the quickest method for a run in dependent trials, or refuse."""

import math
from dataclasses import replace

from flint import arb, ctx, fmpq

from consec.algorithms.dependent import renewal, series
from consec.algorithms.dependent.runs import Runs
from consec.exact.patience import MAX_PRODUCTS, patience, refuse_slow
from consec.exact.precision import working_precision

# Past this working precision, it is R that is wanted, and a bound on it is of no use.
_MOST_BITS_FOR_A_BOUND = 2000
_BITS_FOR_A_STRETCH = 64


def _by_stretches(runs: Runs) -> arb:
    """Enclose R widely: each separate stretch must hold no run, whichever trial came before it."""
    stretches = max(1, int(arb(series.log_later_runs(runs)).exp().floor().mid().fmpz()) // 4)
    length = max(runs.k, runs.n // stretches)
    best = arb(0)
    for first in (fmpq(0), fmpq(1)):
        success = replace(runs.success, first=first)
        failure = replace(runs.failure, first=1 - first)
        with working_precision(_BITS_FOR_A_STRETCH):
            works, _ = series.enclose(Runs(success, failure, runs.k, length, runs.either, False))
        best = best.max(works.upper())
    return arb(0).union(best ** (runs.n // length))


def _by_first_term(runs: Runs) -> arb | None:
    """Return U if runs are so rare that their mean number gives it."""
    fails = series.by_first_term(runs)
    return fails if fails < 0.5 and fails.rel_accuracy_bits() > ctx.prec // 2 else None


def work(runs: Runs) -> float:
    """Return about the products of balls that `enclose` takes. Finding out takes little."""
    if _by_first_term(runs) is not None:
        return series.FIRST_TERM_WORK
    if renewal.by_its_root(runs) is not None:
        return renewal.ROOT_WORK
    return renewal.ROOT_WORK + min(series.work(runs), renewal.powering_work(runs))


def enclose(runs: Runs) -> tuple[arb, arb]:
    """Return balls for (R, U)."""
    fails = _by_first_term(runs)
    if fails is not None:
        return 1 - fails, fails
    works = renewal.by_its_root(runs)
    if works is not None:
        return works, 1 - works
    by_series = series.work(runs)
    by_powering = renewal.powering_work(runs)
    least = min(by_series, by_powering)
    if least > MAX_PRODUCTS * patience() and ctx.prec < _MOST_BITS_FOR_A_BOUND:
        works = _by_stretches(runs)
        if works < math.ldexp(1, -_BITS_FOR_A_STRETCH):
            return works, 1 - works
    refuse_slow(MAX_PRODUCTS, least, "the number of products")
    if by_series < by_powering:
        return series.enclose(runs)
    works = renewal.by_powering(runs)
    return works, 1 - works
