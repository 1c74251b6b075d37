"""How much work is started without being asked twice.

Work is counted in products of two balls, and never in seconds, so a question ends in the same way
on every machine.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from statistics import median

from consec.exact.inputs import refuse_past

VARIABLE = "CONSEC_PATIENCE"
# At the usual precision these take a few seconds.
MAX_PRODUCTS = 10**7
# A product of balls takes about as long as this many in the compiled kernel.
SPEED_UP = 80
# Work whose end cannot be foreseen is judged once it has had this share of what is allowed.
TRIAL_SHARE = 1 / 8
# If it passes, it may run this far over, since a late answer is better than a late refusal.
OVERRUN = 1.5
# Nobody is advised to wait longer than this many times the limit.
_MOST_PATIENCE = 1000
# One of many values shares the limit with only so many, since some are far harder than others.
_MOST_SHARERS = 4
_MOST_OVERRUN_OF_MANY = 1.75


def _users_factor() -> float:
    text = os.environ.get(VARIABLE) or "1"
    try:
        factor = float(text)
    except ValueError:
        factor = 0
    if not 0 < factor <= 10**9:
        raise ValueError(f"{VARIABLE} must be a positive number such as 10, got {text!r}")
    return factor


def is_metered() -> bool:
    """Whether a `metered` question is under way."""
    return _METER.get() is not None


def _sharers() -> int:
    """Return among how many values the limits are shared just now."""
    meter = _METER.get()
    return 1 if meter is None else min(meter.expected, _MOST_SHARERS)


def patience() -> float:
    """Return the factor on the limits on time, each of which is a few seconds.

    The user may raise it. It is lower for one of the many values of a `metered` question.
    """
    return _users_factor() / _sharers()


def _setting(factor: float) -> str:
    enough = next(each for each in (3, 10, 30, 100, 300, 1000, 3000) if each >= 1.5 * factor)
    return f"the environment variable {VARIABLE}={enough}"


def to_wait(factor: float, affordable: int = 0) -> str:
    """Return the advice to raise the limits by a `factor` that is sure to be enough.

    `affordable` is a number of components or trials for which they need not be raised.
    """
    meter = _METER.get()
    if meter is None:
        return _to_wait(factor, affordable)
    # The other values of a question may need as much again, each.
    return _to_wait(factor * meter.expected)


def _to_wait(factor: float, affordable: int = 0) -> str:
    advice = "choose a smaller size"
    if affordable:
        advice += f", such as {affordable:,} components or trials"
    if factor <= _MOST_PATIENCE:
        advice += f", or set {_setting(factor)} and wait"
    return advice


def power_of_ten(at_most: float) -> int:
    """Return the greatest power of ten up to a size, for advice; or 0 if that is below 10."""
    digits = len(str(int(at_most)))  # A float's logarithm would round 10^15 - 1 up.
    return 10 ** (digits - 1) if at_most >= 10 else 0


def refuse_slow(limit: float, work: float, what: str) -> None:
    """Refuse `work` beyond a limit that patience can raise."""
    refuse_past(limit * patience(), work, what, to_wait(work / limit))


class TooManyValues(ValueError):
    """Each value that a question needs can be had, but all of them would take too long."""


@dataclass
class _Meter:
    """The work of a question that takes about `expected` values, one after another."""

    question: str
    expected: int
    instead: str
    limit: int
    costs: list[float] = field(default_factory=list)
    spent: float = 0

    def check(self) -> None:
        """Refuse another value, if those so far show that the rest would take too long."""
        allowed = self.limit * _users_factor()
        if self.spent < TRIAL_SHARE * allowed or len(self.costs) < 2:
            return
        left = max(1, self.expected - len(self.costs))
        foreseen = self.spent + left * median(self.costs)
        is_on_trial = len(self.costs) == 2 or self.spent < 2 * TRIAL_SHARE * allowed
        if foreseen > (allowed if is_on_trial else _MOST_OVERRUN_OF_MANY * allowed):
            raise TooManyValues(
                f"{self.question} takes about {max(self.expected, len(self.costs))} values, which "
                f"here is {int(foreseen):,} products, past the limit of {int(allowed):,}; "
                f"{_to_wait(2 * foreseen / self.limit)}. {self.instead}"
            )


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered(question: str, expected: int, instead: str, times: int = 1) -> Iterator[None]:
    """Within this block, hold about `expected` values together to the limit of a single one.

    If the question is asked several `times` at once, the values and the limit grow alike.
    """
    token = _METER.set(_Meter(question, expected * times, instead, MAX_PRODUCTS * times))
    try:
        yield
    finally:
        _METER.reset(token)


@contextmanager
def one_value() -> Iterator[None]:
    """Count this block as one of the values of a `metered` question, if one is under way."""
    meter = _METER.get()
    if meter is None:
        yield
        return
    meter.check()
    before = meter.spent
    yield
    if meter.spent > before:  # A value that bounds gave for nothing says little of the others.
        meter.costs.append(meter.spent - before)


def spend(products: float) -> None:
    """Count work towards a `metered` question, if one is under way."""
    meter = _METER.get()
    if meter is not None:
        meter.spent += products


def spend_on_values(count: int, products_each: float) -> None:
    """Count work that is about to give many values of a `metered` question at once."""
    for _ in range(0 if _METER.get() is None else count):
        with one_value():
            spend(products_each)
