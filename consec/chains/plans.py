"""What a chain would cost by each way of running it, and when to give it up.

Stepping and squaring are sure to end, at a cost that is known beforehand. Settling is usually far
cheaper, but shows only on the way whether it will end in time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import arb, ctx

from consec.chains.markov_chain import MarkovChain
from consec.exact.patience import MAX_PRODUCTS, OVERRUN, SPEED_UP, TRIAL_SHARE, patience

# No chain settles in fewer rounds than about this, beyond those that it takes to reach its states.
_FEWEST_ROUNDS = 100
# A round of a pattern does the work of several, so fewer may do, down to this.
_FEWEST_ROUNDS_OF_A_PATTERN = 12
# Its rate of settling shows only after this many times those.
_TRIAL_OF_REACHING = 1.5
# A long trial is work already done, and shows the rate well, so the chain may then take longer.
_GRACE_AFTER_A_LONG_TRIAL = 1.25
# The kernel's numbers have this many bits, less those that its roundings cost.
_KERNEL_BITS = 101
# It is used only if it comes within this many bits of its aim.
_SHORTFALL = 8
# Squaring holds three matrices. Past so many entries in each, they would not fit in 1 GB.
_MOST_ENTRIES = 10**7
# With more states than this, the kernel waits for memory.
_STATES_IN_CACHE = 2 * 10**5
_ROUNDS_IN_FINISHING = 15


class Unsettled(ValueError):
    """A chain is periodic, reducible or nearly so, and too large for stepping or squaring."""


def unsettled(chain: MarkovChain, rounds: int) -> Unsettled:
    """Return the error for a chain that is given up after so many rounds."""
    return Unsettled(
        f"the chain of {chain.size - 1:,} states had not settled after {rounds * chain.period:,} "
        "steps, and is too large to square"
    )


def _rounds_for_depth(depth: int, period: int) -> int:
    return max(8, 4 * depth // period)


def _rounds_to_reach(chain: MarkovChain) -> int:
    """Return the rounds before which it is not worth looking at the ratios."""
    return _rounds_for_depth(chain.depth, chain.period)


def rounds_to_settle(depth: int, period: int = 1, passes: int = 1) -> int:
    """Return about the fewest rounds in which a chain settles, if its states take `depth` steps.

    A round has `period` steps, which make so many `passes` through the chain's layers.
    """
    fewest = max(_FEWEST_ROUNDS // passes, _FEWEST_ROUNDS_OF_A_PATTERN)
    return fewest + _rounds_for_depth(depth, period)


def checkpoints(chain: MarkovChain, last: int) -> Iterator[tuple[int, int]]:
    """Yield the rounds to do before each look at the ratios, and the rounds done by then."""
    done = 0
    more = _rounds_to_reach(chain)
    while done < last:
        more = min(more, last - done)
        done += more
        yield more, done
        more = max(8, done // 6)


@dataclass(frozen=True)
class Plan:
    """The products that a chain takes in one kind of arithmetic, and those that are allowed."""

    chain: MarkovChain
    stepping: float
    squaring: float
    allowed: float

    def only_settling(self, most_rounds: float = math.inf) -> "Plan":
        """Return the plan for a chain that has no end, and so must settle."""
        allowed = min(self.allowed, most_rounds * self.chain.moves)
        return Plan(self.chain, math.inf, math.inf, allowed)

    @property
    def sure(self) -> float:
        """The products of the cheaper way that is sure to end."""
        return min(self.stepping, self.squaring)

    @property
    def least(self) -> float:
        """About the fewest products in which the chain can be run."""
        chain = self.chain
        passes = chain.period // len(chain.layers)
        settling = chain.moves * rounds_to_settle(chain.depth, chain.period, passes)
        return min(self.sure, settling)

    @property
    def is_sure(self) -> bool:
        """Whether it will end within what is allowed, settled or not."""
        return self.sure <= self.allowed

    @property
    def steps_through(self) -> bool:
        """Whether it takes every step unless it settles, so that waiting for that costs nothing."""
        return self.stepping <= min(self.allowed, 1.5 * self.squaring)

    @property
    def hopeful_rounds(self) -> int:
        """The rounds in which it must be likely to settle: half the cost of squaring, or all."""
        products = min(self.squaring / 2, self.allowed) if self.is_sure else self.allowed
        return int(products) // self.chain.moves

    @property
    def has_a_long_trial(self) -> bool:
        """Whether it may be refused, and only after much of what is allowed has been spent."""
        first_verdict = _TRIAL_OF_REACHING * _rounds_to_reach(self.chain)
        return not self.is_sure and first_verdict > 2 * TRIAL_SHARE * self.hopeful_rounds

    @property
    def last_round(self) -> int:
        """The round at which waiting for it to settle ends in any case."""
        if self.steps_through:
            return self.chain.rounds
        rounds = self.hopeful_rounds if self.is_sure else int(OVERRUN * self.hopeful_rounds)
        return min(rounds, self.chain.rounds) if rounds >= _rounds_to_reach(self.chain) else 0


def in_balls(chain: MarkovChain) -> Plan:
    """Return the plan for balls at the working precision. Long balls are slower."""
    allowed = MAX_PRODUCTS * patience() / max(1, ctx.prec / 2000) ** 1.5
    return Plan(chain, chain.stepping, chain.squaring, allowed)


def least_work(chain: MarkovChain) -> float:
    """Return about the fewest products of balls in which a chain can be run."""
    return in_balls(chain).least


def finishing(chain: MarkovChain) -> int:
    """Return the products of balls that take a settled chain beyond the kernel's own bits."""
    return _ROUNDS_IN_FINISHING * chain.moves


def may_be_squared(states: int) -> bool:
    """Whether the matrix of a chain with one level would fit in memory."""
    return states**2 <= _MOST_ENTRIES


def kernel_squaring(chain: MarkovChain, bits: int) -> float:
    """Return the products in squaring a chain in the kernel, or infinity if that cannot serve."""
    roundings = (chain.rounds + 1) * (chain.period * chain.roundings_a_step + chain.size)
    if not _keeps(roundings, bits) or chain.width * chain.size > _MOST_ENTRIES:
        return math.inf
    a_square = chain.width * chain.size**2 // 2  # It is shared by two cores or more.
    return chain.width * chain.moves + chain.rounds.bit_length() * a_square


def _keeps(roundings: int, bits: int) -> bool:
    return _KERNEL_BITS - math.log2(roundings + 1) >= bits - _SHORTFALL


def speed_up(states: int) -> float:
    """Return how many of the kernel's products take as long as one in balls."""
    return SPEED_UP / math.sqrt(max(1, states / _STATES_IN_CACHE))


def in_the_kernel(chain: MarkovChain, bits: int) -> Plan:
    """Return the plan for the kernel, aiming at `bits`. It may leave the squaring to balls."""
    can_step = _keeps(chain.steps * chain.roundings_a_step, bits)
    stepping = chain.stepping if can_step else math.inf
    squaring = min(kernel_squaring(chain, bits), chain.squaring * SPEED_UP)
    return Plan(chain, stepping, squaring, MAX_PRODUCTS * speed_up(chain.size) * patience())


class Progress:
    """Watches a chain's ratios draw together, to tell early whether they will do so in time."""

    def __init__(self, plan: Plan, goal_bits: float) -> None:
        chain = plan.chain
        self.plan = plan
        self.goal_bits = goal_bits
        reaching = _TRIAL_OF_REACHING * _rounds_to_reach(chain)
        self.first_to_judge = max(plan.hopeful_rounds * TRIAL_SHARE, reaching)
        grace = _GRACE_AFTER_A_LONG_TRIAL if plan.has_a_long_trial else 1
        self.deadline = grace * plan.hopeful_rounds
        self.has_passed = plan.steps_through
        self.history: list[tuple[int, float]] = []

    def is_hopeless(self, ratio: arb, done: int) -> bool:
        """Note the ratios after `done` rounds. Return whether, at this rate, they are too slow."""
        if self.has_passed:
            return False
        if is_cycling(self.plan.chain, ratio, done):
            return True
        bits = max(0, min(ratio.rel_accuracy_bits(), 10**6)) if ratio.is_finite() else 0
        self.history.append((done, bits))
        if done < self.first_to_judge:
            return False
        then, bits_then = min(self.history, key=lambda past: abs(past[0] - done / 2))
        rate = (bits - bits_then + 1) / max(1, done - then)
        if bits + rate * (self.deadline - done) < self.goal_bits:
            return True
        # If giving up would mean a refusal, it must come now or not at all.
        self.has_passed = not self.plan.is_sure
        return False


def is_cycling(chain: MarkovChain, ratio: arb, done: int) -> bool:
    """Whether states still come and go long after all were reached, as in a periodic chain."""
    return not ratio.is_finite() and done * chain.period > 200 * chain.period + 20 * chain.depth
