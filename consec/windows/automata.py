"""The rules of F systems, read one component at a time: windows on a line and a ring, and grids."""

from collections import Counter
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from consec.chains.automaton import (
    ABSORBING,
    MAX_STATES,
    Automaton,
    Codes,
    check_states,
    explore,
)
from consec.chains.structures import FAILED, FIRST_CODE, WORKING, Coded, Structure
from consec.rules import window_states, window_step

# Past so many states it is quicker to find them in arrays, if they fit in int64.
_MANY_STATES = 20_000
_MOST_BITS_IN_A_CODE = 62
_BITS_SET_IN_A_BYTE = np.array([byte.bit_count() for byte in range(256)], dtype=np.uint8)


def _coded_line(r: int, k: int) -> Coded:
    """Return the rule of `window_step` for arrays of states, if r < k."""

    def step(codes: Codes, outcome: int, _: int) -> Codes:
        recent = 2 * codes + outcome
        in_each_byte = _BITS_SET_IN_A_BYTE[recent.view(np.uint8)]
        needed = r - in_each_byte.reshape(-1, 8).sum(axis=1, dtype=np.int64)
        has_failed = needed == 0
        for age in range(k - 1, k - r, -1):
            is_too_old = (recent >> age) & (age + needed >= k)
            recent -= is_too_old << age
            needed += is_too_old
        return np.where(has_failed, ABSORBING, recent)

    return Coded(FIRST_CODE, step, window_states(r, k))


@lru_cache(maxsize=8)
def line(r: int, k: int) -> Structure:
    """Return the rule "r failures within k or fewer neighbours"."""
    states = window_states(r, k)
    if states > _MANY_STATES and r < k <= _MOST_BITS_IN_A_CODE:
        return _coded_line(r, k)
    if r in (1, k):  # A state is then just the length of a run.
        return Structure(0, window_step(r, k), states)
    return Structure(0, window_step(r, k), states, bits=k)


# How many of a ring's first k-1 components have been seen, and where they failed.
_Opening: TypeAlias = tuple[int, tuple[int, ...]]


def _forgetting(first: tuple[int, ...], r: int, k: int) -> tuple[int, ...]:
    """Drop the failures among the first k-1 that no fatal window across the join can hold."""
    return tuple(place for count, place in enumerate(first, 1) if place + 1 + r - count <= k)


@lru_cache(maxsize=8)
def _openings(r: int, k: int) -> Automaton:
    """Return the automaton that notes where a ring's first failures are."""

    def step(opening: _Opening, outcome: int, _: int) -> _Opening | None:
        seen, first = opening
        if seen == k - 1:
            return opening
        if outcome == FAILED:
            first = _forgetting((*first, seen), r, k)
        if len(first) == r:
            return None
        seen += 1
        if seen + r - len(first) > k:  # A failure here would be forgotten, as would any later one.
            seen = k - 1
        return seen, first

    return explore([(0, (0, ()))], step, 2)


@lru_cache(maxsize=2)
def across_the_join(r: int, k: int) -> NDArray[np.bool_]:
    """For each opening and each state of the line, return whether it gets through that again."""
    (table,) = line(r, k).automaton.tables
    table = np.vstack([table, [ABSORBING, ABSORBING]])
    openings = [first for _, first in _openings(r, k).states[0]]
    # The states after each opening's last failure. An opening goes on from a shorter one.
    after = {(): np.arange(len(table))}
    for first in openings:
        known = next(count for count in range(len(first), -1, -1) if first[:count] in after)
        states = after[first[:known]]
        for place in range(first[known - 1] + 1 if known else 0, first[-1] + 1 if first else 0):
            states = table[states, int(place in first[known:])]
        after[first] = states
    return np.array([after[first][:-1] != ABSORBING for first in openings])


@lru_cache(maxsize=8)
def ring(r: int, k: int) -> Structure:
    """Return the same rule on a ring of more than k. A state is an opening and a line's state."""
    size = window_states(r, k)

    def step(codes: Codes, outcome: int, _: int) -> Codes:
        opening, recent = np.divmod(codes, size)
        opening = _openings(r, k).tables[0][opening, outcome]
        recent = line(r, k).automaton.tables[0][recent, outcome]
        return np.where(recent == ABSORBING, ABSORBING, opening * size + recent)

    def accepts(codes: Codes) -> NDArray[np.bool_]:
        return np.asarray(across_the_join(r, k)[np.divmod(codes, size)])

    return Coded(FIRST_CODE, step, size**2, accepts=accepts)


@lru_cache(maxsize=8)
def count(r: int) -> Structure:
    """Return the rule "r failures in all"."""

    def step(failures: int, outcome: int, _: int) -> int | None:
        return None if failures + outcome == r else failures + outcome

    return Structure(0, step, r, converges=r == 1)


# The failures in all, the fewest in any gap so far, and the first and the latest gap-1 outcomes.
_GapState: TypeAlias = tuple[int, int, tuple[int, ...], tuple[int, ...]]


@lru_cache(maxsize=8)
def short_ring(r: int, gap: int) -> Structure:
    """Return the rule on a ring that is only `gap` longer than its window.

    A window is then all but `gap` neighbours, so the worst leaves out the fewest failures.
    """

    def step(state: _GapState, outcome: int, _: int) -> _GapState | None:
        total, fewest, first, latest = state
        total += outcome
        latest = (*latest, outcome)
        if len(latest) == gap:
            fewest = min(fewest, sum(latest))
            latest = latest[1:]
        else:
            first = latest
        if total - fewest >= r:
            return None
        if fewest == 0:  # No gap can hold fewer, so only the total matters from here on.
            return total, 0, (), (WORKING,) * (gap - 1)
        return total, fewest, first, latest

    def accepts(state: _GapState) -> bool:
        total, fewest, first, latest = state
        join = latest + first
        across = [sum(join[i : i + gap]) for i in range(len(join) - gap + 1)]
        return total - min([fewest, *across]) < r

    states = max(2 * r, 4 ** min(gap - 1, 50) * (r + gap) * (gap + 2) // 3)
    return Structure((0, gap, (), ()), step, states, accepts=accepts, converges=False)


def window(r: int, k: int, n: int, circular: bool) -> Structure:
    """Return the rule with the fewest states for n >= r components."""
    if n <= k:  # They are a single window.
        return count(r) if r < n else line(n, n)
    if not circular:
        return line(r, k)
    if n - k < k:
        return min(ring(r, k), short_ring(r, n - k), key=lambda structure: structure.states)
    return ring(r, k)


# The outcome and length of the current run, and on a ring those of the first once it has ended.
_RunsState: TypeAlias = tuple[int, int, tuple[int, int] | None]


@lru_cache(maxsize=8)
def either_run(k: int, circular: bool) -> Structure:
    """Return the rule "k equal outcomes in a row"."""

    def step(state: _RunsState, outcome: int, _: int) -> _RunsState | None:
        running, length, first = state
        if outcome != running:
            if circular and first is None and length:
                first = running, length
            length = 0
        return None if length + 1 == k else (outcome, length + 1, first)

    def accepts(state: _RunsState) -> bool:
        running, length, first = state
        return first is None or first[0] != running or first[1] + length < k

    if circular:
        return Structure((WORKING, 0, None), step, 4 * k * k, accepts=accepts)
    return Structure((WORKING, 0, None), step, 2 * k)


@lru_cache(maxsize=8)
def grid_states(tall: int, wide: int, width: int) -> int:
    """Return about how many states `grid` has; it stops counting once they are far too many.

    At each depth, the gaps between stretches that have failed to that depth are at least `wide`.
    """
    if width > MAX_STATES or tall > 1000:
        return width * tall
    if tall == 1:
        return width
    counts = Counter({(wide,) * (tall - 1): 1})
    for _ in range(width - wide + 1):
        if len(counts) * tall**2 > 10**5 or counts.total() > 10**15:
            break
        before = counts
        counts = Counter()
        for gaps, ways in before.items():
            for depth in range(tall):
                if all(gap in (0, wide) for gap in gaps[:depth]):
                    widened = tuple(min(gap + 1, wide) for gap in gaps[depth:])
                    counts[(0,) * depth + widened] += ways
    return counts.total() * width


@lru_cache(maxsize=4)
def grid(tall: int, wide: int, width: int) -> Structure:
    """Return the rule "a failed block of tall by wide", row by row in a grid of that width.

    A state is the current row's run of failures, plus `wide` times a number in base `tall`. That
    has a digit for each stretch of `wide` columns: the latest rows in which it has wholly failed.
    """

    def step(codes: Codes, outcome: int, column: int) -> Codes:
        run = codes % wide + 1 if outcome == FAILED else 0 * codes
        depths = codes // wide
        is_whole = run >= wide
        has_failed = is_whole
        stretch = column + 1 - wide
        if stretch >= 0 and tall > 1:
            before = depths // tall**stretch % tall
            depth = np.where(is_whole, before + 1, 0)
            depths = depths + (depth - before) * tall**stretch
            has_failed = depth == tall
        # A run that cannot reach its length before the row ends is as good as none.
        columns_left = width - 1 - column
        is_in_vain = (run + columns_left < wide) | (columns_left == 0)
        run = np.where(is_in_vain, 0, np.minimum(run, wide - 1))
        return np.where(has_failed, ABSORBING, depths * wide + run)

    states = grid_states(tall, wide, width)
    check_states(states, "the least number of states")
    # Every grid whose codes would not fit in int64 has too many states, once all are counted.
    if 2 * wide * tall ** max(0, width - wide + 1) >= 2**63:
        check_states(MAX_STATES + 1, "the least number of states")
    return Coded(FIRST_CODE, step, states, width)
