"""Slow, plain answers that share no code with consec."""

from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

import mpmath

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def works(state, k, circular=False, kind="F"):
    """The structure function, for a tuple of 1 (working) and 0 (failed)."""
    text = "".join(map(str, state))
    if circular and k <= len(state):
        text += text
    return "0" * k not in text if kind == "F" else "1" * k in text


def reliability(k, ps, circular=False, kind="F"):
    return sum(
        prod(p if up else 1 - p for p, up in zip(ps, state, strict=True))
        for state in product((0, 1), repeat=len(ps))
        if works(state, k, circular, kind)
    )


def counts(k, n, circular=False, kind="F"):
    ups = [sum(state) for state in product((0, 1), repeat=n) if works(state, k, circular, kind)]
    return [ups.count(i) for i in range(n + 1)]


def fraction(value):
    """The exact value of an mpf."""
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def agree(got, expected, digits):
    """Whether `got` has relative error below 10^-digits. Zero must be exactly zero."""
    with mpmath.workdps(digits + 30):
        if isinstance(expected, Fraction):
            expected = mpmath.mpf(expected.numerator) / expected.denominator
        expected = mpmath.mpf(expected)
        return abs(mpmath.mpf(got) - expected) <= abs(expected) * mpmath.mpf(10) ** -digits


def network_reliability(ps, links):
    """Try every state of every node and link, and search for a path."""
    nodes, total = [1, *ps, 1], 0
    parts = {**dict(enumerate(nodes)), **links}
    choices = [[up for up in (0, 1) if chance != 1 - up] for chance in parts.values()]
    for state in product(*choices):
        up = dict(zip(parts, state, strict=True))
        reached = {0}
        for i, j in sorted(links):
            if i in reached and up[i, j] and up[j]:
                reached.add(j)
        if len(nodes) - 1 in reached:
            total += prod(chance if up[part] else 1 - chance for part, chance in parts.items())
    return Fraction(total)


def random_network(rng):
    k, n = rng.choice([(1, 4), (2, 0), (2, 3), (3, 2), (3, 3), (5, 2)])

    def chance():
        return rng.choice([0, 1, 1, *[Fraction(rng.randint(1, 6), 7)] * 5])

    pairs = [(i, j) for j in range(n + 2) for i in range(max(0, j - k), j)]
    return k, n, [chance() for _ in range(n)], {pair: chance() for pair in pairs}
