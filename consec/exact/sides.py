"""R and U of a system."""

from enum import IntEnum


class Side(IntEnum):
    """Which probability is meant. Its value is the place in a pair (R, U), or in (cdf, sf)."""

    RELIABILITY = 0
    UNRELIABILITY = 1

    @property
    def opposite(self) -> "Side":
        """The other probability."""
        return Side(1 - self)


BOTH = (Side.RELIABILITY, Side.UNRELIABILITY)
