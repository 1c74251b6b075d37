"""`consec.algorithms.chang_chen_hwang` in multiword numbers, for all the states at once.

Importing this loads numba. Each array is for the states of the k - 1 newest nodes. Its bits run the
other way here: the highest is for the newest node.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq

from consec.float64.compiled import in_parallel
from consec.float64.multiword import Multiwords


class _ByOldest(NamedTuple):
    """A number for each state: for those in which the oldest node is missed, and is reached."""

    missed: Multiwords
    reached: Multiwords


def _start(k: int, size: int) -> _ByOldest:
    """Return the distribution at the source: it is reached, and the dummy nodes are not."""
    zero = Multiwords.of(fmpq(0), size)
    half = Multiwords.of(fmpq(1), size)
    for _ in range(k - 1):
        half = half.followed_by(half * zero)
    return _moved_on(half * zero, half)


def _moved_on(if_missed: Multiwords, if_reached: Multiwords) -> _ByOldest:
    """Return the states after a new node, whose oldest is the lowest bit of these arrays."""
    return _ByOldest(
        if_missed[::2].followed_by(if_reached[::2]), if_missed[1::2].followed_by(if_reached[1::2])
    )


def _transitions(chance: fmpq, links: Sequence[fmpq], size: int) -> tuple[_ByOldest, _ByOldest]:
    """Return, for each state, the chances that the next node is missed and that it is reached."""
    # The chances that the node works and some link from the state does, and that none does.
    some = Multiwords.of(fmpq(0), size)
    none = Multiwords.of(chance, size)

    def with_link(link: fmpq) -> tuple[Multiwords, Multiwords]:
        works = Multiwords.of(link, size)
        fails = Multiwords.of(1 - link, size)
        return some + none * works, none * fails

    for link in reversed(links[:-1]):
        more_some, more_none = with_link(link)
        some = some.followed_by(more_some)
        none = none.followed_by(more_none)
    more_some, more_none = with_link(links[-1])
    q = Multiwords.of(1 - chance, size)
    return _ByOldest(q + none, q + more_none), _ByOldest(some, more_some)


def _step(state: _ByOldest, moves: Sequence[_ByOldest]) -> list[Multiwords]:
    """Return the chances with the new node missed and reached. Each can have a core of its own."""
    found = {}

    def work(first: int, last: int) -> None:
        for i in range(first, last):
            found[i] = state.missed * moves[i].missed + state.reached * moves[i].reached

    in_parallel(work, 2, 4 * state.missed.digits.size)
    return [found[0], found[1]]


def _totals(state: _ByOldest) -> tuple[arb, arb]:
    """Return the chances that the newest node is reached, and that it is missed."""
    sums = state.missed + state.reached
    while len(sums) > 2:
        sums = sums[::2] + sums[1::2]
    missed, reached = sums.balls()
    return reached, missed


def chances(nodes: Sequence[fmpq], links: Sequence[Sequence[fmpq]], size: int) -> tuple[arb, arb]:
    """Return the computed (R, U), from the chances that the nodes and then the target work.

    `links` has a row of two or more for each node, or one row for all.
    """
    state = _start(len(links[0]), size)
    for j, chance in enumerate(nodes):
        if j < len(links) or chance != nodes[j - 1]:
            moves = _transitions(chance, links[j % len(links)], size)
        state = _moved_on(*_step(state, moves))
    return _totals(state)
