"""Closed-form bounds on the reliability of i.i.d. components, rounded outward."""

from consec.bounds.evaluate import Bound, Bounds, tightest

__all__ = ["Bound", "Bounds", "tightest"]
