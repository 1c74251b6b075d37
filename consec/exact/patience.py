"""How much work is started without being asked twice.

Work is counted in products of two balls, and never in seconds, so a question ends in the same way
on every machine.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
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
# A question that takes many values gets its verdict before it has had this share of the limit.
_SHARE_FOR_A_VERDICT = 1 / 4
# After that it is given up only if what is still to do comes to so many times the limit.
_HOPELESS = 4
# A value that bounds gave for so little work says nothing of the others.
_NEXT_TO_NOTHING = 1000

Average = Callable[[list[float]], float]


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
    """The work of a question that takes about `expected` values, one after another.

    Attributes:
        average: Gives the likely work of a value to come, from those so far.
        costs: The work of each value so far.
        greatest_cost: The greatest of those, which is kept because they may be very many.
        before_this_value: What had been spent when the latest value began.
    """

    question: str
    expected: int
    instead: str
    limit: int
    average: Average
    costs: list[float] = field(default_factory=list)
    greatest_cost: float = 0
    spent: float = 0
    before_this_value: float = 0
    has_passed: bool = False

    def _known_costs(self) -> list[float]:
        """Return the costs of the values so far, or else of what is done of the first."""
        return self.costs or [self.spent - self.before_this_value]

    def _greatest_known_cost(self) -> float:
        return self.greatest_cost if self.costs else self.spent - self.before_this_value

    def _refuse_past(self, times_the_limit: float) -> None:
        # A question that has outrun its values may take as many more again.
        left = max(1, abs(self.expected - len(self.costs)))
        allowed = self.limit * _users_factor()
        if left * self._greatest_known_cost() <= times_the_limit * allowed:
            return  # No average is greater, and one of very many costs is slow to find.
        still_to_do = left * self.average(self._known_costs())
        if still_to_do > times_the_limit * allowed:
            foreseen = self.spent + still_to_do
            raise TooManyValues(
                f"{self.question} takes about {len(self.costs) + left} values, which here is "
                f"{int(foreseen):,} products, past the limit of {int(allowed):,}; "
                f"{_to_wait(2 * foreseen / self.limit)}. {self.instead}"
            )

    def check(self) -> None:
        """Refuse to go on, if the values so far show that the rest would take too long."""
        if self.has_passed:
            self._refuse_past(_HOPELESS)
            return
        # However many times the question is asked at once, its verdict is as prompt.
        single_limit = MAX_PRODUCTS * _users_factor()
        share_spent = self.spent / single_limit
        share_of_a_value = self._greatest_known_cost() / single_limit
        is_last_chance = share_spent + share_of_a_value > _SHARE_FOR_A_VERDICT
        has_had_a_trial = share_spent >= TRIAL_SHARE and len(self.costs) >= 2
        if is_last_chance or has_had_a_trial:
            self._refuse_past(1)
        self.has_passed = is_last_chance


_METER: ContextVar[_Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered(
    question: str, expected: int, instead: str, times: int = 1, average: Average = median
) -> Iterator[None]:
    """Within this block, hold about `expected` values together to the limit of a single one.

    If the question is asked several `times` at once, the values and the limit grow alike. A search
    meets a few very hard values on its way in, so by default the rest are judged by the median.
    """
    token = _METER.set(_Meter(question, expected * times, instead, MAX_PRODUCTS * times, average))
    try:
        yield
    finally:
        _METER.reset(token)


def check_the_meter() -> None:
    """Refuse a `metered` question here, if its work so far shows that it would take too long."""
    meter = _METER.get()
    if meter is not None:
        meter.check()


def foresee(products: float) -> None:
    """Refuse a `metered` question now, if it would be refused after so much more work."""
    meter = _METER.get()
    if meter is not None:
        replace(meter, spent=meter.spent + products).check()


@contextmanager
def one_value() -> Iterator[None]:
    """Count this block as one of the values of a `metered` question, if one is under way."""
    meter = _METER.get()
    if meter is None:
        yield
        return
    before = meter.spent
    meter.before_this_value = before
    meter.check()
    yield
    cost = meter.spent - before
    if cost > _NEXT_TO_NOTHING:
        meter.costs.append(cost)
        meter.greatest_cost = max(meter.greatest_cost, cost)


@dataclass
class _Total:
    products: float = 0


_IN_THIS_PROCESS = _Total()


def work_so_far() -> float:
    """Return the work that has been counted since the process began."""
    return _IN_THIS_PROCESS.products


def spend(products: float) -> None:
    """Count work, also towards a `metered` question if one is under way."""
    _IN_THIS_PROCESS.products += products
    meter = _METER.get()
    if meter is not None:
        meter.spent += products


def spend_on_values(count: int, products_each: float) -> None:
    """Count work that is about to give many values of a `metered` question at once."""
    for _ in range(count if is_metered() else 0):
        with one_value():
            spend(products_each)
    check_the_meter()
