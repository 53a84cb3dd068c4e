"""Higher is louder, and sharper."""

from collections.abc import Sequence
from math import copysign, sqrt

from agogic.listening.scope import mean_pitch
from agogic.models.base import Needs, Touch
from agogic.models.parameters import Kind, Param, choice
from agogic.models.rules.rule import K, Rule
from agogic.music.scene import Scene, Settings


class HighLoud(Rule):
    """Plays higher notes louder, by 3 dB an octave."""

    name = "high-loud"
    group = "Pitch rules"
    needs = Needs(pitch=True)
    params = (
        K,
        choice("curve", ("linear", "compressed"), "compressed does less at the extremes"),
        Param("centre", 0, 0, 127, "", "The key that keeps its level; 0 is the part's mean", Kind.WHOLE),
    )

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        centre = settings.centre or mean_pitch(touches[0].note, scene)
        linear = settings.curve == "linear"
        for touch in touches:
            above = touch.note.pitch - centre
            louder_db = above / 4 if linear else copysign(0.6 * sqrt(abs(above)), above)
            touch.level_db += settings.k * louder_db


class HighSharp(Rule):
    """Stretches the tuning by 4 cents an octave, where a note has a channel to itself."""

    name = "high-sharp"
    group = "Pitch rules"
    needs = Needs(pitch=True)
    params = (K,)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        for touch in touches:
            touch.cents += round(settings.k * (touch.note.pitch - 60) / 3)
