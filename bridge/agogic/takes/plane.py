"""Where some rule weights lie on the emotion pad."""

from collections.abc import Mapping
from math import hypot
from typing import NamedTuple

import numpy as np

from agogic.models.base import Settings
from agogic.models.parameters import Value
from agogic.models.rules.emotion import Emotion
from agogic.models.table import lookup
from agogic.presets.library import load_named
from agogic.takes.terms import SPEED, TERMS, Weights

# By (activity, valence).
CORNERS = {(1, -1): "anger", (1, 1): "happiness", (-1, -1): "sadness", (-1, 1): "tenderness"}

_STEPS = np.linspace(-1, 1, 41).round(2).tolist()
_NEUTRAL = 0.25


class Point(NamedTuple):
    activity: float
    valence: float

    @property
    def quadrant(self) -> str:
        if hypot(*self) < _NEUTRAL:
            return "neutral"
        return CORNERS[1 if self.activity > 0 else -1, 1 if self.valence >= 0 else -1]


def place(weights: Weights) -> Point:
    """The point at which `natural` has the nearest weights, each counted by its range over the pad."""
    points = [Point(activity, valence) for activity in _STEPS for valence in _STEPS]
    moves = [Emotion().steer(Settings(point._asdict())) for point in points]
    base, distances = load_named("natural").values, np.zeros(len(points))
    for path in moves[0]:
        terms = [t for t in TERMS if t.path == path or (t.factor and f"{t.model}/k" == path)]
        if terms == [SPEED] and SPEED not in weights:
            continue  # the take follows a click, whose tempo was not the player's choice
        k = np.array([move[path] for move in moves]) + _stated(base, path) - lookup(path).default
        for own in dict.fromkeys(term.path for term in terms):
            expected = k if own == path else k * _stated(base, own)
            found = sum(weight for term, weight in weights.items() if term.path == own)
            if reach := np.ptp(expected):
                distances += np.log1p((4 * (expected - found) / reach) ** 2)  # one odd weight must not decide
    return points[int(distances.argmin())]


def _stated(values: Mapping[str, Value], path: str) -> float:
    return float(values.get(path, lookup(path).default))
