"""A ring from its line's chain, which has far fewer states than its own.

A ring that works is a closed path of that chain, so R is the trace of P^n: the sum of the n-th
powers of its eigenvalues. docs/proofs.md has the proofs, under "Rings from their lines".
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import arb, ctx, fmpq

from consec.chains import plans, solving
from consec.chains.automaton import ABSORBING, MAX_STATES, Indices
from consec.chains.collatz_wielandt import Root
from consec.chains.markov_chain import MarkovChain
from consec.exact.chances import Components, Floats
from consec.exact.limit import TooLarge, limit, lower_limit
from consec.exact.precision import to_float, working_precision
from consec.exact.request import Pair, Request, Route
from consec.exact.sides import Side
from consec.exact.trials import Trials
from consec.lines.markov import times_power
from consec.rules import window_states
from consec.windows import automata, short_windows, stretches

# A larger line is not built in the mere hope that its ring is long enough.
_MOST_STATES_ON_TRIAL = 50_000
_MOST_STATES = 300_000
_MOST_STATES_TO_SQUARE = 4000
# A pattern that comes round fewer times than this gains nothing by squaring.
_FEWEST_PERIODS = 4
# A ring's own chain seldom takes more steps than this to converge.
_STEPS_TO_CONVERGE = 5000
_FIRST_ROOT_BITS = 92
_FEWEST_ROOT_BITS = 20
# The estimates of a line's rarity and of U may be so many bits too high.
_DOUBT_IN_RARITY = 3
_DOUBT_IN_U = 3
_MOST_BITS = 2000
_SPARE_BITS = 4
# Finding a root takes at least about this many products of balls.
_LITTLE_WORK = 3000
# So many columns of a power are found together. The first lot shows what the others will need.
_COLUMNS_AT_ONCE = 32
_MOST_STEPS = 5000
# A product of balls takes about as long as this many of floats.
_FLOAT_SPEED_UP = 300
_SMALLEST_PROBABILITY = 1e-30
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
        sources, outcomes = np.nonzero(table != ABSORBING)
        probabilities = np.array([p, q])[outcomes]
        self.matrix = csr_array(
            (probabilities, (sources, table[sources, outcomes])), (self.size,) * 2
        )
        # In so many steps an entry falls by at most 1e-40, so none underflows between two checks.
        self.safe_steps = int(40 / -math.log10(min(p, q)))

    def of(self, columns: Indices, most_steps: int) -> Iterator[Floats]:
        """Yield column 0 and these, of each power in turn. It stops if an entry may underflow."""
        block = np.zeros((self.size, len(columns) + 1))
        block[np.r_[0, columns], np.arange(len(columns) + 1)] = 1
        for steps in range(1, most_steps + 1):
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
    probabilities = to_float(1 - q), to_float(q)
    if min(probabilities) < _SMALLEST_PROBABILITY:
        return None
    powers = _Powers(table, *probabilities)
    a_step = 2 * size * size / _FLOAT_SPEED_UP
    most_steps = min(n, _MOST_STEPS, int(allowed / (a_step + 20)))
    for steps, of_the_sample in _promising_powers(powers, most_steps, n, goal):
        diameter = of_the_sample if size <= _COLUMNS_AT_ONCE else powers.diameter(steps)
        rest = arb(size) if diameter == math.inf else _rest_by_hopf(diameter, size, steps, n)
        if rest < goal:
            return rest
        allowed -= a_step * steps
        if a_step * steps > allowed:
            return None
    return None


def _line_chain(r: int, k: int, n: int, q: fmpq) -> MarkovChain:
    return automata.line(r, k).chain(n, Components.working(1 - q))[0]


def _squaring(chain: MarkovChain, bits: int) -> tuple[float, bool]:
    """Return the cost of `_of_a_power`, and whether the kernel does it."""
    in_the_kernel = plans.kernel_squaring(chain, bits + 8)
    if in_the_kernel < math.inf and solving.is_worth_compiling(chain.squaring, 0):
        return in_the_kernel, True
    return chain.squaring, False


def _is_likely_to_renew(r: int, k: int, n: int, q: fmpq, goal: arb) -> bool:
    """Guess whether `_rest_by_renewal` will be below `goal`, before the root is known."""
    size = window_states(r, k)
    root = arb(1)
    if size <= _MOST_STATES_ON_TRIAL:
        shorter, longer = (
            short_windows.probabilities(r, k, length, arb(1 - q), arb(q))[0]
            for length in (k, 2 * k)
        )
        root = (longer / shorter).root(k).max(arb(1 - q))
    return bool(_rest_by_renewal(r, k, n, q, root) < goal)


def _rarity(r: int, k: int, q: fmpq) -> float:
    """Return the bits by which it is unlikely that a long line fails in its next k components."""
    with working_precision(128):
        lines = short_windows.ShortLines(r, k, arb(1 - q), arb(q))
        f, log_shorter, log_longer = lines.first_failure()
        if not log_longer.exp() > 0.5:
            return 0
        failing_soon = k * f / log_shorter.exp()
        return max(0, -float(failing_soon.log_base(2)))


def _refined(k: int, root: Root) -> arb:
    """Tighten an enclosure of the transition matrix's largest eigenvalue.

    Power iteration gives the Collatz-Wielandt bounds a <= lambda <= b. If the iterate is absorbed
    in one step with a small probability l, then lambda is within about (b - a)(k - 1) l of 1 - l.
    """
    ratio, absorption = root
    failing_soon = (k - 1) * absorption * (ratio.upper().max(1) / ratio.lower()) ** (k - 1)
    if not ratio > 0 or not failing_soon < 0.25:
        return ratio
    doubt = 2 * ratio.rad() * failing_soon / (1 - failing_soon)
    return (1 - absorption + arb(0, doubt.upper())).intersection(ratio)


def _bits_of_the_ratios(r: int, k: int, q: fmpq, bits: int) -> int:
    """Guess to how many bits the ratios must agree, for the `_refined` root to have `bits`."""
    gained = int(min(bits, _rarity(r, k, q))) - _DOUBT_IN_RARITY
    return max(_FEWEST_ROOT_BITS, bits - max(0, gained))


def by_dominant_root(r: int, k: int, n: int, q: fmpq, bits: int, allowed: float) -> arb | None:
    """Enclose R to about `bits`; or return None if the ring is too short, for the work allowed."""
    goal = arb(2) ** -bits
    size = window_states(r, k)
    if not _is_likely_to_renew(r, k, n, q, goal) and 4 * k * size**2 > allowed * _FLOAT_SPEED_UP:
        return None
    # A line that takes many more than n steps to converge has a ring that is too short.
    most_steps = 8 * n + 100 * k
    wanted = bits + n.bit_length()
    of_the_ratios = _bits_of_the_ratios(r, k, q, wanted)
    endless = _line_chain(r, k, 10**18, q)
    # Many digits of the root are costly, so they wait until it is known to dominate.
    with working_precision(min(ctx.prec, _FIRST_ROOT_BITS + 64)):
        aim = min(of_the_ratios, _FIRST_ROOT_BITS)
        first = solving.perron_root(endless, allowed, most_steps, aim)
    if first is None:
        return None
    root = _refined(k, first)
    rest = _rest_by_renewal(r, k, n, q, root)
    if not rest < goal:
        (table,) = automata.line(r, k).automaton.tables
        closer = _rest_by_powers(table, q, n, goal, allowed)
        if closer is None:
            return None
        rest = closer
    if root.rel_accuracy_bits() < wanted - 2:
        aim = of_the_ratios if of_the_ratios > _FIRST_ROOT_BITS else wanted
        fine = solving.perron_root(endless, allowed, most_steps, aim)
        if fine is None:
            return None
        root = _refined(k, fine)
    return root**n * arb(1, rest.upper())


def _its_own_chain(r: int, k: int, n: int, bits: int) -> float:
    """Return about what the ring's own chain costs."""
    states = window_states(r, k) ** 2
    if states > MAX_STATES:
        return math.inf
    steps = min(n, _STEPS_TO_CONVERGE)
    return 2 * states * steps / (plans.speed_up(states) if solving.can_compile(bits) else 1)


def _in_two_parts(
    r: int, k: int, n: int, probabilities: Components | Trials
) -> tuple[MarkovChain, MarkovChain]:
    """Return the line's chain as one odd period and whole periods. R is their product's trace."""
    line = automata.line(r, k)
    if isinstance(probabilities, Components):
        chain, _ = line.chain(n, probabilities)
        odd = (n - 1) % chain.period + 1
        first = replace(chain, probabilities=chain.probabilities[:odd], steps=odd)
        return first, replace(chain, steps=n - odd)

    def first_letter(state: int) -> int:
        """A state shows the last outcome, whose two weights start at this place in the table."""
        if r == k:  # The state is the length of a run.
            return 2 * min(state, 1)
        return 2 * (state % 2)

    after_working, after_failed, _ = probabilities.failing
    table = [1 - after_working, after_working, 1 - after_failed, after_failed]
    layers = line.automaton.layers_by(first_letter)
    first, _ = line.chain(1, Components.working(probabilities.first))
    return first, MarkovChain(layers, [table], n - 1, line.automaton.depth)


def _bits_lost(r: int, k: int, n: int, probabilities: Components | Trials) -> float:
    """Estimate the bits by which U is small, which it loses if it comes as 1 - R."""
    length = min(n, 2 * k + stretches.period_of(probabilities))
    with working_precision(128):
        if isinstance(probabilities, Components) and probabilities.identical:
            length = 2 * k
            p, q = probabilities.balls()
            in_a_stretch = short_windows.probabilities(r, k, length, p[0], q[0])[1]
        else:
            in_a_stretch = stretches.probability(Side.UNRELIABILITY, r, k, length, probabilities)
        if not in_a_stretch > 0:
            return math.inf
        fails = (n // length * in_a_stretch).min(1)
        return _DOUBT_IN_U - float(fails.log_base(2))


def _of_a_power(first: MarkovChain, chain: MarkovChain, bits: int) -> arb:
    """Enclose to about `bits` the trace of a period of `first`, followed by all of `chain`."""
    if _squaring(chain, bits)[1]:
        from consec.chains import kernel

        return kernel.trace(first, chain)
    rows = first.matrix(first.weights(arb))[:-1]
    power = times_power(rows, chain.matrix(chain.weights(arb)), chain.periods)
    return sum((row[state] for state, row in enumerate(power)), arb(0))


def by_squaring(r: int, k: int, n: int, probabilities: Components | Trials, bits: int) -> arb:
    """Enclose R to about `bits`, for a ring of any length."""
    return _of_a_power(*_in_two_parts(r, k, n, probabilities), bits)


def enclose(r: int, k: int, n: int, request: Request, by_its_own_chain: Route) -> Pair | None:
    """Enclose a ring's (R, U), for r >= 2 and n >= 2k.

    It gives None if that is past the limit. If the ring's own chain is likely to be quicker than
    squaring, that goes first, until it has cost as much.
    """
    probabilities = request.probabilities
    bits = request.bits
    needs_u = Side.UNRELIABILITY in request.sides
    size = window_states(r, k)
    is_iid = isinstance(probabilities, Components) and probabilities.identical
    allowed = min(limit(), _its_own_chain(r, k, n, bits))
    is_too_wide = size > (_MOST_STATES if is_iid else _MOST_STATES_TO_SQUARE)
    if (
        is_too_wide
        or allowed < _LITTLE_WORK
        or n < _FEWEST_PERIODS * stretches.period_of(probabilities)
    ):
        return None
    needed = bits + (_bits_lost(r, k, n, probabilities) if needs_u else 0)
    if needed > _MOST_BITS:
        return None
    aim = int(needed) + _SPARE_BITS
    squaring = math.inf
    if size <= _MOST_STATES_TO_SQUARE:
        squaring, _ = _squaring(_in_two_parts(r, k, n, probabilities)[1], aim)
    with working_precision(aim + 64 + n.bit_length()):
        works = None
        if isinstance(probabilities, Components) and is_iid:
            works = by_dominant_root(r, k, n, probabilities.q[0], aim, min(allowed, squaring))
        if works is None or works.rel_accuracy_bits() < needed:
            if squaring > limit():
                return None
            if squaring > allowed:
                with suppress(TooLarge), lower_limit(squaring):
                    return by_its_own_chain(request)
            works = by_squaring(r, k, n, probabilities, aim)
        return request.if_met_by((works, 1 - works))
