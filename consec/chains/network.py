"""Chang, Chen and Hwang's chain in this engine, for links that differ only by their length."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
from flint import arb, ctx, fmpq

from consec.chains import solving
from consec.chains.automaton import Layer
from consec.chains.markov_chain import MarkovChain, Push, Vector, vector
from consec.exact.chances import Floats
from consec.exact.precision import Number
from consec.exact.request import Pair, Request
from consec.exact.sides import Side
from consec.networks.chang_chen_hwang import subset_tables, transitions
from consec.networks.network_dispatch import NetworkChain

_Links = tuple[fmpq, ...]


@lru_cache(maxsize=2)
def _layer(k: int) -> Layer:
    """Return the moves of one node. The paper's state s is number s - 1, and its 0 is absorbing."""
    size = 2**k
    states = np.arange(1, size)
    if_missed = 2 * states % size
    if_reached = if_missed + 1
    sources = np.r_[states, states] - 1
    targets = np.r_[if_missed, if_reached] - 1
    # Each state has its own two weights, in the order of `transitions`.
    letters = np.r_[states, states + size]
    return Layer.of(sources, targets, letters, (size - 1, size - 1))


@lru_cache(maxsize=2)
def _link_tables(links: _Links) -> tuple[list[fmpq], list[fmpq]]:
    """Return `subset_tables`, which a curve needs again for each of its points."""
    some, none = subset_tables([(probability, 1 - probability) for probability in links])
    return [fmpq(probability) for probability in some], [fmpq(probability) for probability in none]


def _rounded_tables(links: _Links) -> Floats:
    from consec.float64.double_double import triple

    tables = subset_tables([(probability, 1 - probability) for probability in links])
    return np.array([[triple(probability) for probability in table] for table in tables])


@lru_cache(maxsize=2)
def _link_triples(links: _Links) -> Floats:
    """Return `subset_tables` for the kernel, from those of the shorter and of the longer links."""
    from consec.float64.double_double import Doubles

    half = len(links) // 2
    shorter = _rounded_tables(links[:half])
    longer = _rounded_tables(links[half:])
    some_shorter, no_shorter = map(Doubles, np.tile(shorter, (1, longer.shape[1], 1)))
    some_longer, no_longer = map(Doubles, np.repeat(longer, shorter.shape[1], axis=1))
    some = some_shorter + no_shorter * some_longer
    none = no_shorter * no_longer
    return np.array([some.triples, none.triples])


@lru_cache(maxsize=2)
def _to_the_target(links: _Links, precision: int) -> list[Vector]:
    """Return the probabilities of reaching it and of not, from each state, the absorbing last."""
    return [vector([*map(arb, table[1:]), arb(table[0])]) for table in _link_tables(links)]


@dataclass(frozen=True)
class _Tables(Sequence[list[fmpq]]):
    """The weights of each node of a period. Rationals are slow, so they wait to be asked for."""

    network: NetworkChain

    def __len__(self) -> int:
        return len(self.network.nodes.p)

    def __getitem__(self, node: int) -> list[fmpq]:  # type: ignore[override]
        return [fmpq(probability) for probability in self.of(node, fmpq)]

    def of(self, node: int, number: Callable[[Number], Number]) -> list[Number]:
        links = [
            (number(probability), number(1 - probability)) for probability in self.network.table[0]
        ]
        nodes = self.network.nodes
        missed, reached = transitions((number(nodes.p[node]), number(nodes.q[node]), links))
        return [*missed, *reached]


@dataclass(frozen=True)
class _NetworkChain(MarkovChain):
    """It works its weights out in the numbers that they are wanted in."""

    probabilities: _Tables

    @cached_property
    def roundings_a_step(self) -> int:
        """The most roundings that a term meets in a step, with those in making its weight."""
        return super().roundings_a_step + 6

    def weights(self, number: Callable[[Number], Number]) -> list[Vector]:
        """Return each table of weights in one type of number."""
        tables = (self.probabilities.of(node, number) for node in range(len(self.probabilities)))
        return [vector([*table, number(1), number(0)]) for table in tables]

    def kernel_weights(self) -> Floats:
        """Return each table of weights for the kernel."""
        from consec.float64.double_double import Doubles, triple

        network = self.probabilities.network
        some, none = map(Doubles, _link_triples(tuple(network.table[0])))
        tables = []
        for probabilities in zip(network.nodes.p, network.nodes.q, strict=True):
            p, q = (Doubles(np.array([triple(probability)])) for probability in probabilities)
            missed = q + p * none
            reached = p * some
            tables.append(np.r_[missed.triples, reached.triples, [triple(1), triple(0)]])
        return np.array(tables)

    def kernel_push(self, letters: int) -> Push:
        """Return a loop that knows the moves, and so need not look them up."""
        from consec.float64 import double_network

        return double_network.push

    def kernel_endings(self) -> Floats | None:
        """Return the probabilities of reaching the target and of not, the absorbed share last."""
        if self.size == 2:  # Its totals could not be told from its states.
            return None
        return np.roll(_link_triples(tuple(self.probabilities.network.table[0])), -1, axis=1)


def _side(links: _Links, side: Side, final: Vector) -> Number:
    """Return R or U from the distribution after node n."""
    if len(final) < 2 ** len(links):  # The kernel has lumped the states.
        return final[side]
    return final @ _to_the_target(links, ctx.prec)[side]


def meet(request: Request, network: NetworkChain) -> Pair:
    """Enclose (R, U) in balls that meet the request."""
    chain = _NetworkChain([_layer(network.k)], _Tables(network), network.n, network.k)
    return solving.meet(request, chain, partial(_side, tuple(network.table[0])))
