"""A system's rule, read one component at a time, and the Markov chain that it is imbedded in."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from consec.chains.automaton import (
    ABSORBING,
    Automaton,
    Codes,
    State,
    Step,
    check_bits,
    check_states,
    distinct,
    explore,
    explore_codes,
    tabulate,
)
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.chances import Components
from consec.exact.limit import TooLarge
from consec.exact.precision import Number
from consec.exact.sides import Side
from consec.exact.trials import Trials

# The outcomes of one component, and what is remembered in place of one before the first.
WORKING = 0
FAILED = 1
_NONE_YET = 2
_REMEMBERED = 3
FIRST_CODE = np.zeros(1, dtype=np.int64)


class _NoPhase:
    """The third argument of a step that has no period. It would always be 0, so any use raises."""

    def _refuse(self, *_: object) -> NoReturn:
        raise ValueError(
            "step uses its third argument, which is the component's position modulo `period`; "
            "give Structure(..., period=n) for the position itself"
        )

    __index__ = __float__ = __bool__ = __hash__ = __neg__ = __format__ = __str__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __floordiv__ = __mod__ = __pow__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rpow__ = __and__ = __array__ = _refuse


class _NoPeriod(int):
    """The period 1 of a rule that has been given none."""


_NO_PHASE: Any = _NoPhase()
_NO_PERIOD = _NoPeriod(1)


@dataclass(frozen=True, eq=False)
class Structure:
    """The rule of an F system.

    Attributes:
        start: The state before the first component.
        step: From a state, an outcome and the phase, the next state; None once it has failed.
        states: About how many states there are, so that too many can be refused at once.
        period: The phase is a component's position, from 0, modulo this: a grid's column, or with
            period=n the position itself. Without a period, `step` must not use its phase.
        accepts: Whether a system that ends in a transient state works. Left out, it does.
        bits: The length of a state, if it is a whole number that may be long.
        converges: Whether power iteration can converge. It cannot for a count, which only climbs.
    """

    start: Hashable
    step: Step
    states: int
    period: int = _NO_PERIOD
    accepts: Callable[[State], bool] | None = None
    bits: int = 0
    converges: bool = True

    def check_size(self) -> None:
        """Refuse too many states."""
        check_states(self.states)

    @cached_property
    def automaton(self) -> Automaton:
        """Its states and moves."""
        self.check_size()
        check_bits(self.states, self.bits)
        length = int.bit_length if self.bits else None

        def step(state: State, outcome: int, phase: int) -> Hashable | None:
            return self.step(state, outcome, _NO_PHASE if self.period is _NO_PERIOD else phase)

        return explore([(0, self.start)], step, 2, self.period, length)

    @cached_property
    def works(self) -> NDArray[np.bool_]:
        """For each state at the end, and last for the absorbing state, whether the system works."""
        transient = self.automaton.states[0]
        return np.array(
            [*(self.accepts is None or self.accepts(state) for state in transient), False]
        )

    @cached_property
    def remembering(self) -> "Structure":
        """The same rule, whose states also hold the last outcome."""
        return _Remembering.of(self)

    def chain(self, n: int, probabilities: Components | Trials) -> tuple[MarkovChain, "Structure"]:
        """Return the Markov chain of n components, and the structure whose states it has."""
        structure = self
        if isinstance(probabilities, Components):
            tables = [list(pair) for pair in zip(probabilities.p, probabilities.q, strict=True)]
            layers = self.automaton.layers
        else:
            structure = self.remembering
            # The table has a (p, q) for each outcome that a state can remember.
            tables = [[probability for q in probabilities.failing for probability in (1 - q, q)]]
            layers = structure.automaton.layers_by(lambda codes: 2 * _last_outcome(codes))
        accepting = None if self.accepts is None else structure.works
        depth = structure.automaton.depth if self.converges else n
        return MarkovChain(layers, tables, n, depth, True, accepting), structure

    def probability(self, side: Side, final: Vector) -> Number:
        """Return R or U from the final probabilities, which may have been lumped."""
        is_reliability = side == Side.RELIABILITY
        if self.accepts is None or len(final) < len(self.works):
            return final[:-1].sum(axis=0) if is_reliability else final[-1]
        return final[self.works if is_reliability else ~self.works].sum(axis=0)


@dataclass(frozen=True, eq=False)
class Coded(Structure):
    """A rule whose states are whole numbers, so that many can be explored at once.

    Its `start` is an array that holds a 0. Its `step` and `accepts` take arrays, and the step gives
    ABSORBING for None.
    """

    start: State
    step: Callable[[State, int, int], State]
    accepts: Callable[[State], State] | None = None

    @cached_property
    def _explored(self) -> Automaton | str:
        """Its automaton, or why it is refused. A search may ask for it many times."""
        try:
            return explore_codes(self.start, self.step, 2, self.period)
        except TooLarge as error:
            return str(error)

    @cached_property
    def automaton(self) -> Automaton:
        """Its states and moves."""
        self.check_size()
        if isinstance(self._explored, str):
            raise TooLarge(self._explored)
        return self._explored

    @cached_property
    def works(self) -> NDArray[np.bool_]:
        """For each state at the end, and last for the absorbing state, whether the system works."""
        transient = self.automaton.states[0]
        accepts = (
            np.ones(len(transient), dtype=bool) if self.accepts is None else self.accepts(transient)
        )
        return np.append(accepts, False)


def _with_outcome(numbers: Codes, outcome: int | Codes) -> Codes:
    """Return the codes of states that remember an outcome. The start's is 0."""
    codes = _REMEMBERED * numbers + (outcome - _NONE_YET) % _REMEMBERED
    return np.where(numbers == ABSORBING, ABSORBING, codes)


def _last_outcome(codes: Codes) -> Codes:
    return np.asarray((codes + _NONE_YET) % _REMEMBERED)


def own_numbers(codes: Codes) -> Codes:
    """Return the numbers that the states of `Structure.remembering` have in the plain rule."""
    return codes // _REMEMBERED


@dataclass(frozen=True, eq=False, kw_only=True)
class _Remembering(Coded):
    """A rule whose states are those of a `plain` one, each with the outcome that led to it."""

    plain: Structure

    @classmethod
    def of(cls, plain: Structure) -> "_Remembering":
        def step(codes: Codes, outcome: int, phase: int) -> Codes:
            reached = plain.automaton.tables[phase][own_numbers(codes), outcome]
            return _with_outcome(reached, outcome)

        def accepts(codes: Codes) -> NDArray[np.bool_]:
            return plain.works[own_numbers(codes)]

        own_accepts = None if plain.accepts is None else accepts
        return cls(FIRST_CODE, step, plain.states, plain.period, own_accepts, plain=plain)

    @cached_property
    def automaton(self) -> Automaton:
        """Its states and moves. They need no search: each move of the plain rule gives one."""
        plain = self.plain.automaton
        outcomes = np.array([WORKING, FAILED])
        *later, first = (distinct(_with_outcome(table, outcomes)) for table in plain.tables)
        states = [np.r_[self.start, first], *later]
        return tabulate(states, self.step, 2, plain.depth + 1)
