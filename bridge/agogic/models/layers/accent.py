"""Stress that comes from a note's place in the bar."""

from collections.abc import Callable, Sequence

from agogic.models.base import Model, Needs, Touch
from agogic.models.layers.frames import ALIGN
from agogic.models.layers.steps import steps
from agogic.models.parameters import Kind, Length, Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset
from agogic.music.strength import PULSE, metrical_strength

Contour = Callable[[Onset, float], float]  # an importer's pattern: the stress, given the entry's first beat


class Accent(Model):
    """Plays strong beats louder and weak ones softer, by the metre or by a pattern."""

    name = "accent"
    group = "Dynamics"
    order = 20
    needs = Needs(position=True)
    params = (
        Param("depth", 0.0, -60, 60, "", "Velocity from the weakest notes up to the downbeat"),
        steps("pattern", -1, 1, "", "In place of the metre: each step's share of depth, such as 1 0 0.5 0"),
        Param("step", Length(), 0, 16, "", "One step of the pattern; 0 is the metre's unit", Kind.LENGTH),
        Param("drums", 1.0, 0, 4, "", "A factor on the depth for drums, which no pitch or phrase shapes"),
        ALIGN,
        Param("contour", None, kind=Kind.DATA),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.depth)

    def keeps_level(self, settings: Settings) -> bool:
        return not settings.pattern  # which states each step, as a groove does

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        depth = settings.depth * (settings.drums if scene.drums else 1.0)
        louder = depth * _stress(touches[0].note.onset, settings, scene)
        for touch in touches:
            touch.velocity += louder


def _stress(onset: Onset, settings: Settings, scene: Scene) -> float:
    if settings.pattern:
        step_beats = settings.step.in_beats(onset.bar.length_beats)
        if step_beats < 1 / 48:
            step_beats = onset.bar.metre.unit_beats
        return settings.pattern.on_step(onset.beat, step_beats, settings, scene) or 0.0
    contour: Contour | None = settings.contour
    if contour:
        return contour(onset, settings.start_beat)
    return metrical_strength(onset.beat, onset.bar) - PULSE
