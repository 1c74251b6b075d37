"""Run a chain in balls at a cost that does not grow with its length.

No weight is negative. So if one round multiplies every live chance by between a and b, then m
rounds multiply it by between a^m and b^m. The chain has settled when a and b agree. The proof is in
docs/accuracy.md, under "The tail of a chain".
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from consec.chains import forecast, plans
from consec.chains.markov_chain import MarkovChain, Vector, vector
from consec.chains.plans import Plan, Progress, checkpoints, unsettled
from consec.exact.patience import spend

# Comparing a state's chances before and after a round takes as long as this many products.
_PRODUCTS_A_RATIO = 4
# A settled chain's ratios agree to within this many bits of the working precision.
_LOST_BITS = 32
_ROUNDINGS_A_PLAIN_STEP = 5
# A round that is added up as well as done takes so many times as long.
_COST_OF_ADDING_UP = 2.5


class Root(NamedTuple):
    """What a round does to one row of chances, which tells of a chain's greatest eigenvalue.

    Attributes:
        ratio: It holds the ratio of every live state, and so the eigenvalue.
        leak: The share of the live chances that enters the sink.
    """

    ratio: arb
    leak: arb


def one_round(chain: MarkovChain, chances: Vector, weights: Sequence[Vector]) -> Vector:
    """Return the live chances a round later, and last what entered the sink meanwhile."""
    live = chances.copy()
    live[-1] = 0 * live[-1]
    return chain.advance(live, weights, chain.period)


def growth(before: Vector, after: Vector) -> arb:
    """Return a ball that holds the ratio after/before of every live state."""
    spend(_PRODUCTS_A_RATIO * len(before))
    pairs = zip(before[:-1], after[:-1], strict=True)
    ratios = [y / x for x, y in pairs if not (x.is_zero() and y.is_zero())]
    return reduce(arb.union, ratios) if ratios else arb(0)


def has_settled(ratio: arb, steps: int) -> bool:
    """Whether the ratios differ by no more than the rounding errors of so many steps."""
    return ratio.is_finite() and ratio.rel_accuracy_bits() >= ctx.prec - 8 - steps.bit_length()


def _plain_steps(chain: MarkovChain, rounds: int) -> int:
    """Count a step as several if it rounds often, as where many states lead to one."""
    return rounds * chain.period * max(1, chain.roundings_a_step // _ROUNDINGS_A_PLAIN_STEP)


def _geometric_sum(x: arb, terms: int) -> arb:
    """Return 1 + x + ... + x^(terms-1), for an exact x however close to 1."""
    if x <= 0:
        return arb(1)
    if x == 1:
        return arb(terms)
    return (terms * x.log()).expm1() / (x - 1)


def extrapolated(before: Vector, after: Vector, ratio: arb, rounds: int) -> Vector:
    """Enclose the chances that many rounds after `before`, given `one_round` and its `growth`."""
    least = max(ratio.lower(), arb(0))
    greatest = ratio.upper()
    chances: Vector = before * (least**rounds).union(greatest**rounds)
    leaks = _geometric_sum(least, rounds).union(_geometric_sum(greatest, rounds))
    chances[-1] = before[-1] + after[-1] * leaks
    return chances


def _union(first: Vector, second: Vector) -> Vector:
    return vector([a.union(b) for a, b in zip(first, second, strict=True)])


def without_transients(
    chain: MarkovChain, chances: Vector, after: Vector, weights: Sequence[Vector], done: int
) -> tuple[Vector, Vector, arb] | None:
    """Return what `extrapolated` needs, if all has settled but some states that have died out.

    The least ratio may be taken with those states emptied, since that only lowers the chances.
    """
    negligible = chances[:-1].sum() * arb(2) ** -ctx.prec
    pairs = list(zip(chances[:-1], after[:-1], strict=True))
    is_small = [x < negligible and not x.is_zero() for x, _ in pairs]
    if not any(is_small) or any(x.is_zero() and not y.is_zero() for x, y in pairs):
        return None
    ratios = [arb(0) if x.is_zero() else y / x for x, y in pairs]
    greatest = reduce(arb.max, ratios)
    limit = greatest * (1 - arb(2) ** -20)
    is_dying = [small and ratio < limit for small, ratio in zip(is_small, ratios, strict=True)]
    if not any(is_dying):
        return None
    dying = np.flatnonzero(is_dying)
    kept = chances.copy()
    kept[dying] = arb(0)
    kept_after = one_round(chain, kept, weights)
    of_the_rest = kept_after.copy()
    of_the_rest[dying] = arb(0)
    ratio = growth(kept, of_the_rest).union(greatest)
    if not has_settled(ratio, done * chain.period * chain.size):
        return None
    return _union(kept, chances), _union(kept_after, after), ratio


def enclose(chain: MarkovChain, plan: Plan | None = None) -> Vector:
    """Return balls for the final chances: by settling, or else by stepping or squaring."""
    plan = plan or plans.in_balls(chain)
    goal_bits = ctx.prec - _LOST_BITS
    if plan.has_a_long_trial and not forecast.may_settle(chain, goal_bits, plan.hopeful_rounds):
        raise plans.Unsettled(
            f"the chain of {chain.size - 1:,} states would not settle in the "
            f"{plan.hopeful_rounds * chain.period:,} steps that it is allowed"
        )
    weights = chain.weights(arb)
    chances = chain.start(arb(1))
    rest = chain.steps % chain.period
    progress = Progress(plan, goal_bits)
    done = 0
    for more, done in checkpoints(chain, plan.last_round):
        chances = chain.advance(chances, weights, more * chain.period)
        left = chain.rounds - done
        if left <= 4:
            continue
        after = one_round(chain, chances, weights)
        ratio = growth(chances, after)
        if has_settled(ratio, _plain_steps(chain, done)):
            return chain.advance(extrapolated(chances, after, ratio, left), weights, rest)
        if not plan.is_sure:
            settled = without_transients(chain, chances, after, weights, done)
            if settled:
                return chain.advance(extrapolated(*settled, left), weights, rest)
        if progress.is_hopeless(ratio, done):
            break
    if done < chain.rounds:
        if not plan.is_sure:
            raise unsettled(chain, done)
        chances = chain.powered(chances, weights, chain.rounds - done)
    return chain.advance(chances, weights, rest)


def perron_root(chain: MarkovChain, most_rounds: int) -> Root:
    """Enclose the greatest eigenvalue, which lies between the least and the greatest ratio.

    Every live state must be one that the chain can reach again.
    """
    plan = plans.in_balls(chain).only_settling(most_rounds)
    weights = chain.weights(arb)
    chances = chain.start(arb(1))
    progress = Progress(plan, ctx.prec - _LOST_BITS)
    done = 0
    for more, done in checkpoints(chain, plan.last_round):
        chances = chain.advance(chances, weights, more * chain.period)
        after = one_round(chain, chances, weights)
        ratio = growth(chances, after)
        if has_settled(ratio, _plain_steps(chain, done)):
            return Root(ratio, after[-1] / chances[:-1].sum())
        if progress.is_hopeless(ratio, done):
            break
    raise unsettled(chain, done)


def with_a_small_tail(seen: Vector, weighted: arb, live: arb, done: int) -> tuple[Vector, arb]:
    """Widen the sums of `visits` over the first rounds, after which only `live` is left.

    What is left of a wait is on average no longer than a whole new one.
    """
    mean = seen.sum() / (1 - live)
    whole_weighted = (weighted + live * done * mean) / (1 - live)
    return seen + arb(0).union(live * mean), weighted.union(whole_weighted)


def visits(chain: MarkovChain) -> tuple[Vector, arb]:
    """Return the mean visits to each state before the sink, and the sum of (t+1) P(live at t).

    No state may be further from the sink than the first is.
    """
    plan = plans.in_balls(chain).only_settling()
    plan = plan.only_settling(plan.hopeful_rounds / _COST_OF_ADDING_UP)
    weights = chain.weights(arb)
    chances = chain.start(arb(1))
    seen = 0 * chances
    weighted = arb(0)
    progress = Progress(plan, ctx.prec - _LOST_BITS)
    done = 0
    for more, done in checkpoints(chain, plan.last_round):
        for t in range(done - more, done):
            seen = seen + chances
            weighted += (t + 1) * chances[:-1].sum()
            chances = one_round(chain, chances, weights)
        live = chances[:-1].sum()
        if live < arb(2) ** -ctx.prec:
            return with_a_small_tail(seen[:-1], weighted, live, done)
        ratio = growth(chances, one_round(chain, chances, weights))
        if has_settled(ratio, _plain_steps(chain, done)):
            tail = 1 / (1 - ratio)  # The sum of ratio^j; that of j ratio^j is tail^2 - tail.
            weighted += live * tail * (done + tail)
            return (seen + chances * tail)[:-1], weighted
        if progress.is_hopeless(ratio, done):
            break
    raise unsettled(chain, done)
