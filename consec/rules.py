"""Rules that end a wait. A rule is a start state and a step function, which gives None to fire.

>>> run("H", 5) | within(["T"], r=3, k=4) | word("HTH")
run('H', 5) | within('T', r=3, k=4) | word('HTH')
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from consec.exact.inputs import shown, whole

Outcomes = tuple[Hashable, ...]


@lru_cache(maxsize=64)
def window_step(r: int, k: int) -> Callable[[int, int, int], int | None]:
    """Return the step of "r hits within k", from the state, a hit or none, and an unused phase.

    A state holds the hits that can still be among those r: bit i is a hit i trials ago. If r = k it
    is simply the length of the current run.
    """

    def run_step(length: int, hit: int, _: int) -> int | None:
        if not hit:
            return 0
        return None if length + 1 == k else length + 1

    def step(recent: int, hit: int, _: int) -> int | None:
        recent = 2 * recent + hit
        if recent.bit_count() == r:
            return None
        misses = (1 << recent.bit_length()) - 1 - recent
        # A window has room for k - r misses. With one more, the hits before the oldest are lost.
        if misses.bit_count() > k - r:
            recent %= 1 << misses.bit_length()
        return recent

    return run_step if r == k else step


def window_states(r: int, k: int) -> int:
    """Return C(k, r-1), the number of states of `window_step`; or a lower bound past 10^30."""
    return math.comb(k, min(r - 1, k - r + 1, 100))


def check_window(r: object, k: object) -> tuple[int, int]:
    """Return r and k as whole numbers with 1 <= r <= k."""
    hits = whole(r, "r", 1)
    length = whole(k, "k", 1)
    if hits > length:
        raise ValueError(f"r must be at most k: {length} neighbours cannot hold r = {hits}")
    return hits, length


def _listed(outcomes: Outcomes) -> str:
    return repr(outcomes[0] if len(outcomes) == 1 else list(outcomes))


@dataclass(frozen=True)
class Within:
    """Fires when r of the last k trials, or of fewer at the start, are among `outcomes`."""

    outcomes: Outcomes
    r: int
    k: int

    def states(self) -> int:
        """Return the number of its states."""
        return window_states(self.r, self.k)

    def step(self, state: int, outcome: Hashable) -> int | None:
        """Return the next state, starting from 0."""
        return window_step(self.r, self.k)(state, outcome in self.outcomes, 0)

    def __repr__(self) -> str:
        if self.r == self.k:
            return f"run({_listed(self.outcomes)}, {self.k})"
        return f"within({_listed(self.outcomes)}, r={self.r}, k={self.k})"


@dataclass(frozen=True)
class Word:
    """Fires when the last trials spell it. Each letter lists the outcomes that match it."""

    letters: tuple[Outcomes, ...]

    @property
    def outcomes(self) -> Outcomes:
        """Every outcome that it mentions."""
        return tuple(outcome for letter in self.letters for outcome in letter)

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        """For each outcome, a bit for each letter that it matches."""
        places: dict[Hashable, int] = {}
        for place, letter in enumerate(self.letters):
            for outcome in letter:
                places[outcome] = places.get(outcome, 0) | (1 << place)
        return places

    def states(self) -> int:
        """Return a lower bound on the number of its states."""
        return len(self.letters)

    def step(self, state: int, outcome: Hashable) -> int | None:
        """Return the next state, starting from 0. Bit i is set if the first i+1 letters match."""
        matched = ((state << 1) | 1) & self._places.get(outcome, 0)
        is_whole = matched.bit_length() == len(self.letters)
        return None if is_whole else matched

    def __repr__(self) -> str:
        if all(len(x) == 1 and isinstance(x[0], str) and len(x[0]) == 1 for x in self.letters):
            return f"word({''.join(map(str, self.outcomes))!r})"
        return f"word([{', '.join(map(_listed, self.letters))}])"


@dataclass(frozen=True)
class Rule:
    """One or more rules, joined by |. It fires when any of its parts does."""

    parts: tuple[Within | Word, ...]

    def __or__(self, other: "Rule") -> "Rule":
        return Rule(self.parts + other.parts) if isinstance(other, Rule) else NotImplemented

    def __repr__(self) -> str:
        return " | ".join(map(repr, self.parts))


def _outcomes(given: object) -> Outcomes:
    outcomes: Outcomes = (given,)
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping):
        outcomes = tuple(given)
    if not outcomes or not all(isinstance(outcome, Hashable) for outcome in outcomes):
        raise ValueError(f"give one outcome, or a list of one or more, got {shown(given)}")
    return outcomes


def within(outcomes: object, r: int, k: int) -> Rule:
    """Return the rule "r of these outcomes within k or fewer trials"."""
    return Rule((Within(_outcomes(outcomes), *check_window(r, k)),))


def run(outcomes: object, k: int) -> Rule:
    """Return the rule "k of these in a row". In a list any outcome counts, so they may mix."""
    return within(outcomes, whole(k, "k", 1), k)


def word(letters: Iterable[object]) -> Rule:
    """Return the rule "these outcomes in this order", from text or a list of outcomes or lists."""
    if not isinstance(letters, Iterable) or isinstance(letters, Mapping | set | frozenset):
        raise TypeError(f"a word must be text or a list of outcomes, got {shown(letters)}")
    spelt = tuple(map(_outcomes, letters))
    if not spelt:
        raise ValueError("a word needs at least one letter")
    return Rule((Word(spelt),))
