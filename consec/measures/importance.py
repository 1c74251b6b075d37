"""How much each component matters."""

from collections.abc import Callable
from functools import partial
from itertools import cycle, islice

import mpmath
from flint import arb, fmpq

from consec.exact.advice import simulation
from consec.exact.chances import Components, Probabilities, read_components
from consec.exact.inputs import one_of, refuse_past
from consec.exact.precision import (
    Number,
    Result,
    answers,
    exact_digits,
    result_bits,
)
from consec.exact.proved import recomputable
from consec.lines import dispatch
from consec.lines.pivots import Cases, Component
from consec.measures.protocol import Measurable

# A step keeps its balls, and more would not fit in memory.
MAX_STEPS = 2 * 10**8
# No measure is negative, so this can stand for infinity among balls and rationals.
INFINITE = -1

# Each takes q, the probabilities that the component is critical and that the system is lost
# regardless, and the unreliability. It returns a quotient as (top, bottom).
MEASURES: dict[str, Callable[..., tuple[Number, Number]]] = {
    "birnbaum": lambda q, critical, lost, fails: (critical, 1),
    "criticality": lambda q, critical, lost, fails: (q * critical, fails),
    "improvement_potential": lambda q, critical, lost, fails: (q * critical, 1),
    "risk_achievement_worth": lambda q, critical, lost, fails: (lost + critical, fails),
    "risk_reduction_worth": lambda q, critical, lost, fails: (fails, lost),
    "structural": lambda q, critical, lost, fails: (critical, 1),
}
_SHORT_NAMES = {"raw": "risk_achievement_worth", "rrw": "risk_reduction_worth"}


def check_size(system: Measurable) -> int:
    """Return the steps that `pivot_cases` takes, or refuse them."""
    steps = system.pivot_steps()
    instead = (
        "for each component that matters, compare the reliability with it working and with it "
        f"failed, or if that is refused too, two runs of {simulation()}"
    )
    refuse_past(MAX_STEPS, steps, "for importance, the number of steps", instead)
    return steps


def measure_named(measure: str) -> str:
    """Return a measure's full name."""
    one_of(measure, "measure", [*MEASURES, *_SHORT_NAMES])
    return _SHORT_NAMES.get(measure, measure)


def value_of(measure: str, q: Number, critical: Number, lost: Number, fails: Number) -> Number:
    """Return one component's measure, or `INFINITE`."""
    top, bottom = MEASURES[measure](q, critical, lost, fails)
    is_zero = bottom == 0  # A ball that only holds zero is neither equal nor non-identical to it.
    if not is_zero:
        return top / bottom
    if top == 0 or measure != "risk_reduction_worth":
        raise ValueError(
            f"measure={measure!r} is undefined here: it is relative to the unreliability, "
            "and this system cannot fail"
        )
    return INFINITE


def _quotient(measure: str, component: Component, cases: Cases) -> tuple[Number, Number]:
    _, q = component
    _, critical, lost = cases
    return MEASURES[measure](q, critical, lost, lost + q * critical)


def _values(system: Measurable, components: Components, measure: str, exact: bool) -> list[Number]:
    """Return the measure of each component, as rationals or as balls."""
    steps = check_size(system)
    if exact:
        dispatch.check_exact_work(3000 * steps, exact_digits(components.p, system.n))
    number: Callable[[Number], Number] = fmpq if exact or not system.has_own_pivots else arb
    # Long rationals are slow to convert, so each is converted once, before the pattern repeats.
    period = [(number(p), number(q)) for p, q in zip(components.p, components.q, strict=True)]
    pairs = list(islice(cycle(period), system.n))
    values = []
    for (_, q), (_, critical, lost) in zip(pairs, system.pivot_cases(pairs), strict=True):
        values.append(value_of(measure, q, number(critical), number(lost), lost + q * critical))
    return values


def results_of(
    values: Callable[[bool], list[Number]], bits: int, exact: bool, spare: int
) -> list[Result]:
    """Return measures with proved digits, or as Fractions if `exact`."""
    found = answers(values, bits, exact, spare)
    return [mpmath.inf if each == INFINITE else each for each in found]


def importance(
    system: Measurable,
    p: Probabilities | None,
    q: Probabilities | None,
    measure: str,
    digits: int | None,
    exact: bool,
) -> list[Result]:
    """Return one value of `measure` for each component."""
    measure = measure_named(measure)
    bits = result_bits(digits, exact)
    if measure == "structural":
        if p is not None or q is not None:  # It needs no p, but one that is given is checked.
            read_components(system.n, p, q)
        p = "1/2"
        q = None
    components = read_components(system.n, p, q)
    values = partial(_values, system, components, measure)
    if not exact:
        found = system.compiled_importance(components, partial(_quotient, measure), bits)
        if found is not None:
            return [recomputable(each, values, i) for i, each in enumerate(found)]
    return results_of(values, bits, exact, system.n.bit_length() + 8)
