"""Choose how `sweep` treats a network: it settles in floats, takes proved values, or steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from consec.algorithms.network_dispatch import MAX_SWEEP_STEPS
from consec.chains import network as network_chain
from consec.chains import routes
from consec.exact.chances import Components, Floats
from consec.exact.inputs import refuse_past
from consec.exact.patience import TooManyValues, spend_on_values
from consec.exact.precision import working_precision
from consec.systems.coherent import PRECISION_FOR_FLOATS, UNDERFLOW, CoherentSystem

# Past this n, float rounding would cost `sweep` its ninth digit, so it takes proved values instead.
_MAX_FLOAT_N = 10**6
# A proved value takes about as long as this many steps in floats, and so many more for each state.
_FLOAT_STEPS_A_VALUE = 3 * 10**6
_FLOAT_STEPS_A_STATE = 8000
# So many steps in floats count as one product of balls. That is generous, since their end is sure.
_FLOAT_STEPS_A_PRODUCT = 800
# From so many links on, a proved value takes far longer than settling in floats.
_FEWEST_LINKS_TO_SETTLE = 12
_FEWEST_NODES_TO_SETTLE = 200
# Nine in ten networks settle in floats within the first number of nodes. They are given the second.
_NODES_TO_SETTLE = 600
_NODES_ON_TRIAL = 2500


@dataclass(frozen=True)
class NetworkSweep:
    """One call of `sweep`. Each row of chances gives (R, U).

    Attributes:
        links: Their chances, as `consec.exact.links` lays them out.
        with_links: It gives the same network with exact links by length.
    """

    n: int
    links: Floats
    with_links: Callable[[list[fmpq]], CoherentSystem]
    is_q: bool
    per_component: bool

    @property
    def _k(self) -> int:
        return int(self.links.shape[1])

    @property
    def _steps(self) -> int:
        return int(2**self._k * self.n)

    @property
    def _is_uniform(self) -> bool:
        return len(self.links) == 1 and not self.per_component

    @cached_property
    def _links_at_binary_values(self) -> list[fmpq]:
        return [fmpq(*chance.as_integer_ratio()) for chance in self.links[0].tolist()]

    def _is_slow_to_step(self) -> bool:
        """Whether a proved value is quicker or closer than stepping in floats."""
        if self.n > _MAX_FLOAT_N:
            return True
        a_proved_value = _FLOAT_STEPS_A_VALUE + _FLOAT_STEPS_A_STATE * 2**self._k
        return self._steps > a_proved_value and routes.can_compile(0)

    def _to_the_end(self, rows: Floats) -> tuple[Floats, Floats]:
        """Take proved values, or else every step in floats."""
        from consec.float64 import network

        if self._is_uniform and self._k <= network_chain.MAX_K and self._is_slow_to_step():
            exact = self.with_links(self._links_at_binary_values)
            try:
                return exact._sweep_by_proved_values(rows, self.is_q)
            except ValueError as error:  # Floats can still step through a chain that is refused.
                if self.n > _MAX_FLOAT_N or isinstance(error, TooManyValues):
                    raise
        refuse_past(MAX_SWEEP_STEPS, self._steps, "the number of steps, 2^k n,", "lower k or n")
        spend_on_values(len(rows), self._steps / _FLOAT_STEPS_A_PRODUCT)
        return network.sweep(self.n, rows, self.is_q, self.links)

    def _may_settle(self) -> bool:
        is_large = self._k >= _FEWEST_LINKS_TO_SETTLE and self.n > _FEWEST_NODES_TO_SETTLE
        is_allowed = self.n <= _MAX_FLOAT_N and self._steps <= MAX_SWEEP_STEPS
        return self._is_uniform and is_large and is_allowed

    def _has_surely_failed(self, chance: float) -> bool:
        """Whether R is too small for a float."""
        (p,) = Components.of_float(chance, self.is_q).p
        with working_precision(PRECISION_FOR_FLOATS):
            return bool(network_chain.at_most(self.n, p, self._links_at_binary_values) < UNDERFLOW)

    def _by_settling(self, rows: Floats) -> tuple[Floats, Floats]:
        from consec.float64 import network

        works, fails = network.sweep(self.n, rows, self.is_q, self.links, _NODES_ON_TRIAL)
        is_unsettled = np.isnan(works)
        if is_unsettled.any():
            works[is_unsettled], fails[is_unsettled] = self._to_the_end(rows[is_unsettled])
        return works, fails

    def of(self, rows: Floats) -> tuple[Floats, Floats]:
        """Return (R, U) for each row, which holds n chances or one for all the nodes."""
        if not self._may_settle():
            return self._to_the_end(rows)
        likely_steps = 2**self._k * min(self.n, _NODES_TO_SETTLE)
        spend_on_values(len(rows), likely_steps / _FLOAT_STEPS_A_PRODUCT)
        works = np.zeros(len(rows))
        fails = np.ones(len(rows))
        rest = [i for i, (chance,) in enumerate(rows) if not self._has_surely_failed(chance)]
        works[rest], fails[rest] = self._by_settling(rows[rest])
        return works, fails
