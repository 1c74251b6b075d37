"""Do as `collatz_wielandt` does, in the compiled kernel. Importing this loads numba.

Its balls are always true, but may be too wide, or not come at all.
"""

import math

import numpy as np
from flint import arb, ctx

from consec.chains import kernel, plans
from consec.chains.collatz_wielandt import (
    Root,
    extrapolated,
    growth,
    one_round,
    with_a_small_tail,
    without_transients,
)
from consec.chains.kernel import Run, as_balls
from consec.chains.markov_chain import MarkovChain, Vector, vector
from consec.chains.plans import Progress, checkpoints, unsettled
from consec.exact.chances import Floats
from consec.exact.patience import MAX_PRODUCTS, SPEED_UP, foresee, patience, spend
from consec.exact.precision import working_precision
from consec.float64.double_double import UNIT, Doubles, balls, triple

# The ratios of a settled chain still differ by about this, from rounding.
_NOISE = 2.0**-93
# A look at the ratios takes about as long as this many products of balls, and more for each state.
_PRODUCTS_A_LOOK = 200
_MOST_CORRECTIONS = 15
_SMALLEST_SHARE = 1e-280
# A chain that is as even as can be may miss its aim by this factor, to save finishing in balls.
_NEAR_ENOUGH = 64
# Looking for states that have died out takes a few rounds in balls, at the kernel's precision.
_MOST_MOVES_FOR_TRANSIENTS = 10**5
_BITS_FOR_TRANSIENTS = 120
# Adding a round up as well as doing it takes as long as so many rounds.
_COST_OF_ADDING_UP = 4
_MOST_ROUNDS_ADDED = 20_000
# A wait that goes on with a smaller chance than this is as good as over.
_NEGLIGIBLE = 2.0**-200


def _growth(run: Run, before: Floats, after: Floats) -> arb:
    """Return a ball that holds every live state's ratio in an exact round from `before`."""
    spend(_PRODUCTS_A_LOOK + len(before) / 5)
    is_live = before[:-1, 0] > 0
    if (is_live != (after[:-1, 0] > 0)).any():
        return arb("nan")
    if not is_live.any():
        return arb(0)
    ratios = Doubles(after[:-1][is_live]) / Doubles(before[:-1][is_live])
    first = ratios.triples[:1]
    high, low, exponents = (ratios / Doubles(first)).triples.T
    gaps = (high - 1) + low
    if exponents.any() or abs(gaps).max() > 0.25:
        return arb(1, 1)  # Not an enclosure, but so wide that it is never used as one.
    # The slack covers the round itself, both quotients, and the rounding of the gaps.
    slack = arb(0, 2 * run.error(run.chain.period, 4) + abs(gaps).max() / 2**50)
    return balls(first)[0] * (1 + arb(gaps.min()).union(arb(gaps.max())) + slack)


def _leak(run: Run, chances: Floats) -> arb:
    """Return what enters the sink in a round from `chances`, as computed. It moves the run on."""
    run.put(np.r_[chances[:-1], [triple(0)]])
    return balls(run.advance(run.chain.period)[-1:])[0]


def _extrapolated(run: Run, chances: Floats, ratio: arb, rounds: int) -> Vector:
    """Finish from `chances`, whose growth is `ratio`, with only a few balls.

    The chain is linear, so the steps of the last part-round can be taken before the scaling.
    """
    chain = run.chain
    (sunk,) = balls(chances[-1:])
    leak = _leak(run, chances)
    chances[-1] = triple(0)
    run.put(chances)
    final = as_balls(chain, run.advance(chain.steps % chain.period), run.error())
    factor, sunk = extrapolated(vector([arb(1), sunk]), vector([0, leak]), ratio, rounds)
    final *= factor
    final[-1] += sunk * arb(1, run.error())
    return final


def _correction(
    chain: MarkovChain, chances: Vector, after: Vector, ratio: arb, rounds: int
) -> tuple[Floats, arb] | None:
    """Return relative changes that even out the ratios by about 12 more digits, and their unit.

    They solve the linearised equation of an eigenvector, in float64. Nothing rests on their truth.
    """
    live = np.flatnonzero([not chance.is_zero() for chance in chances[:-1]])
    residuals = np.array([float((after[i] / chances[i] - ratio.mid()) / ratio.rad()) for i in live])
    shares = np.r_[(chances[:-1] / chances[:-1].sum()).astype(float), 0]
    weights = [table.astype(float) for table in chain.weights(arb)]
    pushed = chain.advance(shares, weights, chain.period)[live]
    if min(pushed.min(), shares[live].min()) < _SMALLEST_SHARE:
        return None
    changes = np.zeros(chain.size)
    for _ in range(rounds):
        spend(2 * chain.moves / SPEED_UP)
        moved = chain.advance(shares * changes, weights, chain.period)[live] / pushed + residuals
        earlier = changes[live]
        changes[live] = moved - moved[0]
        if abs(changes[live] - earlier).max() < 1e-13 * abs(changes).max():
            break
    return changes, (ratio.rad() / ratio).mid()


def _evened(
    chain: MarkovChain, chances: Vector, steps_done: int, bits: int
) -> tuple[Vector, Vector, arb, arb]:
    """Move the chances until their ratios agree to `bits`, if they can be.

    Return them, their `one_round` and its `growth`, and a bound on the sum of the relative moves.
    """
    weights = chain.weights(arb)
    distance = arb(0)
    after = one_round(chain, chances, weights)
    ratio = growth(chances, after)
    for _ in range(_MOST_CORRECTIONS):
        if ratio.rel_accuracy_bits() >= bits:
            break
        correction = _correction(chain, chances, after, ratio, steps_done)
        if correction is None:
            break
        changes, unit = correction
        chances = chances * vector([1 + unit * change for change in changes.tolist()])
        distance += unit * float(abs(changes).max())
        after = one_round(chain, chances, weights)
        ratio = growth(chances, after)
    return chances, after, ratio, distance


def _within(distance: arb) -> arb:
    """Return the ball 1 ± δ, for relative moves that add up to `distance`."""
    return arb(1, (2 * distance).upper() if distance < 0.25 else arb("inf"))


def _finished_in_balls(chain: MarkovChain, chances: Vector, steps_done: int, bits: int) -> Vector:
    """Finish from an even vector v with (1-δ)v <= chances <= (1+δ)v, and widen the result by δ."""
    rounds, rest = divmod(chain.steps - steps_done, chain.period)
    chances, after, ratio, distance = _evened(
        chain, chances, steps_done, bits + rounds.bit_length()
    )
    final = chain.advance(extrapolated(chances, after, ratio, rounds), chain.weights(arb), rest)
    return np.asarray(final * _within(distance))


def _finished_without_transients(run: Run) -> Vector | None:
    """Finish a chain that has settled in all but some states that have died out, if it has."""
    chain = run.chain
    if chain.moves > _MOST_MOVES_FOR_TRANSIENTS or not run.done:
        return None
    chances = vector(balls(run.advance(0)))
    weights = chain.weights(arb)
    rounds, rest = divmod(chain.steps - run.done, chain.period)
    with working_precision(_BITS_FOR_TRANSIENTS):
        after = one_round(chain, chances, weights)
        settled = without_transients(chain, chances, after, weights, run.done // chain.period)
    if settled is None:
        return None
    final = chain.advance(extrapolated(*settled, rounds), weights, rest)
    return np.asarray(final * arb(1, run.error()))


def _spread(ratio: arb) -> float:
    """Return by how much the ratios differ, relatively."""
    if not ratio.is_finite() or ratio.is_zero():
        return math.inf
    return float(ratio.rad() / ratio.mid())


def _is_as_even_as_can_be(run: Run, ratio: arb) -> bool:
    return _spread(ratio) < _NOISE + 4 * run.error(run.chain.period, 4)


def _progress(plan: plans.Plan, goal: float) -> Progress:
    return Progress(plan, -math.log2(max(goal, _NOISE)))


def _check_the_finish(run: Run, plan: plans.Plan, goal: float) -> None:
    """Give a chain up at once if only balls could reach its goal, and it is too large for them."""
    chain = run.chain
    needs_balls = goal * _NEAR_ENOUGH < 2 * run.error(chain.period, 4)
    is_too_large = plans.finishing(chain) > MAX_PRODUCTS * patience()
    if needs_balls and is_too_large and not plan.is_sure:
        raise plans.Unsettled(
            f"the chain of {chain.size - 1:,} states is too large for so many digits over "
            f"{chain.steps:,} steps"
        )


def enclose(chain: MarkovChain, bits: int, weights: Floats | None = None) -> Vector | None:
    """Return balls for the final chances, aiming at `bits` certain bits.

    It gives None if the chain is better squared in balls. `weights`, if given, stand for the
    chain's chances, one table for each step.
    """
    run = Run(chain, weights)
    if weights is not None:
        return as_balls(chain, run.advance(chain.steps), run.error())
    plan = plans.in_the_kernel(chain, bits)
    goal = 2.0**-bits / (chain.rounds + 1)
    _check_the_finish(run, plan, goal)
    progress = _progress(plan, goal)
    for more, done in checkpoints(chain, min(plan.last_round, chain.rounds - 1)):
        before = run.advance((more - 1) * chain.period)
        after = run.advance(chain.period)
        left = chain.rounds - done
        ratio = _growth(run, before, after)
        if ratio.is_zero():  # All is in the sink, where it stays.
            return as_balls(chain, run.advance(chain.steps % chain.period), run.error())
        is_even = _is_as_even_as_can_be(run, ratio)
        if _spread(ratio) < (goal * _NEAR_ENOUGH if is_even else goal) and left > 4:
            return _extrapolated(run, before, ratio, left + 1)
        if is_even and left > 5 * SPEED_UP:
            final = _finished_in_balls(chain, vector(balls(after)), run.done, bits)
            return np.asarray(final * arb(1, run.error()))
        if progress.is_hopeless(ratio, done):
            break
    has_arrived = run.done >= chain.steps - 2 * chain.period
    if plan.steps_through or has_arrived:
        return as_balls(chain, run.advance(chain.steps - run.done), run.error())
    if plan.is_sure:
        return kernel.squared(chain) if plans.kernel_squaring(chain, bits) == plan.sure else None
    found = _finished_without_transients(run)
    if found is None:
        raise unsettled(chain, run.done // chain.period)
    return found


def perron_root(chain: MarkovChain, most_rounds: int, bits: int) -> Root:
    """Do as `collatz_wielandt.perron_root` does, aiming at `bits` certain bits."""
    run = Run(chain)
    plan = plans.in_the_kernel(chain, bits).only_settling(most_rounds)
    goal = 2.0**-bits
    progress = _progress(plan, goal)
    for more, done in checkpoints(chain, plan.last_round):
        before = run.advance((more - 1) * chain.period)
        after = run.advance(chain.period)
        ratio = _growth(run, before, after)
        if _spread(ratio) < min(goal, 0.1):
            leak = _leak(run, before) / kernel.total(before[:-1])
            return Root(ratio, leak * arb(1, 2 * run.error(chain.period)))
        if _is_as_even_as_can_be(run, ratio):
            foresee(plans.finishing(chain))
            even, later, ratio, _ = _evened(chain, vector(balls(after)), run.done, bits)
            return Root(ratio, later[-1] / even[:-1].sum())
        if progress.is_hopeless(ratio, done):
            break
    raise unsettled(chain, run.done // chain.period)


def _still_live(run: Run) -> arb:
    """Return the chance that a chain has not yet reached the sink."""
    return kernel.total(run.advance(0)[:-1]) * arb(1, run.error())


def _added_up(run: Run, bits: int) -> tuple[Doubles, Doubles]:
    """Run a chain until it is even or spent. Return the sum of its chances, and of those sums."""
    chain = run.chain
    plan = plans.in_the_kernel(chain, bits).only_settling()
    plan = plan.only_settling(min(plan.hopeful_rounds / _COST_OF_ADDING_UP, _MOST_ROUNDS_ADDED))
    progress = _progress(plan, 0)
    chances = run.advance(0)
    seen = Doubles(chances) * 0
    seen_again = seen
    for more, done in checkpoints(chain, plan.last_round):
        for _ in range(more):
            before = chances
            seen = seen + Doubles(before)
            seen_again = seen_again + seen
            chances = run.advance(chain.period)
        ratio = _growth(run, before, chances)
        if _is_as_even_as_can_be(run, ratio) or _still_live(run) < _NEGLIGIBLE:
            return seen, seen_again
        if progress.is_hopeless(ratio, done):
            break
    raise unsettled(chain, run.done // chain.period)


def _later_visits(run: Run, bits: int) -> tuple[Vector, arb]:
    """Return the visits still to come in a chain that is even, and its mean further rounds."""
    chain = run.chain
    last = vector(balls(run.advance(0)))
    # The tail is about 1/(1 - ratio), so the ratios must agree to a share of the leak.
    leak = one_round(chain, last, chain.weights(arb))[-1] / last[:-1].sum()
    lost = int(-float(leak.log_base(2))) if leak > 0 else 0
    with working_precision(ctx.prec + lost):
        even, _, ratio, distance = _evened(chain, last, run.done // chain.period, bits + lost)
        tail = 1 / (1 - ratio)
    return even[:-1] * (tail * _within(distance)), tail


def visits(chain: MarkovChain, bits: int) -> tuple[Vector, arb]:
    """Do as `collatz_wielandt.visits` does, aiming at `bits` certain bits."""
    run = Run(chain)
    seen, seen_again = _added_up(run, bits)
    done = run.done // chain.period
    # The rounding of the chain, and one in each sum for every round.
    error = arb(1, run.error() + 4 * UNIT * done)
    so_far = vector(balls(seen.triples[:-1])) * error
    # The sum of (t+1) x_t for t < done is (done+1) times the first sum, less the second.
    weighted = (done + 1) * so_far.sum() - sum(balls(seen_again.triples[:-1]), arb(0)) * error
    live = _still_live(run)
    if live < _NEGLIGIBLE:
        return with_a_small_tail(so_far, weighted, live, done)
    later, tail = _later_visits(run, bits)
    later *= error
    return so_far + later, weighted + later.sum() * (done + tail)
