"""Rectangular arrays that fail when a whole block of components has failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from flint import arb
from numpy.typing import ArrayLike

from consec.cancellation import sets
from consec.chains.structures import Structure
from consec.exact.chances import (
    Components,
    Floats,
    Probabilities,
    Repeating,
    check_whole_array,
    is_list,
    read_floats,
)
from consec.exact.inputs import flag, one_of, p_or_q, shown, whole
from consec.exact.precision import Result
from consec.exact.request import Pair
from consec.systems.chained import Chained, Enclosure
from consec.systems.from_definition import States, few_enough
from consec.windows import automata, rectangles

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def rows_and_columns(given: Any, name: str, least: int) -> tuple[int, int]:
    """Validate a pair of sizes."""
    sizes = list(given) if is_list(given) else []
    if len(sizes) != 2:
        raise TypeError(f"{name} must be (rows, columns), got {shown(given)}")
    return whole(sizes[0], f"{name}[0]", least), whole(sizes[1], f"{name}[1]", least)


@dataclass(frozen=True)
class Grid(Chained):
    """An array of components. Probabilities, lives and names may be given as rows, as they stand.

    Args:
        block: An F system fails when a block of these (rows, columns) has wholly failed.
        shape: The rows and columns of the array.
        kind: A "G" system works when such a block wholly works.

    >>> Grid(block=(2, 2), shape=(3, 3)).reliability(p="1/2", exact=True)
    Fraction(417, 512)
    """

    block: tuple[int, int]
    shape: tuple[int, int]
    kind: str = "F"
    takes_dependence: ClassVar[bool] = False
    is_reversible: ClassVar[bool] = True

    def __post_init__(self) -> None:
        vars(self).update(
            block=rows_and_columns(self.block, "block", 1),
            shape=rows_and_columns(self.shape, "shape", 0),
        )
        vars(self).update(n=self.shape[0] * self.shape[1])
        one_of(self.kind, "kind", ("F", "G"))

    def _ways(self) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
        """Return the arguments of the rule for crossing row by row, and column by column."""
        tall, wide = self.block
        rows, columns = self.shape
        return (tall, wide, columns), (wide, tall, rows)

    def _is_turned(self) -> bool:
        by_rows, by_columns = (automata.grid_states(*way) for way in self._ways())
        return by_columns < by_rows

    def _structure(self) -> Structure:
        by_rows, by_columns = self._ways()
        return automata.grid(*(by_columns if self._is_turned() else by_rows))

    def _closed_form(self, probabilities: Components, exact: bool) -> Pair | None:
        return rectangles.by_lines(self.block, self.shape, probabilities, exact)

    def _enclosures(self, probabilities: Components) -> Sequence[Enclosure]:
        if not probabilities.identical:
            return []
        return [partial(rectangles.enclosure, self.block, self.shape, arb(probabilities.q[0]))]

    def _f_fails(self, failed: States) -> States:
        # Keep the top left corner of each failed block: first of one row, and then of them all.
        corners = failed.reshape(len(failed), *self.shape)
        for _ in range(self.block[1] - 1):
            corners = corners[:, :, :-1] & corners[:, :, 1:]
        for _ in range(self.block[0] - 1):
            corners = corners[:, :-1] & corners[:, 1:]
        return np.asarray(corners.any(axis=(1, 2)))

    def _order(self) -> Sequence[int]:
        if not self._is_turned():
            return range(self.n)
        return list(np.arange(self.n).reshape(self.shape).T.ravel().tolist())

    def _f_can_fail(self) -> bool:
        return all(part <= size for part, size in zip(self.block, self.shape, strict=True))

    def flattened(self, given: Any, name: str) -> Any:
        """Return rows of anything as one list, row after row. A single thing stays as it is."""
        given = given.to_numpy() if hasattr(given, "iloc") else given
        if isinstance(given, Repeating):
            raise TypeError(f"for a grid, {name} is one value or a 2-D array, not a pattern")
        if not is_list(given):
            return given
        check_whole_array(given, name)
        rows = list(given)
        for i, row in enumerate(rows):
            rows[i] = list(row) if is_list(row) else None
            if rows[i] is None or len(rows[i]) != self.shape[1]:
                fault = "is no row" if rows[i] is None else f"has {len(rows[i])} entries"
                raise ValueError(
                    f"{name} is ragged or misshapen: {name}[{i}] {fault}, "
                    f"but the shape is {self.shape}"
                )
        if len(rows) != self.shape[0]:
            raise ValueError(f"{name} has {len(rows)} rows, but the shape is {self.shape}")
        return [each for row in rows for each in row]

    def laid_out(self, values: Floats) -> Floats:
        """Give the last axis, of n components, the grid's shape."""
        return values.reshape(*values.shape[:-1], *self.shape)

    def _f_minimal_cut_sets(self) -> Iterator[tuple[int, ...]]:
        return sets.blocks(self.block, self.shape)

    def _f_minimal_path_sets(self) -> Iterator[tuple[int, ...]]:
        return sets.transversals(few_enough(self._f_minimal_cut_sets()))

    def sweep(
        self, *, p: ArrayLike | None = None, q: ArrayLike | None = None, per_component: bool = False
    ) -> tuple[Floats, Floats]:
        """Return float64 arrays (R, U). With `per_component`, the last two axes are the grid."""
        name, values = p_or_q(p, q)
        given = read_floats(values, name)
        if flag(per_component, "per_component"):
            if given.shape[-2:] != self.shape:
                raise ValueError(
                    f"the last two axes of {name} must be {self.shape}, got {given.shape}"
                )
            given = given.reshape(*given.shape[:-2], self.n)
        return super().sweep(**{name: given}, per_component=per_component)

    def importance(
        self,
        *,
        p: Probabilities | Sequence[Probabilities] | None = None,
        q: Probabilities | Sequence[Probabilities] | None = None,
        measure: str = "birnbaum",
        digits: int | None = None,
        exact: bool = False,
    ) -> list[Result]:
        """Return a measure of each component's importance, in rows; see `Linear.importance`."""
        flat = super().importance(p=p, q=q, measure=measure, digits=digits, exact=exact)
        rows, columns = self.shape
        return [flat[i * columns : (i + 1) * columns] for i in range(rows)]

    def _picture(self, values: Sequence[Any], label: str, names: list[str] | None) -> Figure:
        from consec.display import pictures

        return pictures.draw_grid(values, label, names)

    def _repr_markdown_(self) -> str:
        rule = "fails when a block of {} by {} has failed"
        rule = rule if self.kind == "F" else "works when a block of {} by {} works"
        return "**Grid of {:,} by {:,}** that ".format(*self.shape) + rule.format(*self.block) + "."
