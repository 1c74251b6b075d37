"""A network whose links have been given their probabilities, as a system of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import mpmath
import numpy as np
from flint import arb, fmpq

from consec.exact.chances import Components, Floats
from consec.exact.limit import TooLarge, check_work
from consec.exact.links import Links, read_float_links, read_links
from consec.exact.precision import certain_bits
from consec.exact.request import Pair, Request, Route
from consec.lines import dispatch
from consec.lines.pivots import Cases, Component
from consec.networks.network_dispatch import NetworkChain
from consec.systems.coherent import CoherentSystem
from consec.systems.from_definition import States
from consec.systems.lines import Linear

MAX_K = 20
MAX_SWEEP_K = 26
_WIDEST_CHAINED_LINE = 12
# Past this n, rounding in floats would cost `sweep` its ninth digit.
_MOST_FLOAT_NODES = 10**6
# A product of balls takes about as long as this many steps in floats.
_FLOAT_STEPS_A_PRODUCT = 300
# A proved value takes this many, and so many more for each state.
_FLOAT_STEPS_A_VALUE = 3 * 10**6
_FLOAT_STEPS_A_STATE = 8000


@dataclass(frozen=True, eq=False)
class LinkedNetwork(CoherentSystem):
    """A `Network` with its `links`. Its components are the nodes 1..n."""

    k: int
    n: int
    links: Links = None
    has_costly_digits: ClassVar[bool] = True

    @property
    def reach(self) -> int:
        """The longest link that it has."""
        return min(self.k, self.n + 1)

    def _check_states(self, limit: int, bytes_each: int, instead: str) -> None:
        if self.reach > limit:
            gigabytes = mpmath.nstr(mpmath.ldexp(bytes_each, self.reach) / 10**9, 3)
            raise TooLarge(
                f"k = {self.k} is past the limit of {limit}: its 2^{self.reach} states would need "
                f"about {gigabytes} GB of memory; {instead}with perfect links use Linear"
            )

    @cached_property
    def _table(self) -> list[list[fmpq]]:
        self._check_states(MAX_K, 600, f"sweep goes to k = {MAX_SWEEP_K}, and ")
        return read_links(self.k, self.n, self.links)

    @cached_property
    def _float_table(self) -> Floats:
        return read_float_links(self.k, self.n, self.links)

    def chain(self, nodes: Components) -> NetworkChain:
        """Return Chang, Chen and Hwang's chain for these nodes."""
        return NetworkChain(self.reach, self.n, nodes, self._table)

    def _reached(self, states: States, generator: np.random.Generator | None) -> States:
        """Return whether the target is reached. With no `generator`, links are not drawn."""
        table = self._float_table
        reached = np.zeros((self.reach, len(states)), dtype=bool)  # Row d-1 is the node d back.
        reached[0] = True
        for node in range(self.n + 1):
            probabilities = table[node % len(table)][:, None]
            is_up = probabilities > (0 if generator is None else generator.random(reached.shape))
            is_reached = (reached & is_up).any(axis=0)
            if node < self.n:
                is_reached &= states[:, node]
            reached = np.vstack([is_reached, reached[:-1]])
        return np.asarray(reached[0])

    def works(self, states: States) -> States:
        """Return whether it works in each state of its nodes, if no link is left to chance."""
        if ((self._float_table > 0) & (self._float_table < 1)).any():
            raise ValueError("its links can fail too, so its nodes do not decide whether it works")
        return self._reached(states, None)

    def sample(self, states: States, generator: np.random.Generator) -> States:
        """Return whether it works in each state of its nodes, with its links drawn at random."""
        return self._reached(states, generator)

    def pair(self, components: Components, exact: bool) -> Pair:
        """Return (R, U) as flint rationals, or as balls at the working precision."""
        if not exact:
            return self.enclose(components, certain_bits())
        if self._is_a_wide_line:
            return Linear(self.k, self.n).pair(components, True)
        chain = self.chain(components)
        chain.check_exact(10 * 2**chain.k * min(self.n, 4**chain.k))
        works = fmpq(chain.pair(fmpq)[0])
        return works, 1 - works

    @property
    def _is_a_wide_line(self) -> bool:
        """With perfect links it is a line. A narrow one is left to its chain, as a check."""
        return self.links is None and self.reach > _WIDEST_CHAINED_LINE

    def _by_its_line(self, request: Request) -> Pair | None:
        return Linear(self.k, self.n).meet(request) if self._is_a_wide_line else None

    def _by_power_iteration(self, request: Request) -> Pair | None:
        assert isinstance(request.probabilities, Components)
        chain = self.chain(request.probabilities)
        if not chain.is_long_and_regular:
            return None
        from consec.chains import network

        return network.meet(request, chain)

    def _by_algorithm_a(self, request: Request) -> Pair:
        assert isinstance(request.probabilities, Components)
        chain = self.chain(request.probabilities)
        spare = dispatch.spare_bits(chain.k, self.n)
        return request.at_rising_precision(lambda: dispatch.settle(*chain.pair(arb)), spare)

    def _routes(self) -> Sequence[Route]:
        return [self._by_its_line, self._by_power_iteration, self._by_algorithm_a]

    def _is_slow_in_floats(self) -> bool:
        """Whether a proved value is quicker or closer than taking every step in floats."""
        from consec.float64.compiled import has_numba

        if self.n > _MOST_FLOAT_NODES:
            return True
        a_proved_value = _FLOAT_STEPS_A_VALUE + _FLOAT_STEPS_A_STATE * 2**self.reach
        return 2**self.reach * self.n > a_proved_value and has_numba()

    def _sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        from consec.networks import in_floats

        if self._is_a_wide_line and per_component:
            return Linear(self.k, self.n).sweep(**{"q" if is_q else "p": rows}, per_component=True)
        if self._is_a_wide_line:
            return self._sweep_by_proved_values(rows, is_q)
        self._check_states(MAX_SWEEP_K, 24, "")
        links = self._float_table
        is_uniform = len(links) == 1 and not per_component
        if is_uniform and self.reach <= MAX_K and self._is_slow_in_floats():
            at_binary_values = [fmpq(*link.as_integer_ratio()) for link in links[0].tolist()]
            exact = LinkedNetwork(self.reach, self.n, at_binary_values)
            return exact._sweep_by_proved_values(rows, is_q)
        check_work(2**self.reach * self.n / _FLOAT_STEPS_A_PRODUCT)
        return in_floats.sweep(self.n, rows, is_q, links)

    def pivot_steps(self) -> int:
        """Return about how many products `pivot_cases` takes."""
        return int(10 * 2**self.reach * (self.n + 1))

    def pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        """Return (safe, critical, lost) for each node, given as (p, q) in rationals or floats."""
        if not pairs or isinstance(pairs[0][0], fmpq):
            return super().pivot_cases(pairs)
        return self.chain(Components.working(fmpq(1))).node_cases(pairs)
