"""`consec.algorithms.chang_chen_hwang` for float64, in O(2^k) memory."""

import math
from collections.abc import Iterator

import numpy as np

from consec.exact.chances import Floats
from consec.float64.compiled import (
    NEGLIGIBLE,
    SCALE,
    STEPS_PER_CALL,
    TINY,
    compiled,
    in_parallel,
    reconciled,
)

# See "Settling in float64" in docs/accuracy.md for these three.
_SPREAD_A_LINK = 4 * 2.0**-53
_EXCUSED = 2.0**50 * NEGLIGIBLE
_FEWEST_SKIPPED = 200


@compiled
def _advance(
    n: int, given: Floats, is_q: bool, links: Floats, first: int, last: int, scratch: Floats
) -> None:
    """Pass nodes first+1..last. Rows 0 and 1 of `scratch` hold the distribution by turns."""
    k = links.shape[1]
    half = scratch.shape[1] // 2
    # For each set of reached nodes, the chance that some link from them works, and that none does.
    some = scratch[2, :half]
    none = scratch[2, half:]
    some[0] = 0.0
    none[0] = 1.0
    for j in range(first, last):
        p, q = 1.0, 0.0  # The target never fails.
        if j < n:
            chance = given[j if len(given) > 1 else 0]
            p, q = (1 - chance, chance) if is_q else (chance, 1 - chance)
        row = links[j if len(links) > 1 else 0]
        if j == first or len(links) > 1:
            for d in range(k - 1):
                size = 1 << d
                works = row[d]
                more_some = some[size:]
                more_none = none[size:]
                for i in range(size):
                    more_some[i] = some[i] + none[i] * works
                    more_none[i] = none[i] * (1 - works)
        # The oldest node is kept out of the tables: the two states that merge differ only in it.
        old = scratch[j & 1]
        new = scratch[1 - (j & 1)]
        without = old[:half]
        with_oldest = old[half:]
        works = row[k - 1]
        for i in range(half):
            a = without[i]
            b = with_oldest[i]
            missed = q * (a + b) + p * none[i] * (a + b * (1 - works))
            reached = p * (some[i] * (a + b) + none[i] * works * b)
            new[2 * i] = missed if missed > NEGLIGIBLE else 0.0
            new[2 * i + 1] = reached if reached > NEGLIGIBLE else 0.0


@compiled
def _is_scaled(before: Floats, after: Floats, ratio: float, spread: float) -> bool:
    """Whether a node has multiplied every live state by `ratio`, to within a relative `spread`."""
    for state in range(1, len(before)):
        expected = ratio * before[state]
        if abs(after[state] - expected) > spread * expected + _EXCUSED:
            return False
    return True


class _Run:
    """The distribution of one network, as its nodes are passed. State 0 is the sink."""

    def __init__(self, n: int, is_q: bool, links: Floats) -> None:
        self.n = n
        self.k = links.shape[1]
        self.is_q = is_q
        self.links = links
        self.scratch = np.empty((3, 2**self.k))
        self.done = 0

    def start(self, given: Floats) -> None:
        """Begin at the source, with these chances for the nodes."""
        self.given = given
        self.scratch[0] = 0
        self.scratch[0, 1] = SCALE
        self.done = 0

    def advance_to(self, node: int) -> Iterator[None]:
        """Pass the nodes up to this one, and yield now and then."""
        stretch = max(1, (16 * STEPS_PER_CALL) >> self.k)
        while self.done < node:
            last = min(node, self.done + stretch)
            _advance(self.n, self.given, self.is_q, self.links, self.done, last, self.scratch)
            self.done = last
            yield

    def skip_if_settled(self) -> None:
        """Go straight to node n, if the last node scaled every live state alike."""
        after = self.scratch[self.done & 1]
        before = self.scratch[1 - (self.done & 1)]
        chance = self.given[0]
        p, q = (1 - chance, chance) if self.is_q else (chance, 1 - chance)
        # The sink is entered only from the state in which the oldest node alone is reached.
        leak = before[len(before) // 2] * (q + p * (1 - self.links[0, -1]))
        live = max(before[1:].sum(), NEGLIGIBLE)
        if leak < live / 2:
            log_ratio = math.log1p(-leak / live)
        else:
            log_ratio = math.log(max(TINY, after[1:].sum() / live))
        if not _is_scaled(before, after, math.exp(log_ratio), self.k * _SPREAD_A_LINK):
            return
        nodes = self.n - self.done + 1
        leaks = float(nodes)
        if log_ratio < -TINY:
            leaks = math.expm1(nodes * log_ratio) / math.expm1(log_ratio)
        sunk = before[0] + leak * leaks
        np.multiply(before, math.exp(nodes * log_ratio), out=self.scratch[self.n & 1])
        self.scratch[self.n & 1, 0] = sunk
        self.done = self.n

    def try_to_settle(self, most_nodes: int) -> Iterator[None]:
        """Pass up to about so many nodes, and skip the rest as soon as it has settled."""
        while self.done < most_nodes:
            node = self.done + max(2 * self.k, self.done // 6)
            if node > self.n - _FEWEST_SKIPPED:
                return
            yield from self.advance_to(node)
            self.skip_if_settled()

    def totals(self) -> tuple[float, float]:
        """Return the chances that the latest node is reached, and that it is not."""
        chances = self.scratch[self.done & 1]
        return chances[1::2].sum() / SCALE, chances[::2].sum() / SCALE


def sweep(n: int, rows: Floats, is_q: bool, links: Floats, trial: int = 0) -> tuple[Floats, Floats]:
    """Return (R, U) for each row, which holds n chances or one chance for all nodes.

    Identical nodes, with 8 or more links by length, may have a `trial` of so many nodes in which to
    settle. A row that has not settled or ended by then gets NaN.
    """
    out = np.full((2, len(rows)), np.nan)

    def work(first: int, last: int) -> Iterator[None]:
        run = _Run(n, is_q, links)
        for job in range(first, last):
            run.start(rows[job])
            yield from run.try_to_settle(trial)
            if trial == 0 or n <= trial or run.done == n:
                yield from run.advance_to(n + 1)
                out[:, job] = run.totals()

    in_parallel(work, len(rows), n * 2 ** links.shape[1])
    return reconciled(*out)
