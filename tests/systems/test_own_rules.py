"""A rule of one's own gives the values of enumeration, or an error."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest

from consec import Dependent
from consec.chains.structures import FAILED, Structure
from consec.systems.chained import Chained

WEIGHTS = (1, 3, 2, 1, 4, 2, 1, 3)


@dataclass(frozen=True)
class Weighted(Chained):
    """It fails at a run of failures whose weights add up to `fatal`."""

    weight: object
    period: int | None
    fatal: int = 5
    n: int = 8
    kind: str = "F"

    def _structure(self):
        def step(run, outcome, position):
            run = run + self.weight(position) if outcome == FAILED else 0
            return None if run >= self.fatal else run

        return Structure(0, step, self.fatal, **({"period": self.period} if self.period else {}))

    def survives(self, state):
        runs = "".join("f" * self.weight(i) if not up else " " for i, up in enumerate(state))
        return "f" * self.fatal not in runs

    def by_enumeration(self, ps):
        states = filter(self.survives, product((0, 1), repeat=self.n))
        return sum(prod(p if up else 1 - p for p, up in zip(ps, x, strict=True)) for x in states)


@pytest.mark.parametrize(
    "system",
    [
        Weighted(WEIGHTS.__getitem__, 8),
        Weighted(lambda i: 1 + i % 2, 2),
        Weighted(WEIGHTS.__getitem__, 1, fatal=1, n=1),
        Weighted(lambda _: 1, None, fatal=9),
    ],
)
@pytest.mark.parametrize("p", [0, Fraction(4, 5), 1])
def test_a_rule_with_its_period(system, p):
    true = system.by_enumeration([p] * system.n)
    assert system.reliability(p=p, exact=True) == true
    assert float(system.reliability(p=p)) == pytest.approx(true, rel=1e-14)
    assert system.sweep(p=[float(p)])[0][0] == pytest.approx(true, rel=1e-13)
    assert system.reliability(p=Dependent(p, p, p), exact=True) == true
    ends = [system.by_enumeration([p] * (system.n - 1) + [end]) for end in (0, 1)]
    assert system.importance(p=p, exact=True)[-1] == ends[1] - ends[0]
    states = np.array(list(product((False, True), repeat=system.n)))
    assert system.works(states).tolist() == list(map(system.survives, states))


@pytest.mark.parametrize(
    "weight",
    [
        WEIGHTS.__getitem__,
        dict(enumerate(WEIGHTS)).get,
        np.array(WEIGHTS).__getitem__,
        lambda i: 2 if i == 3 else 1,
        lambda i: 2 if i else 1,
        lambda i: 1 + i % 2,
        lambda i: max(1, i),
    ],
)
def test_a_position_without_a_period_is_an_error(weight):
    with pytest.raises(ValueError, match="period=n"):
        Weighted(weight, None).reliability(p="0.8")


def test_a_period_must_divide_n():
    with pytest.raises(ValueError, match="must divide n = 8"):
        Weighted(lambda i: 1 + i, 3).reliability(p="0.8")


@dataclass(frozen=True, slots=True)
class AnyTwo(Chained):
    n: int
    kind: str = "F"

    def _structure(self):
        def step(failures, outcome, _):
            return None if failures + outcome == 2 else failures + outcome

        return Structure(start=0, step=step, states=2)


def test_a_g_system_with_slots_is_the_dual():
    works, _ = AnyTwo(6000, "G").sweep(p=[1e-4])
    assert works == pytest.approx([1 - 0.9999**6000 - 0.6 * 0.9999**5999])


@pytest.mark.parametrize("kind", ["F", "G"])
def test_a_system_of_no_components_has_no_importances(kind):
    assert AnyTwo(0, kind).importance(p=0.5) == []
