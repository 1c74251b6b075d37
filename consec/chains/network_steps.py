"""Step through every node of a network: in double-doubles, in multiword numbers or in balls.

This serves where its chain cannot settle, since the nodes or links differ, or would not do so soon.
"""

import numpy as np
from flint import arb, ctx, fmpq

from consec.algorithms import costs, dispatch
from consec.algorithms.network_dispatch import Chain
from consec.chains import routes
from consec.exact.patience import SPEED_UP, spend

# Chang, Chen and Hwang's own loop takes about so many products of balls for a state and a node.
_PRODUCTS_A_STEP = 3
# The loop in double-doubles takes so many of the kernel's, and rounding an input so many of balls.
_DOUBLES_A_STEP = 6
_PRODUCTS_AN_INPUT = 10
# With fewer links to a node, or more bits, balls are as quick as multiword numbers.
_FEWEST_LINKS = 9
_MOST_BITS = 1000
# A multiword step takes a product of balls for every so many bits, and a node this many more.
_BITS_A_PRODUCT = 750
_PRODUCTS_A_NODE = 150


def _steps(chain: Chain) -> int:
    return int(2**chain.k * chain.n)


def _is_worth_compiling(chain: Chain, bits: int) -> bool:
    is_allowed = _steps(chain) <= costs.MAX_STEPS
    return is_allowed and routes.is_worth_compiling(_PRODUCTS_A_STEP * _steps(chain), bits)


def _nodes_and_target(chain: Chain) -> list[fmpq]:
    return [*(p for p, _ in chain.nodes.each(chain.n)), fmpq(1)]


def in_doubles(chain: Chain, bits: int) -> tuple[arb, arb] | None:
    """Return balls for (R, U) that should have these few bits, if double-doubles are quicker."""
    if not _is_worth_compiling(chain, bits):
        return None
    from consec.chains import kernel
    from consec.float64 import double_network
    from consec.float64.double_double import UNIT, triple

    inputs = chain.n + chain.k * len(chain.table)
    spend(_DOUBLES_A_STEP * _steps(chain) / SPEED_UP + _PRODUCTS_AN_INPUT * inputs)
    nodes = [(triple(p), triple(1 - p)) for p in _nodes_and_target(chain)]
    links = [[(triple(link), triple(1 - link)) for link in row] for row in chain.table]
    final = double_network.final_chances(np.array(nodes), np.array(links))
    error = arb(1, 2 * UNIT * _roundings(chain))
    # In an odd state the target is reached.
    return dispatch.settle(kernel.total(final[1::2]) * error, kernel.total(final[::2]) * error)


def _roundings(chain: Chain) -> int:
    """Count those that a term meets: three for each link and five more at a node, then the sums."""
    return (3 * chain.k + 5) * (chain.n + 1) + chain.k


def multiword_work(chain: Chain, precision: int) -> float | None:
    """Return the work in multiword numbers, in products of balls; or None if they do not serve."""
    if chain.k < _FEWEST_LINKS or precision > _MOST_BITS or not _is_worth_compiling(chain, 0):
        return None
    return _steps(chain) * precision / _BITS_A_PRODUCT + _PRODUCTS_A_NODE * chain.n


def balls(chain: Chain) -> tuple[arb, arb]:
    """Return balls for (R, U) at the working precision."""
    work = multiword_work(chain, ctx.prec)
    if work is None:
        return dispatch.settle(*chain.pair(arb))
    from consec.float64 import multiword, multiword_network

    spend(work)
    size = multiword.size_for(ctx.prec)
    works, fails = multiword_network.chances(_nodes_and_target(chain), chain.table, size)
    error = arb(1, (2 * multiword.unit(size) * _roundings(chain)).upper())
    return dispatch.settle(works * error, fails * error)
