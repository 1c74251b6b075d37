"""The one limit on work.

Work is counted in products of two balls, and never in seconds, so a question ends in the same way
on every machine.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

VARIABLE = "CONSEC_PATIENCE"
# At the usual precision these take several minutes.
MAX_PRODUCTS = 5 * 10**8
# A product of balls takes about as long as this many in compiled double-doubles.
SPEED_UP = 80
# Nobody is advised to wait longer than this many times the limit.
_MOST_PATIENCE = 1000

_LOWER_LIMIT: ContextVar[float] = ContextVar("lower limit", default=math.inf)


class TooLarge(ValueError):
    """A question needs too much memory, or is known to take more than several minutes."""


def _patience() -> float:
    text = os.environ.get(VARIABLE) or "1"
    try:
        factor = float(text)
    except ValueError:
        factor = 0
    if not 0 < factor <= 10**9:
        raise ValueError(f"{VARIABLE} must be a positive number such as 10, got {text!r}")
    return factor


def limit() -> float:
    """Return the most products that one value may take."""
    return min(MAX_PRODUCTS, _LOWER_LIMIT.get()) * _patience()


@contextmanager
def lower_limit(products: float) -> Iterator[None]:
    """Within this block, refuse sooner. It is for whatever tries many cases, or has another way."""
    token = _LOWER_LIMIT.set(min(products, _LOWER_LIMIT.get()))
    try:
        yield
    finally:
        _LOWER_LIMIT.reset(token)


def check_work(products: float, instead: str = "choose a smaller size") -> None:
    """Refuse work that is known to pass the limit, and say what to do instead."""
    allowed = limit()
    if products <= allowed:
        return
    needed = min(products, 1e300)
    factor = 2 * needed / allowed * _patience()
    if factor <= _MOST_PATIENCE:
        instead = f"set {VARIABLE}={math.ceil(factor)} in the environment and wait, or {instead}"
    raise TooLarge(
        f"this takes about {needed:.1e} products, past the limit of {allowed:.1e}; {instead}"
    )
