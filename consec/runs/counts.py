"""The chain that counts runs of k successes, on the count and the current run's length."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from consec.chains.automaton import ABSORBING, Layer, check_states
from consec.chains.markov_chain import MarkovChain, Vector
from consec.exact.limit import SPEED_UP
from consec.exact.precision import Number
from consec.exact.sides import Side

# The places of a failure's probability in the table of weights. That of a success comes next.
_AFTER_FAILURE = 0
_AFTER_SUCCESS = 2
_FIRST = 4
# Setting the kernel up takes about as long as so many products of balls.
SETTING_UP = 10**4


@dataclass(frozen=True)
class Counter:
    """Counts the runs in n trials.

    Attributes:
        successes: The probabilities of a success after a failure, after a success, and at first.
    """

    k: int
    n: int
    counting: str
    successes: tuple[fmpq, fmpq, fmpq]

    @property
    def _width(self) -> int:
        """The states of each count: the start, which only count 0 uses, and the lengths 0..k."""
        return self.k + 2

    def _after_a_success(self) -> tuple[Vector, Vector]:
        """For each length 0..k of the current run, return the next, and whether a run counts."""
        lengths = np.minimum(np.arange(self.k + 1) + 1, self.k)
        if self.counting == "nonoverlapping":
            lengths[self.k] = 1
        is_counted = lengths == self.k
        if self.counting == "maximal":
            is_counted[self.k] = False
        return lengths, is_counted

    def chain(self, most: int) -> MarkovChain:
        """Return the chain that counts up to `most`. One more run is absorbed."""
        size = (most + 1) * self._width
        check_states(size)
        states = np.arange(size)
        count, place = np.divmod(states, self._width)
        length = np.maximum(place - 1, 0)
        failure = np.select([place == 0, length == 0], [_FIRST, _AFTER_FAILURE], _AFTER_SUCCESS)
        longer, is_counted = (each[length] for each in self._after_a_success())
        uncounted = 1 + count * self._width + longer
        counted = np.where(count < most, uncounted + self._width, ABSORBING)
        moves = [
            (states, 1 + count * self._width, failure),
            (states, np.where(is_counted, counted, uncounted), failure + 1),
        ]
        sources, targets, letters = np.hstack(moves)
        layer = Layer.of(sources, targets, letters, (size, size))
        table = [probability for p in self.successes for probability in (1 - p, p)]
        # A count only grows, so this chain never converges: it is as deep as it is long.
        return MarkovChain([layer], [table], self.n, self.n, levels=most + 1)

    def work(self, most: int, may_compile: bool) -> float:
        """Return about the products of balls that such a chain takes, without building it."""
        size = (most + 1) * self._width
        stepping = 2 * size * self.n
        if not may_compile:
            return min(stepping, size**3 * self.n.bit_length() // 12)
        squaring = self._width * size**2 * self.n.bit_length() // 2
        return SETTING_UP + min(stepping, squaring) // SPEED_UP

    def side(self, side: Side, m: int, final: Vector) -> Number:
        """Return the cdf or the sf at m, from a chain that counts that far or further."""
        first_above = (m + 1) * self._width
        return (final[:first_above], final[first_above:])[side].sum()

    def mass(self, m: int, final: Vector) -> Number:
        """Return the pmf at m, likewise."""
        return final[m * self._width : (m + 1) * self._width].sum()
