"""Six emotions as weights of the rules, and a pad that moves among them.

The directions follow Bresin and Friberg. The sizes are this project's own.
"""

from collections.abc import Mapping

from agogic.models.base import Model
from agogic.models.parameters import Param
from agogic.music.scene import Settings

# Each column is a point of the pad: the first three have valence −1, the last three +1.
# fmt: off
_CHANGES = {
    #                                    sadness  fear  anger  tenderness  solemnity  happiness
    "tempo/speed":                      (-18,    -27,   13,    -14,        -12,       18),
    "loudness/level":                   (-4,     -7,    4,     -3.5,       2.5,       3.5),
    "high-loud/k":                      (0.3,    0,     0,     0,          0.5,       0.5),
    "duration-contrast/k":              (-2,     4.8,   1.7,   -2,         0,         1.7),
    "duration-contrast/amp":            (-1,     -0.5,  -1,    -1,         0,         0),
    "duration-contrast-articulation/k": (0,      2,     1,     0,          0.5,       1.5),
    "overall-articulation/k":           (0,      0.8,   0.3,   0,          0.1,       0.6),
    "score-legato/k":                   (2.7,    0,     0,     1,          0,         0),
    "punctuation/k":                    (1,      2,     1.4,   0.8,        1,         1.6),
    "phrase-arch/k":                    (2,      -1.5,  -0.5,  0.8,        0.3,       0.3),
    "subphrase-arch/k":                 (1.2,    -1.2,  -0.2,  0.5,        0,         0.2),
    "final-ritardando/k":               (0.5,    1,     0,     0.5,        0.7,       0.3),
    "noise/k":                          (0.3,    1.2,   0.2,   0,          0,         0),
}
# fmt: on


class Emotion(Model):
    """Moves the rules, the level and, in lead, the tempo among six emotions. The centre is neutral."""

    name = "emotion"
    group = "Emotion"
    order = 4
    params = (
        Param("activity", 0.0, -1, 1, "", "From calm (sad, tender) to excited (angry, happy)"),
        Param("valence", 0.0, -1, 1, "", "From dark (sad, afraid, angry) to bright (tender, solemn, happy)"),
    )

    def steer(self, settings: Settings) -> Mapping[str, float]:
        shares = _shares(settings.activity, settings.valence)
        return {path: sum(a * b for a, b in zip(shares, row, strict=True)) for path, row in _CHANGES.items()}


def _shares(activity: float, valence: float) -> list[float]:
    """How much of each emotion: bilinear in each quarter of the pad."""
    calm, excited = max(-activity, 0.0), max(activity, 0.0)
    middle, bright = 1 - calm - excited, (1 + valence) / 2
    return [
        *(calm * (1 - bright), middle * max(-valence, 0.0), excited * (1 - bright)),
        *(calm * bright, middle * max(valence, 0.0), excited * bright),
    ]
