"""A network whose links have been given their chances, as a system of its nodes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import mpmath
import numpy as np
from flint import arb, ctx, fmpq

from consec.algorithms import dispatch
from consec.algorithms.network_dispatch import MAX_SWEEP_STEPS, Chain
from consec.algorithms.pivots import Cases, Component
from consec.chains import network as network_chain
from consec.chains import network_steps, routes
from consec.chains.markov_chain import Vector, vector
from consec.chains.rounding import rounded_ball
from consec.exact.chances import Components, Floats
from consec.exact.inputs import refuse_past
from consec.exact.links import Links, read_float_links, read_links
from consec.exact.patience import TooManyValues, spend_on_values
from consec.exact.precision import Number, Result, answer, is_narrow, to_mpf, working_precision
from consec.exact.proved import recomputable
from consec.exact.sides import Side
from consec.systems.coherent import UNDERFLOW, CoherentSystem, Request, Route
from consec.systems.from_definition import States
from consec.systems.lines import Linear

MAX_K = 20
MAX_SWEEP_K = 26
_WIDEST_CHAINED_LINE = 12
# Past this n, float rounding would cost `sweep` its ninth digit, so it takes proved values instead.
_MAX_FLOAT_N = 10**6
# A proved value takes about as long as this many steps in floats, and so many more for each state.
_FLOAT_STEPS_A_VALUE = 3 * 10**6
_FLOAT_STEPS_A_STATE = 8000
# So many steps in floats count as one product of balls. That is generous, since their end is sure.
_FLOAT_STEPS_A_PRODUCT = 800
# From so many links on, a proved value takes far longer than settling in floats.
_FEWEST_LINKS_TO_SETTLE = 12
# Nine in ten networks settle in floats within the first number of nodes. They are given the second.
_NODES_TO_SETTLE = 600
_NODES_ON_TRIAL = 2500


@dataclass(frozen=True, eq=False)
class LinkedNetwork(CoherentSystem):
    """A `Network` with its `links`. Its components are the nodes 1..n."""

    k: int
    n: int
    links: Links = None
    has_rough_pairs: ClassVar[bool] = True

    @property
    def reach(self) -> int:
        """The longest link that it has."""
        return min(self.k, self.n + 1)

    def _check_states(self, limit: int, bytes_each: int, instead: str) -> None:
        if self.reach > limit:
            gigabytes = mpmath.nstr(mpmath.ldexp(bytes_each, self.reach) / 10**9, 3)
            raise ValueError(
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

    def chain(self, nodes: Components) -> Chain:
        """Return Chang, Chen and Hwang's chain for these nodes."""
        return Chain(self.reach, self.n, nodes, self._table)

    def _reached(self, states: States, generator: np.random.Generator | None) -> States:
        """Return whether the target is reached. With no `generator`, links are not drawn."""
        table = self._float_table
        reached = np.zeros((self.reach, len(states)), dtype=bool)  # Row d-1 is the node d back.
        reached[0] = True
        for node in range(self.n + 1):
            chances = table[node % len(table)][:, None]
            is_up = chances > (0 if generator is None else generator.random(reached.shape))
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

    def _side(self, chain: Chain, side: Side, exact: bool) -> Number:
        """Return R or U by Chang, Chen and Hwang's own loop."""
        if exact:
            chain.check_exact(100 * 2**chain.k * min(self.n, 4**chain.k))
            return fmpq(chain.pair(fmpq)[side])
        return network_steps.balls(chain)[side]

    def _pair(
        self, components: Components, exact: bool, may_compile: bool
    ) -> tuple[Number, Number]:
        chain = self.chain(components)
        if exact:
            works = self._side(chain, Side.RELIABILITY, True)
            return works, 1 - works
        bits = routes.rough_bits() if may_compile else routes.EVERY_BIT
        if not network_chain.suits(chain, bits):
            return network_steps.in_doubles(chain, bits) or network_steps.balls(chain)
        markov_chain, works = network_chain.markov_chain_of(chain, Side.RELIABILITY)
        _, fails = network_chain.markov_chain_of(chain, Side.UNRELIABILITY)

        def both(final: Vector) -> Vector:
            return vector([works(final), fails(final)])

        return dispatch.settle(*routes.final(markov_chain, both, False, may_compile))

    def pair(self, components: Components, exact: bool) -> tuple[Number, Number]:
        """Return (R, U) as flint rationals, or as balls at the working precision."""
        return self._pair(components, exact, False)

    def rough_pair(self, components: Components, exact: bool) -> tuple[Number, Number]:
        """Return `pair`, whose balls may have only 18 to 27 digits if that is quicker."""
        return self._pair(components, exact, ctx.prec < routes.PRECISION_FOR_ROUGH)

    def _at_most(self, nodes: Components) -> arb:
        """Bound R by that of the line in which a node needs just any link into it."""
        if not nodes.identical or len(self._table) > 1:
            return arb(1)
        no_link = math.prod((1 - chance for chance in self._table[0]), start=fmpq(1))
        usable = Components.working(nodes.p[0] * (1 - no_link))
        return dispatch.enclosure(self.k, self.n, usable, False)[0]

    def _underflows(self, components: Components) -> Side | None:
        return Side.RELIABILITY if self._at_most(components) < UNDERFLOW else None

    def _if_almost_surely_failed(self, request: Request) -> Result | None:
        nodes = request.chances
        if request.exact or request.side != Side.UNRELIABILITY or not isinstance(nodes, Components):
            return None
        with working_precision(request.bits + 96 + 2 * self.n.bit_length()):
            fails = 1 - arb(0).union(self._at_most(nodes))
        if not is_narrow(fails, request.bits + routes.MARGIN):
            return None
        result: Result = to_mpf(fails, request.bits)
        return result

    def bounding_pair(self, components: Components, exact: bool) -> tuple[Number, Number]:
        """Return `rough_pair`, or a bound if R is far too small for the working precision."""
        if not exact:
            at_most = self._at_most(components)
            if at_most < arb(2) ** (-2 * ctx.prec) and not at_most.is_zero():
                return arb(0).union(at_most), 1 - arb(0).union(at_most)
        return self.rough_pair(components, exact)

    def _by_chain(self, request: Request) -> Result | None:
        if not isinstance(request.chances, Components):
            return None
        chain = self.chain(request.chances)
        if not request.exact and network_chain.suits(chain, request.bits):
            markov_chain, value = network_chain.markov_chain_of(chain, request.side)
            return routes.result(markov_chain, value, request.bits, False)
        return self._by_every_step(chain, request)

    def _by_every_step(self, chain: Chain, request: Request) -> Result:
        value = partial(self._side, chain, request.side)
        spare = dispatch.spare_bits(chain.k, self.n)
        if request.exact or request.bits > routes.MAX_COMPILED_BITS:
            return answer(value, request.bits, request.exact, spare)
        with working_precision(routes.PRECISION_FOR_DOUBLES):
            pair = network_steps.in_doubles(chain, request.bits)
            found = None if pair is None else rounded_ball(pair[request.side], request.bits)
        if found is not None:
            return recomputable(found, value)
        # The margin makes these bits the same as those of the compiled route.
        return answer(value, request.bits, False, spare, margin=routes.MARGIN)

    def _by_its_line(self, request: Request) -> Result | None:
        """With perfect links it is a line. A narrow one is left to its chain, as a check."""
        if self.links is not None or self.reach <= _WIDEST_CHAINED_LINE:
            return None
        if not isinstance(request.chances, Components):
            return None
        return Linear(self.k, self.n)._by_method(request, request.chances, "auto")

    def _routes(self) -> Sequence[Route]:
        return [self._by_its_line, self._if_almost_surely_failed, self._by_chain]

    def _is_slow_to_step(self) -> bool:
        """Whether a proved value is quicker or closer than stepping in floats."""
        if self.n > _MAX_FLOAT_N:
            return True
        states = 2**self.reach
        a_proved_value = _FLOAT_STEPS_A_VALUE + _FLOAT_STEPS_A_STATE * states
        return states * self.n > a_proved_value and routes.can_compile(0)

    def _sweep_to_the_end(
        self, rows: Floats, is_q: bool, per_component: bool
    ) -> tuple[Floats, Floats]:
        """Take proved values, or else every step in floats."""
        from consec.float64 import network

        table = self._float_table
        is_uniform = len(table) == 1 and not per_component and self.reach <= network_chain.MAX_K
        if is_uniform and self._is_slow_to_step():
            at_binary_values = [fmpq(*x.as_integer_ratio()) for x in table[0].tolist()]
            exact = LinkedNetwork(self.k, self.n, at_binary_values)
            try:
                return exact._sweep_by_proved_values(rows, is_q)
            except ValueError as error:  # Floats can still step through a chain that is refused.
                if self.n > _MAX_FLOAT_N or isinstance(error, TooManyValues):
                    raise
        steps = 2**self.reach * self.n
        refuse_past(MAX_SWEEP_STEPS, steps, "the number of steps, 2^k n,", "lower k or n")
        spend_on_values(len(rows), steps / _FLOAT_STEPS_A_PRODUCT)
        return network.sweep(self.n, rows, is_q, table)

    def _may_settle_in_floats(self) -> bool:
        is_wide = self.reach >= _FEWEST_LINKS_TO_SETTLE
        is_allowed = self.n <= _MAX_FLOAT_N and 2**self.reach * self.n <= MAX_SWEEP_STEPS
        return is_wide and is_allowed and len(self._float_table) == 1

    def _sweep(self, rows: Floats, is_q: bool, per_component: bool) -> tuple[Floats, Floats]:
        from consec.float64 import network

        self._check_states(MAX_SWEEP_K, 24, "")
        if per_component or not self._may_settle_in_floats():
            return self._sweep_to_the_end(rows, is_q, per_component)
        likely_steps = 2**self.reach * min(self.n, _NODES_TO_SETTLE)
        spend_on_values(len(rows), likely_steps / _FLOAT_STEPS_A_PRODUCT)
        works, fails = network.sweep(self.n, rows, is_q, self._float_table, _NODES_ON_TRIAL)
        rest = np.isnan(works)
        if rest.any():
            works[rest], fails[rest] = self._sweep_to_the_end(rows[rest], is_q, False)
        return works, fails

    def pivot_steps(self) -> int:
        """Return about how many products `pivot_cases` takes."""
        return int(10 * 2**self.reach * (self.n + 1))

    def pivot_cases(self, pairs: Sequence[Component]) -> list[Cases]:
        """Return (safe, critical, lost) for each node, given as (p, q) in rationals or floats."""
        if not pairs or isinstance(pairs[0][0], fmpq):
            return super().pivot_cases(pairs)
        return self.chain(Components.working(fmpq(1))).node_cases(pairs)
