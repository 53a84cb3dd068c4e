"""Where some rule weights lie on the emotion pad."""

from collections.abc import Mapping
from math import hypot
from typing import NamedTuple

import numpy as np

from agogic import folders
from agogic.models.rules.emotion import Emotion
from agogic.models.table import lookup
from agogic.music.scene import Settings
from agogic.presets.library import load_preset
from agogic.takes.curves import Array
from agogic.takes.terms import LEVEL, SPEED, Estimate, Term

# By (activity, valence).
CORNERS = {(1, -1): "anger", (1, 1): "happiness", (-1, -1): "sadness", (-1, 1): "tenderness"}

_STEPS = np.linspace(-1, 1, 41).round(2).tolist()
_AXES = {(0, 0): "neutral", (1, 0): "excited", (-1, 0): "calm", (0, 1): "bright", (0, -1): "dark"}
_NEUTRAL = 0.12
_PULL_TO_CENTRE = 0.01
_MAIN_CUE = 3  # tempo and level say more than any one rule


class Point(NamedTuple):
    activity: float
    valence: float

    @property
    def quadrant(self) -> str:
        """An emotion or, close to an axis, what little can be said."""
        activity, valence = (0 if abs(value) < _NEUTRAL else 1 if value > 0 else -1 for value in self)
        return (CORNERS | _AXES)[activity, valence]


def place(estimates: Mapping[Term, Estimate]) -> Point:
    """The point at which `natural` has the nearest weights.

    Each counts by its range over the pad, and less if it is in doubt. One that was not tried does not count.
    """
    points = [Point(activity, valence) for activity in _STEPS for valence in _STEPS]
    moves = [Emotion().steer(Settings(point._asdict())) for point in points]
    base = load_preset(str(folders.factory_presets() / "natural.xml")).values

    def over_pad(path: str) -> Array:
        return np.array([base.get(path, lookup(path).default) + move.get(path, 0.0) for move in moves])

    distances = np.array([_PULL_TO_CENTRE * hypot(*point) for point in points])
    for term, (weight, doubt) in estimates.items():
        path = f"{term.model}/k" if term.factor else term.path
        if path in moves[0]:
            expected = (over_pad(path) - lookup(path).default) * (over_pad(term.path) if term.factor else 1.0)
            misses = (expected - weight) / hypot(np.ptp(expected) / 10, 2 * doubt)
            # The logarithm keeps any one miss from deciding.
            distances += (_MAIN_CUE if term in (SPEED, LEVEL) else 1) * np.log1p(misses**2)
    return points[int(distances.argmin())]
