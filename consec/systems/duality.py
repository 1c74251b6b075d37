"""The one place where the questions of a G system become those of an F system.

A G system works exactly when its dual has failed. The dual is the F system of the same shape, in
which a component has failed when it works here. So the algorithms solve F systems only.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from consec.bounds.evaluate import Bounds, Case, bound_of
from consec.bounds.formulas import Formula
from consec.exact.chances import Components, Floats
from consec.exact.precision import Number
from consec.exact.proved import Proved
from consec.exact.request import Pair, Request
from consec.exact.trials import Trials
from consec.lines.de_moivre import binomial
from consec.lines.pivots import Cases, Component, Measure
from consec.systems import from_definition
from consec.systems.coherent import CoherentSystem
from consec.systems.from_definition import States

Given = TypeVar("Given", bound=Components | Trials | Request)


class FOrG(CoherentSystem):
    """A system of either `kind`. A subclass solves the F system, and the G system follows.

    Its routes, and the methods whose names begin with `_f_`, are called on F systems only.
    """

    kind: str

    # What a subclass gives.

    @abstractmethod
    def _f_fails(self, failed: States) -> States:
        """Return whether it has failed, for each row of its failed components."""

    @abstractmethod
    def _f_pair(self, components: Components | Trials, exact: bool) -> Pair:
        """Return its `pair`."""

    @abstractmethod
    def _f_sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        """Return (R, U) for each row of a `sweep`."""

    @abstractmethod
    def _f_scaled_reliabilities(self, p: Any, q: Any) -> Any:
        """Return its `scaled_reliabilities`."""

    @abstractmethod
    def _f_coefficients(self) -> list[int]:
        """Return its `coefficients`."""

    @abstractmethod
    def _f_pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        """Return its `pivot_cases`."""

    def _f_can_fail(self) -> bool | None:
        """Return whether it fails once every component has, or None if that is not known."""
        return None

    def _f_minimal_cut_sets(self) -> Iterator[tuple[int, ...]]:
        return from_definition.minimal_cut_sets(self.n, self.works)

    def _f_minimal_path_sets(self) -> Iterator[tuple[int, ...]]:
        """Its minimal path sets are the cut sets of the G system, which works if `_f_fails`."""
        return from_definition.minimal_cut_sets(self.n, self._f_fails)

    def _f_compiled_importance(
        self, components: Components, measure: Measure, bits: int
    ) -> list[Proved] | None:
        return None

    # The exchange.

    @property
    def _f_system(self) -> Self:
        """This system if it is an F system, and otherwise its dual."""
        if self.kind == "F":
            return self
        dual = copy(self)
        object.__setattr__(dual, "kind", "F")  # A system is usually frozen.
        return dual

    def _by_duality(self, solve: Callable[[Given], Pair], given: Given) -> Pair:
        """Return (R, U), from a function that gives them for the F system."""
        if self.kind == "F":
            return solve(given)
        return solve(given.swapped())[::-1]  # type: ignore[arg-type]

    def pair(self, components: Components | Trials, exact: bool) -> Pair:
        """Return (R, U) as rationals if `exact`, or else as balls at the working precision."""
        return self._by_duality(partial(self._f_system._f_pair, exact=exact), components)

    def meet(self, request: Request) -> Pair:
        """Return balls for (R, U) that meet the request."""
        return self._by_duality(self._f_system._by_routes, request)

    def degenerate(self) -> bool | None:
        """Return whether it works, if no component can change that; otherwise None."""
        can_fail = self._f_system._f_can_fail()
        if can_fail is None or can_fail:
            return None
        return self.kind == "F"

    def works(self, states: States) -> States:
        """Return whether it works in each state: a row of n flags, True where a component works."""
        always_works = self.degenerate()
        if always_works is not None:
            return np.full(len(states), always_works)
        if self.kind == "F":
            return ~self._f_fails(~states)
        return self._f_system._f_fails(states)

    def _sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        if self.kind == "F":
            return self._f_sweep(rows, is_q, per_component)
        return self._f_system._f_sweep(rows, not is_q, per_component)[::-1]

    def scaled_reliabilities(self, p: Any, q: Any) -> Any:
        """Return many values of R, each times the product of its components' p + q."""
        if self.kind == "F":
            return self._f_scaled_reliabilities(p, q)
        return (p + q).prod(axis=0) - self._f_system._f_scaled_reliabilities(q, p)

    def coefficients(self) -> list[int]:
        """Return the list whose entry i counts the working states with i working components.

        >>> from consec import Linear
        >>> Linear(k=3, n=5).coefficients()
        [0, 1, 7, 10, 5, 1]
        """
        counts = self._f_system._f_coefficients()
        if self.kind == "F":
            return counts
        return [int(binomial(self.n, i)) - count for i, count in enumerate(reversed(counts))]

    def minimal_cut_sets(self) -> Iterator[tuple[int, ...]]:
        """Yield each minimal set of components, numbered from 1, whose failure stops the system.

        A grid's components are numbered row after row.

        >>> from consec import Grid, Window
        >>> list(Window(r=2, k=3, n=4).minimal_cut_sets())
        [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]
        >>> list(Grid(block=(2, 2), shape=(2, 3)).minimal_cut_sets())
        [(1, 2, 4, 5), (2, 3, 5, 6)]
        """
        if self.kind == "F":
            return self._f_minimal_cut_sets()
        return self._f_system._f_minimal_path_sets()

    def minimal_path_sets(self) -> Iterator[tuple[int, ...]]:
        """Yield each minimal set of components, numbered from 1, whose working is enough.

        >>> from consec import Linear
        >>> list(Linear(k=2, n=4).minimal_path_sets())
        [(1, 3), (2, 3), (2, 4)]
        """
        if self.kind == "F":
            return self._f_minimal_path_sets()
        return self._f_system._f_minimal_cut_sets()

    def pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        """Return (safe, critical, lost) for each component, given as (p, q) in any numbers."""
        if self.kind == "F":
            return self._f_pivot_cases(pairs)
        dual = self._f_system._f_pivot_cases([(q, p) for p, q in pairs])
        return [(lost, critical, safe) for safe, critical, lost in dual]

    def compiled_importance(
        self, components: Components, measure: Measure, bits: int
    ) -> list[Proved] | None:
        """Return a measure by a compiled route, or None to leave it to balls."""
        if self.kind == "F":
            return self._f_compiled_importance(components, measure, bits)

        def from_the_dual(component: Component, cases: Cases) -> tuple[Number, Number]:
            p, q = component
            safe, critical, lost = cases
            return measure((q, p), (lost, critical, safe))

        return self._f_system._f_compiled_importance(components.swapped(), from_the_dual, bits)

    def _bounds(
        self,
        formulas: Iterable[Formula],
        case_of: Callable[[Components], Case],
        components: Components,
    ) -> Bounds:
        """Return bounds by name, from formulas for the F system."""
        is_dual = self.kind == "G"
        case = case_of(components.swapped() if is_dual else components)
        bounds = (bound_of(case, formula, is_dual) for formula in formulas)
        return Bounds({bound.name: bound for bound in bounds})
