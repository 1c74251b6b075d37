"""The wait until a rule fires, in independent trials with any outcomes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from operator import mul
from typing import Any

import mpmath
import numpy as np
from flint import arb, ctx, fmpq, fmpq_mat

from consec.algorithms import dispatch
from consec.algorithms.costs import check_exact_work
from consec.chains import collatz_wielandt, elimination, routes
from consec.chains.automaton import SINK, Automaton, Indices, check_states, explore
from consec.chains.markov_chain import MarkovChain, Vector, vector
from consec.exact.chances import Components
from consec.exact.comparisons import reaches
from consec.exact.inputs import MAX_SIZE, Real, shown, whole
from consec.exact.precision import (
    Number,
    Result,
    answer,
    answers,
    exact_digits,
    is_narrow,
    result_bits,
    to_fraction,
    to_mpf,
    working_precision,
)
from consec.exact.proved import recomputable
from consec.exact.sides import Side
from consec.questions.distribution import Distribution
from consec.questions.outcomes import read_outcomes
from consec.rules import Rule, Within
from consec.systems.windows import LONGEST_CHAINED_RUN

_PRECISION_FOR_ROUGH = 600
_PRECISION_FOR_ROUGH_MOMENTS = 200
_FEW_STATES = 2000
# A value, and a step of a chain, take at least as long as so many products of balls.
_PRODUCTS_A_VALUE = 1500
_PRODUCTS_A_STEP = 50


def _shortest_wait(table: list[list[int]]) -> int | float:
    """Return the fewest trials that reach the sink. The states are numbered breadth first."""
    depths = {0: 0}
    for state, row in enumerate(table):
        if SINK in row:
            return depths[state] + 1
        for target in row:
            depths.setdefault(target, depths[state] + 1)
    return math.inf


def _longest_wait(table: list[list[int]]) -> int | float:
    """Return the most trials before the sink; infinity if the states have a cycle."""
    ways_in = [0] * (len(table) + 1)
    for row in table:
        for target in row:
            ways_in[target] += 1
    longest = [0] * (len(table) + 1)
    ready = [] if ways_in[0] else [0]
    for state in ready:  # The list grows as it is read.
        for target in table[state]:
            longest[target] = max(longest[target], longest[state] + 1)
            ways_in[target] -= 1
            if ways_in[target] == 0 and target != SINK:
                ready.append(target)
    return longest[SINK] if len(ready) == len(table) else math.inf


class Wait(Distribution):
    """The number of trials until `rule` fires, counting the trial that fires it.

    `chances` maps each outcome to its chance. They add up to 1, and one may be None for the rest.

    >>> from consec.rules import word
    >>> race = Wait(word("HHT") | word("THH"), {"H": "1/2", "T": None})
    >>> race.first(exact=True), race.mean(exact=True)
    ([Fraction(1, 4), Fraction(3, 4)], Fraction(13, 2))
    """

    def __init__(self, rule: Rule, chances: Mapping[Any, Real | None]) -> None:
        if not isinstance(rule, Rule):
            raise TypeError(f"rule must come from run, within or word, got {shown(rule)}")
        known = read_outcomes(chances)
        for part in rule.parts:
            unknown = [outcome for outcome in part.outcomes if outcome not in known]
            if unknown:
                raise ValueError(
                    f"{part!r} is on the unknown outcome {shown(unknown[0])}; "
                    f"the outcomes are {shown([*known])}"
                )
            check_states(part.states())
        self.rule = rule
        self.chances = {outcome: to_fraction(chance) for outcome, chance in known.items()}
        self._possible = {outcome: chance for outcome, chance in known.items() if chance}
        # The cdf, the sf and the pmf at each point that `_for_points` has reached.
        self._on_the_walk: dict[int, tuple[arb, arb, arb]] = {}

    def __repr__(self) -> str:
        return f"Wait({self.rule!r}, { {key: str(x) for key, x in self.chances.items()} })"

    def __reduce__(self) -> tuple[Any, ...]:
        return Wait, (self.rule, self.chances)

    def _steps(self, state: tuple[int, ...], outcome: Hashable) -> tuple[int | None, ...]:
        return tuple(
            part.step(each, outcome) for part, each in zip(self.rule.parts, state, strict=True)
        )

    @cached_property
    def _automaton(self) -> Automaton:
        outcomes = list(self._possible)

        def step(state: tuple[int, ...], outcome: int, _: int) -> Hashable | None:
            reached = self._steps(state, outcomes[outcome])
            return None if None in reached else reached

        return explore([(0, (0,) * len(self.rule.parts))], step, len(outcomes))

    @property
    def _table(self) -> Indices:
        return self._automaton.tables[0]

    @cached_property
    def _firing(self) -> list[list[fmpq]]:
        """For each rule and each state, the chance that the next trial fires that rule first."""
        states = self._automaton.states[0]
        moves = list(self._possible.items())
        found = [[fmpq(0)] * len(states) for _ in self.rule.parts]
        for state, move in np.argwhere(self._table == SINK):
            outcome, chance = moves[move]
            first_to_fire = self._steps(states[state], outcome).index(None)
            found[first_to_fire][state] += chance
        return found

    @cached_property
    def _support(self) -> tuple[int | float, int | float]:
        table = self._table.tolist()
        return _shortest_wait(table), _longest_wait(table)

    def support(self) -> tuple[int, int | float]:
        """Return the shortest and the longest wait. Both are infinite if it can never end."""
        return self._support  # type: ignore[return-value]

    def _check_it_ends(self) -> None:
        """Such a rule can fire from any state if it can from one."""
        if self._support[0] == math.inf:
            raise ValueError(
                f"the wait may never end: {self.rule!r} needs an outcome whose chance is 0"
            )

    def _chain(self, trials: int) -> MarkovChain:
        chances = list(self._possible.values())
        return MarkovChain(
            self._automaton.layers, [chances], whole(trials, "m"), self._automaton.depth
        )

    def _lumped_chain(self, trials: int) -> MarkovChain:
        return replace(self._chain(trials), lumped=True)

    def _sides(self, final: Vector) -> Vector:
        return vector([final[-1], final[:-1].sum()])

    def _is_worth_a_walk(self, points: Sequence[int]) -> bool:
        """Whether these lie so close together that one walk through the chain is quickest."""
        if len(points) < 2 or self._is_a_long_run or max(points) > len(points) * _PRODUCTS_A_VALUE:
            return False
        chain = self._chain(max(points))
        together = 2 * chain.stepping + _PRODUCTS_A_STEP * chain.steps
        apart = len(points) * (_PRODUCTS_A_VALUE + chain.moves)
        return together <= apart

    def _walk(self, chain: MarkovChain) -> Iterator[tuple[arb, arb, arb]]:
        """Yield the cdf, the sf and the pmf at 1, 2 and so on, to the chain's end."""
        weights = chain.weights(arb)
        chances = chain.start(arb(1))
        ended = arb(0)
        for _ in range(chain.steps):
            chances = collatz_wielandt.one_round(chain, chances, weights)
            ended += chances[-1]
            yield ended, arb(chances[:-1].sum()), chances[-1]

    def _for_points(self, points: Sequence[int], bits: int, exact: bool) -> Wait:
        """Return a copy that holds these points' balls, if they are better found together."""
        if exact or not self._is_worth_a_walk(points):
            return self
        chain = self._chain(max(points))
        wanted = set(points)
        ready = copy(self)
        ready._on_the_walk = {}
        with working_precision(bits + routes.MARGIN + 32 + routes.spare_bits(chain)):
            for m, found in enumerate(self._walk(chain), 1):
                if m in wanted and all(is_narrow(ball, bits + routes.MARGIN) for ball in found):
                    ready._on_the_walk[m] = found
        return ready

    def _side(self, side: Side, m: int, bits: int, exact: bool) -> Result:
        whole(m, "m")
        if m in self._on_the_walk:
            ball = self._on_the_walk[m][side]
            return recomputable(to_mpf(ball, bits), partial(self._pair, m), side)
        if self._is_a_long_run:
            spare = dispatch.spare_bits(m, m)
            return answer(lambda exact: self._pair(m, exact)[side], bits, exact, spare)
        return routes.result(
            self._lumped_chain(m), lambda final: self._sides(final)[side], bits, exact
        )

    def _mass_of_a_run(self, m: int, exact: bool) -> Number:
        """The run fills the last k trials. Any before are a wait that goes on, and then a miss."""
        assert self._as_a_line is not None
        k, components = self._as_a_line
        if exact:
            check_exact_work(100, exact_digits(components.q, k))
        number = fmpq if exact else arb
        run = number(components.q[0]) ** k
        if m == k:
            return run
        return self._pair(m - k - 1, exact)[1] * number(components.p[0]) * run

    def _mass(self, m: int, bits: int, exact: bool) -> Result:
        whole(m - 1, "m")
        if m in self._on_the_walk:
            again = partial(routes.final, self._chain(m - 1), self._next_leak)
            return recomputable(to_mpf(self._on_the_walk[m][-1], bits), again)
        if self._is_a_long_run:
            return answer(partial(self._mass_of_a_run, m), bits, exact, dispatch.spare_bits(m, m))
        return routes.result(self._chain(m - 1), self._next_leak, bits, exact)

    def _next_leak(self, final: Vector) -> Number:
        return sum(map(mul, final, self._leaks))

    @cached_property
    def _leaks(self) -> list[fmpq]:
        """For each state, the chance that the next trial ends the wait."""
        return [sum(each, fmpq(0)) for each in zip(*self._firing, strict=True)]

    @property
    def _is_a_long_run(self) -> bool:
        """A short run is left to the chain, which then checks the methods for lines."""
        return self._as_a_line is not None and self._as_a_line[0] > LONGEST_CHAINED_RUN

    @cached_property
    def _as_a_line(self) -> tuple[int, Components] | None:
        """If the rule is one run, return the k and the components of a line that fails with it."""
        first, *others = self.rule.parts
        if others or not isinstance(first, Within) or first.r < first.k:
            return None
        hits = (chance for outcome, chance in self._possible.items() if outcome in first.outcomes)
        return first.k, Components.working(1 - sum(hits, fmpq(0)))

    def _pair(self, m: int, exact: bool) -> tuple[Number, Number]:
        if self._as_a_line is not None:
            k, components = self._as_a_line
            waiting, ended = dispatch.pair(k, m, components, False, exact)
            return ended, waiting
        # The cdf's next step may be as small as 1/m, which the compiled route must be able to see.
        may_compile = ctx.prec < _PRECISION_FOR_ROUGH and m < 10**18
        ended, waiting = routes.final(self._lumped_chain(m), self._sides, exact, may_compile)
        return (ended, waiting) if exact else (arb(ended), arb(waiting))

    def _reaches(self, m: int, level: fmpq) -> bool:
        return reaches(partial(self._pair, m), level, m.bit_length())

    def _quantile(self, level: fmpq) -> int:
        if level:
            self._check_it_ends()
        return super()._quantile(level)

    def _guess(self, level: fmpq) -> int:
        """A long wait is nearly exponential."""
        size = int(mpmath.log10(self.mean(digits=3)))
        mean = self.mean(digits=min(size, 100) + 3)
        with working_precision(500):
            factor = to_mpf(-(-arb(level)).log1p(), 400)
        return int(min(mpmath.fmul(mean, factor, prec=400), MAX_SIZE))

    def _exact_visits(self) -> tuple[Sequence[fmpq], fmpq]:
        size = len(self._table)
        chances = list(self._possible.values())
        check_exact_work(10 * size**2, size * max(1, exact_digits(chances, 1)))
        matrix = fmpq_mat(size, size)  # The transpose of I - P.
        for state, row in enumerate(self._table.tolist()):
            matrix[state, state] += 1
            for target, chance in zip(row, chances, strict=True):
                if target != SINK:
                    matrix[target, state] -= chance
        start = fmpq_mat(size, 1, [1] + [0] * (size - 1))
        visits = matrix.solve(start)
        return visits.entries(), sum(matrix.solve(visits).entries(), fmpq(0))

    @cached_property
    def _rough_visits(self) -> tuple[Vector, arb] | None:
        with working_precision(_PRECISION_FOR_ROUGH_MOMENTS):
            return routes.rough_visits(self._chain(MAX_SIZE))

    def _visits(self, exact: bool) -> tuple[Sequence[Number] | Vector, Number]:
        """Return the mean visits to each state, and the mean of T(T+1)/2 for the wait T."""
        self._check_it_ends()
        if exact:
            return self._exact_visits()
        chain = self._chain(MAX_SIZE)
        # Elimination suits states that stand nearly in a row, as a run's or a word's do.
        is_bushy = chain.size > max(_FEW_STATES, 10 * chain.depth)
        if is_bushy and ctx.prec < _PRECISION_FOR_ROUGH_MOMENTS and self._rough_visits is not None:
            return self._rough_visits
        found = elimination.visits(self._table, [arb(x) for x in self._possible.values()])
        if found:
            return found
        with routes.advising(chain, routes.EVERY_BIT):
            return collatz_wielandt.visits(chain)

    def moments(self, exact: bool) -> tuple[Number, Number]:
        """Return the mean and the variance, as flint rationals or as balls."""
        self._check_it_ends()
        shortest, longest = self.support()
        if shortest == longest:  # Balls could never prove a variance to be 0.
            return fmpq(shortest), fmpq(0)
        visits, half_square = self._visits(exact)
        mean = sum(visits)
        return mean, 2 * half_square - mean - mean**2

    def _shares(self, exact: bool) -> list[Number]:
        visits = self._visits(exact)[0]
        return [sum(x * y for x, y in zip(visits, row, strict=True) if y) for row in self._firing]

    def first(self, *, digits: int | None = None, exact: bool = False) -> list[Result]:
        """Return each rule's chance of firing first, in order. A tie goes to the earlier rule."""
        return answers(self._shares, result_bits(digits, exact), exact, self._spare_bits())
