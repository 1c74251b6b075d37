"""A ring of identical components from its line's chain, which has far fewer states than its own.

A ring that works is a closed path of that chain, so R is the trace of P^n: the sum of the n-th
powers of its eigenvalues. docs/accuracy.md has the proofs, under "Rings from their lines".
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import arb, ctx, fmpq

from consec.algorithms import short_windows
from consec.algorithms.markov import times_power
from consec.chains import forecast, plans, routes, structures
from consec.chains.automaton import MAX_STATES, SINK, Indices
from consec.chains.collatz_wielandt import Root
from consec.chains.markov_chain import MarkovChain
from consec.exact.chances import Components, Floats
from consec.exact.patience import (
    MAX_PRODUCTS,
    SPEED_UP,
    TRIAL_SHARE,
    foresee,
    patience,
    refuse_slow,
    spend,
)
from consec.exact.precision import to_float, working_precision
from consec.rules import window_states

# A larger line is not built in the mere hope that its ring is long enough.
_MOST_STATES_ON_TRIAL = 50_000
_MOST_STATES = 300_000
MOST_STATES_TO_SQUARE = 4000
_MOST_ROUNDS = 10**5
_ROUGH_ROOT_BITS = 92
_FEWEST_ROOT_BITS = 20
_DOUBT_IN_RARITY = 3
MOST_BITS = 2000
# `enclose` is asked for about this many bits more than the result has.
SPARE_BITS = 20
# Finding a root takes at least about this many products of balls.
_LITTLE_WORK = 3000
# So many columns of a power are found together. The first lot shows what the others will need.
_COLUMNS_AT_ONCE = 32
_MOST_STEPS = 5000
# A product of balls takes about as long as this many of floats.
_FLOAT_SPEED_UP = 300
_SMALLEST_CHANCE = 1e-30
_SMALLEST_ENTRY = 1e-250
# Below this a diameter is mostly rounding.
_SMALLEST_DIAMETER = 1e-10


def _rest_by_renewal(r: int, k: int, n: int, q: fmpq, root: arb) -> arb:
    """Bound the sum of |λ_i/λ|^n over all the eigenvalues but λ, which is at most `root`.

    After k - r + 1 working components the past is forgotten, so Doeblin's inequality applies.
    """
    steps = k - r + 1
    renewal = ((1 - arb(q)) / root.upper()) ** steps
    return window_states(r, k) * (1 - renewal.lower()).upper() ** (n // steps)


def _rest_by_hopf(diameter: float, size: int, steps: int, n: int) -> arb:
    """Bound the same sum, from the computed projective diameter of P^steps."""
    # Each entry has met three roundings a step, and a cross-ratio has four entries.
    true_diameter = arb(diameter) * (1 + 2.0**-40) + (steps + 2) * 2.0**-47
    return size * (true_diameter / 4).tanh().upper() ** (n // steps)


class _Powers:
    """Columns of the powers of a line's matrix, in float64, each up to a factor of its own."""

    def __init__(self, table: Indices, p: float, q: float) -> None:
        from scipy.sparse import csr_array

        self.size = len(table)
        sources, outcomes = np.nonzero(table != SINK)
        chances = np.array([p, q])[outcomes]
        self.matrix = csr_array((chances, (sources, table[sources, outcomes])), (self.size,) * 2)
        # In so many steps an entry falls by at most 1e-40, so none underflows between two checks.
        self.safe_steps = int(40 / -math.log10(min(p, q)))

    def of(self, columns: Indices, most_steps: int) -> Iterator[Floats]:
        """Yield column 0 and these, of each power in turn. It stops if an entry may underflow."""
        block = np.zeros((self.size, len(columns) + 1))
        block[np.r_[0, columns], np.arange(len(columns) + 1)] = 1
        for steps in range(1, most_steps + 1):
            spend(2 * block.size / _FLOAT_SPEED_UP + 20)
            block = self.matrix @ block
            if steps % self.safe_steps == 0:
                block /= 2.0 ** np.frexp(block.max(axis=0))[1]
                if block[block > 0].min(initial=1) < _SMALLEST_ENTRY:
                    return
            yield block

    def diameter(self, steps: int) -> float:
        """Return `_diameter` of the whole power."""
        greatest = 0.0
        for first in range(0, self.size, _COLUMNS_AT_ONCE):
            columns = np.arange(first, min(self.size, first + _COLUMNS_AT_ONCE))
            powers = enumerate(self.of(columns, steps), 1)
            block = next((block for done, block in powers if done == steps), None)
            greatest = max(greatest, math.inf if block is None else _diameter(block))
        return greatest


def _diameter(block: Floats) -> float:
    """Bound the greatest log(A_ij A_kl / (A_il A_kj)) by way of column 0. Rank one gives 0."""
    if not block.min() > _SMALLEST_ENTRY:
        return math.inf
    relative = block / block[:, :1]
    with np.errstate(over="ignore"):
        return float(2 * np.log((relative.max(axis=0) / relative.min(axis=0)).max()))


def _promising_powers(
    powers: _Powers, most_steps: int, n: int, goal: arb
) -> Iterator[tuple[int, float]]:
    """Yield the powers at which a sample of the columns meets the goal, and its diameter there."""
    size = powers.size
    sample = np.linspace(0, size - 1, min(size, _COLUMNS_AT_ONCE)).astype(np.intp)
    next_look = 4
    for steps, block in enumerate(powers.of(sample, most_steps), 1):
        if steps < next_look:
            continue
        next_look += next_look // 4
        diameter = _diameter(block)
        # The other columns may lie further apart than the sample does.
        if diameter < math.inf and _rest_by_hopf(3 * diameter, size, steps, n) < goal:
            yield steps, diameter
        if diameter < _SMALLEST_DIAMETER:
            return


def _rest_by_powers(table: Indices, q: fmpq, n: int, goal: arb, allowed: float) -> arb | None:
    """Bound that sum below `goal` by Hopf's inequality, if `allowed` products of balls can."""
    size = len(table)
    chances = to_float(1 - q), to_float(q)
    if min(chances) < _SMALLEST_CHANCE:
        return None
    powers = _Powers(table, *chances)
    a_step = 2 * size * size / _FLOAT_SPEED_UP
    most_steps = min(n, _MOST_STEPS, int(allowed / (a_step + 20)))
    for steps, of_the_sample in _promising_powers(powers, most_steps, n, goal):
        diameter = of_the_sample if size <= _COLUMNS_AT_ONCE else powers.diameter(steps)
        rest = arb(size) if diameter == math.inf else _rest_by_hopf(diameter, size, steps, n)
        if rest < goal:
            return rest
        if a_step * steps >= TRIAL_SHARE * allowed / 4:  # Another try would cost too much.
            return None
    return None


def _line_chain(r: int, k: int, n: int, q: fmpq) -> MarkovChain:
    return structures.line(r, k).chain(n, Components.working(1 - q))[0]


def squaring(chain: MarkovChain, bits: int) -> tuple[float, bool]:
    """Return the cost of `of_a_power` in products of balls, and whether the kernel does it."""
    in_the_kernel = plans.kernel_squaring(chain, bits + 8) / SPEED_UP
    if in_the_kernel < math.inf and routes.is_worth_compiling(min(chain.squaring, MAX_PRODUCTS), 0):
        return in_the_kernel, True
    return chain.squaring, False


def _is_likely_to_renew(r: int, k: int, n: int, q: fmpq, goal: arb) -> bool:
    """Guess whether `_rest_by_renewal` will be below `goal`, before the root is known."""
    size = window_states(r, k)
    root = arb(1)
    if size <= _MOST_STATES_ON_TRIAL:
        shorter, longer = (
            short_windows.chances(r, k, length, arb(1 - q), arb(q))[0] for length in (k, 2 * k)
        )
        root = (longer / shorter).root(k).max(arb(1 - q))
    return bool(_rest_by_renewal(r, k, n, q, root) < goal)


def _may_settle(r: int, k: int, q: fmpq, bits: int) -> bool:
    """Guess whether the line would settle within the kernel's limit, before it is built."""
    size = window_states(r, k)
    steps = forecast.steps_of_a_window(r, k, forecast.rarity(r, k, q), bits)
    return r == k or 2 * size * steps <= MAX_PRODUCTS * plans.speed_up(size) * patience()


def _narrowed(k: int, root: Root) -> arb:
    """Enclose the eigenvalue by way of the leak, which is far closer if failure is rare."""
    ratio, leak = root
    failing_soon = (k - 1) * leak * (ratio.upper().max(1) / ratio.lower()) ** (k - 1)
    if not ratio > 0 or not failing_soon < 0.25:
        return ratio
    doubt = 2 * ratio.rad() * failing_soon / (1 - failing_soon)
    return (1 - leak + arb(0, doubt.upper())).intersection(ratio)


def _bits_of_the_ratios(r: int, k: int, q: fmpq, bits: int) -> int:
    """Guess to how many bits the ratios must agree, for the `_narrowed` root to have `bits`."""
    gained = int(min(bits, forecast.rarity(r, k, q))) - _DOUBT_IN_RARITY
    return max(_FEWEST_ROOT_BITS, bits - max(0, gained))


def by_dominant_root(
    r: int, k: int, n: int, q: fmpq, bits: int, allowed: float = MAX_PRODUCTS
) -> arb | None:
    """Enclose R to about `bits`; or return None if the ring is too short, for the work allowed."""
    goal = arb(2) ** -bits
    size = window_states(r, k)
    # A line that takes many more than n steps to settle has a ring that is too short.
    most_rounds = min(_MOST_ROUNDS, 8 * n + 100 * k)
    if not _is_likely_to_renew(r, k, n, q, goal):
        if 4 * k * size * size > allowed * _FLOAT_SPEED_UP:
            return None
        # The root may then be found in vain, so it gets no more than a trial.
        on_trial = 2 * TRIAL_SHARE * MAX_PRODUCTS * SPEED_UP * patience() / (2 * size)
        most_rounds = min(most_rounds, int(on_trial))
    wanted = bits + n.bit_length()
    of_the_ratios = _bits_of_the_ratios(r, k, q, wanted)
    if not _may_settle(r, k, q, min(of_the_ratios, _ROUGH_ROOT_BITS)):
        return None
    chain = _line_chain(r, k, n, q)
    if of_the_ratios > _ROUGH_ROOT_BITS:
        foresee(plans.finishing(chain))
    endless = replace(chain, steps=10**18)
    # Many digits of the root are costly, so they wait until it is known to dominate.
    with working_precision(min(ctx.prec, _ROUGH_ROOT_BITS + 64)):
        rough = routes.perron_root(endless, most_rounds, min(of_the_ratios, _ROUGH_ROOT_BITS))
    if rough is None:
        return None
    root = _narrowed(k, rough)
    rest = _rest_by_renewal(r, k, n, q, root)
    if not rest < goal:
        (table,) = structures.line(r, k).automaton.tables
        closer = _rest_by_powers(table, q, n, goal, min(allowed, squaring(chain, bits)[0]))
        if closer is None:
            return None
        rest = closer
    if root.rel_accuracy_bits() < wanted - 2:
        aim = of_the_ratios if of_the_ratios > _ROUGH_ROOT_BITS else wanted
        fine = routes.perron_root(endless, most_rounds, aim)
        if fine is None:
            return None
        root = _narrowed(k, fine)
    return root**n * arb(1, rest.upper())


def stepping_its_own_chain(r: int, k: int, n: int, bits: int) -> float:
    """Return the products of balls that the ring's own chain takes at most."""
    states = window_states(r, k) ** 2
    if states > MAX_STATES:
        return math.inf
    return 2 * states * n / (plans.speed_up(states) if routes.can_compile(bits) else 1)


def _squaring_work(r: int, k: int, n: int, q: fmpq, bits: int) -> float:
    if window_states(r, k) > MOST_STATES_TO_SQUARE:
        return math.inf
    return squaring(_line_chain(r, k, n, q), bits)[0]


def _bits_lost(r: int, k: int, n: int, q: fmpq) -> int:
    """Return the bits by which U is small, which it loses if it comes as 1 - R."""
    with working_precision(128):
        in_a_stretch = short_windows.chances(r, k, 2 * k, arb(1 - q), arb(q))[1]
        at_least = -(n // (2 * k) * -in_a_stretch).expm1()
        return 1 + int(-float(at_least.log_base(2)))


def enclose(r: int, k: int, n: int, q: fmpq, bits: int, needs_u: bool) -> tuple[arb, arb] | None:
    """Enclose R, and U if it is needed, to about `bits`, for n >= 2k.

    It gives None if that is past the limit, or if the ring's own chain is quicker.
    """
    if window_states(r, k) > _MOST_STATES:
        return None
    allowed = min(MAX_PRODUCTS * patience(), stepping_its_own_chain(r, k, n, bits - SPARE_BITS))
    if needs_u:
        bits += _bits_lost(r, k, n, q)
    if allowed < _LITTLE_WORK or bits > MOST_BITS:
        return None
    with working_precision(bits + 64 + n.bit_length()):
        works = by_dominant_root(r, k, n, q, bits, allowed)
        if works is None or works.rel_accuracy_bits() < bits - 4:
            if _squaring_work(r, k, n, q, bits) > allowed:
                return None
            works = by_squaring(r, k, n, q, bits)
        return works, 1 - works


def check_work(r: int, k: int, n: int, q: fmpq, bits: int) -> None:
    """Refuse a ring that `enclose` has not served, if its own chain is too long to step.

    Its line has not settled in time, so neither would it.
    """
    stepping = stepping_its_own_chain(r, k, n, bits)
    if stepping <= MAX_PRODUCTS * patience() or window_states(r, k) > _MOST_STATES:
        return
    wanted = ctx.prec if bits == routes.EVERY_BIT else bits
    wanted += SPARE_BITS + _bits_lost(r, k, n, q)
    sure = min(stepping, _squaring_work(r, k, n, q, wanted))
    if wanted < MOST_BITS and sure < math.inf:
        refuse_slow(MAX_PRODUCTS, sure, "the number of products")


def of_a_power(first: MarkovChain, chain: MarkovChain, bits: int) -> arb:
    """Enclose to about `bits` the trace of a round of `first`, followed by the whole of `chain`."""
    work, is_compiled = squaring(chain, bits)
    if is_compiled:
        from consec.chains import kernel

        return kernel.trace(first, chain)
    spend(work)
    live_rows = first.matrix(first.weights(arb))[:-1]
    power = times_power(live_rows, chain.matrix(chain.weights(arb)), chain.rounds)
    return sum((row[state] for state, row in enumerate(power)), arb(0))


def by_squaring(r: int, k: int, n: int, q: fmpq, bits: int) -> arb:
    """Enclose R to about `bits`, for a ring of any length."""
    return of_a_power(_line_chain(r, k, 1, q), _line_chain(r, k, n - 1, q), bits)
