"""Desain and Honing's calculus for expressive timing, on plain numbers.

A factor of 1 changes nothing, 0 removes the expression, 2 exaggerates it, and a negative one inverts it.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from math import exp, log
from statistics import fmean

MEASURES = ("proportion", "overlap", "duration")

_LEAST_SHARE = 0.05  # of an interval, that a mix beyond both takes leaves


class Warp:
    """A map of time through some points, straight between them. It never runs backwards."""

    def __init__(self, points: Iterable[tuple[float, float]], outer_slope: float = 1.0) -> None:
        """Where points cross, the later one wins, so that what came before a note still does."""
        lowest = dict(sorted(points, reverse=True)) or {0.0: 0.0}
        self._from = list(lowest)[::-1]
        self._to = list(accumulate(lowest.values(), min))[::-1]
        self._outer_slope = outer_slope

    def __call__(self, at: float) -> float:
        index = max(bisect_right(self._from, at) - 1, 0)
        slope = self._outer_slope
        if self._from[0] <= at < self._from[-1]:
            slope = (self._to[index + 1] - self._to[index]) / (self._from[index + 1] - self._from[index])
        return self._to[index] + slope * (at - self._from[index])


def scale_tempo(written: Sequence[float], played: Sequence[float], factor: float) -> list[float]:
    """New times for a sequence's parts and its end. It keeps its start and its length."""
    intervals = zip(pairwise(written), pairwise(played), strict=True)
    logs = [log(w1 - w0) + factor * log(max(p1 - p0, 1e-9) / (w1 - w0)) for (w0, w1), (p0, p1) in intervals]
    longest = max(logs)
    ends = list(accumulate(exp(value - longest) for value in logs))
    return [played[0], *(played[0] + (played[-1] - played[0]) * end / ends[-1] for end in ends)]


def scale_spread(starts: Sequence[float], factor: float) -> list[float]:
    """New starts for a chord's notes. The chord starts where it did."""
    earliest = min(starts)
    delays = [(start - earliest) * factor for start in starts]
    origin = earliest - min(delays)
    return [origin + delay for delay in delays]


def scale_appoggiatura(written_ms: float, played_ms: float, main_tempo: float, factor: float) -> float:
    """Its new length. A tempo is written time over played time."""
    return float(written_ms / (main_tempo * (written_ms / played_ms / main_tempo) ** factor))


def mixed_length(ours: float, theirs: float, mix: float) -> float:
    """`mix` of the way from one interval to another, but never so far beyond them that time turns back."""
    shorter = min(ours, theirs)
    return max(ours + mix * (theirs - ours), min(shorter, _LEAST_SHARE * shorter))


def scale_about_mean(values: Sequence[float], factor: float) -> list[float]:
    mean = fmean(values)
    return [mean + factor * (value - mean) for value in values]


def articulation(measure: str, length_ms: float, span_ms: float) -> float:
    """How a note of this length fills the span to the next onset."""
    return length_ms / span_ms if measure == "proportion" else length_ms - span_ms * (measure == "overlap")


def length_for(measure: str, value: float, span_ms: float) -> float:
    """The length that has this articulation. An end never precedes its onset."""
    return max(value * span_ms if measure == "proportion" else value + span_ms * (measure == "overlap"), 0.0)
