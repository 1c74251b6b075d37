"""Step a Markov chain in plain float64, for several sets of weights side by side."""

from consec.exact.chances import Floats
from consec.float64.compiled import TINY, compiled
from consec.float64.double_double import Indices

# So many sets share each look at a move.
LANES = 4


@compiled
def _step(old: Floats, new: Floats, moves: Indices, starts: Indices, table: Floats) -> None:
    for state in range(len(starts) - 1):
        # An array of sums would not stay in registers.
        a = b = c = d = 0.0
        for move in range(starts[state], starts[state + 1]):
            i = moves[move, 0]
            j = moves[move, 1]
            a += old[i, 0] * table[j, 0]
            b += old[i, 1] * table[j, 1]
            c += old[i, 2] * table[j, 2]
            d += old[i, 3] * table[j, 3]
        new[state, 0] = a if a >= TINY else 0.0
        new[state, 1] = b if b >= TINY else 0.0
        new[state, 2] = c if c >= TINY else 0.0
        new[state, 3] = d if d >= TINY else 0.0


@compiled
def push(
    rows: Floats,
    moves: Indices,
    starts: Indices,
    bounds: Indices,
    weights: Floats,
    first: int,
    last: int,
) -> None:
    """Do as `double_double.push` does, for groups of sets.

    The first axis of `rows` and of `weights` is the group, and the last the lane.
    """
    for group in range(len(rows)):
        for t in range(first, last):
            layer = t % (len(bounds) - 1)
            own = starts[bounds[layer] : bounds[layer + 1] + 1]
            table = weights[group, t % weights.shape[1]]
            _step(rows[group, t % 2], rows[group, (t + 1) % 2], moves, own, table)
