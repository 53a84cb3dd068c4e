"""Curves that are given by a few points."""

from collections.abc import Sequence
from itertools import pairwise

Points = Sequence[tuple[float, float]]


def along(points: Points, x: float) -> float:
    """Straight between the points, which rise in x, and level beyond them."""
    if x <= points[0][0]:
        return points[0][1]
    for (left, low), (right, high) in pairwise(points):
        if x < right:
            return low + (high - low) * (x - left) / (right - left)
    return points[-1][1]
