"""Guess how soon a chain settles, in ways that are far quicker than trying it.

No digit rests on a guess. It only decides whether a chain is refused without a trial.
"""

import math
from collections.abc import Iterator
from itertools import islice

from flint import arb, fmpq

from consec.algorithms import short_windows
from consec.chains.markov_chain import MarkovChain
from consec.exact.chances import Components, Dependence
from consec.exact.precision import log, working_precision

# Floats show the ratios agree to about so many bits.
_BITS_IN_FLOATS = 43
_HALF_WAY = 23
# A state with less than this share may be one that the chain leaves for good.
_NEGLIGIBLE = 1e-30
_NEAR_UNDERFLOW = 1e-290
# In k steps a window's ratios gain about so many bits, and a share of those of its rarity.
# The share rises from this to 1 as r nears k. Both are fitted to windows from 2 within 300 on.
_BITS_A_WINDOW = 3.5
_LEAST_SHARE = 0.55
# A guess that is too high costs an answer, so it is lowered by this factor.
_CAUTION = 0.85


def _bits_by_round(chain: MarkovChain, least_share: float) -> Iterator[float]:
    """Yield to how many bits the ratios agree, among the states with more than this share."""
    weights = [table.astype(float) for table in chain.weights(arb)]
    chances = chain.start(arb(1)).astype(float)
    while True:
        after = chain.advance(chances, weights, chain.period)
        after[-1] = 0
        is_live = chances > least_share
        ratios = after[is_live] / chances[is_live]
        chances = after / (after.max() or 1)
        if not after.any():
            yield math.inf
        elif ratios.min() == 0 or (chances > least_share).sum() > is_live.sum():
            yield 0
        else:
            spread = 1 - ratios.min() / ratios.max()
            yield -math.log2(spread) if spread else math.inf


def settles(chain: MarkovChain, rounds: int) -> bool:
    """Whether a chain settles within so many rounds, as far as floats can see."""
    by_round = islice(_bits_by_round(chain, _NEAR_UNDERFLOW), rounds)
    return any(bits > _BITS_IN_FLOATS for bits in by_round)


def may_settle(chain: MarkovChain, goal_bits: int, rounds: int) -> bool:
    """Whether the ratios would agree to `goal_bits` in time, at the rate that floats can see."""
    half_way = 0
    for done, bits in enumerate(islice(_bits_by_round(chain, _NEGLIGIBLE), rounds), 1):
        if bits < _HALF_WAY:
            half_way = done
        elif bits > _BITS_IN_FLOATS:
            bits_left = max(0, goal_bits - bits)
            rounds_a_bit = (done - half_way - 1) / (_BITS_IN_FLOATS - _HALF_WAY)
            return done + rounds_a_bit * bits_left <= rounds
    return False


def rarity(r: int, k: int, q: fmpq) -> float:
    """Return the bits by which it is unlikely that a long line fails in its next k components."""
    with working_precision(128):
        lines = short_windows.ShortLines(r, k, arb(1 - q), arb(q))
        f, log_shorter, log_longer = lines.first_failure()
        if not log_longer.exp() > 0.5:
            return 0
        failing_soon = k * f / log_shorter.exp()
        return max(0, -float(failing_soon.log_base(2)))


def likely_rarity(r: int, k: int, chances: Components | Dependence) -> float:
    """Return `rarity` for the identical components that a line settles like; or else too much."""
    if isinstance(chances, Components):
        period = len(chances.q)
        # If the weakest components alone cannot make it fail, the mean says little.
        q = sum(chances.q, fmpq(0)) / period if r * period <= k else min(chances.q)
        return rarity(r, k, q) if 0 < q < 1 else math.inf
    after_working, after_failed, _ = chances.failing
    if after_working == 0 or after_failed == 1:
        return math.inf
    in_the_long_run = after_working / (after_working + 1 - after_failed)
    # Failures that go on end the line whatever came before, which also makes it forget.
    persistence = -log(1 - after_failed) / math.log(2)
    return max(rarity(r, k, in_the_long_run), persistence)


def steps_of_a_window(r: int, k: int, rarity: float, goal_bits: int) -> int:
    """Return rather fewer steps than a line of this rarity takes to settle."""
    share = _LEAST_SHARE + (1 - _LEAST_SHARE) * (r - 1) / k
    windows = 1 + goal_bits / (_BITS_A_WINDOW + share * rarity)
    return int(_CAUTION * windows * k)
