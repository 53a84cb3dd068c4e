"""A player's habits, step by step through the bar."""

from collections.abc import Sequence

from agogic.models.base import Model, Needs, Release, Touch
from agogic.models.layers.frames import ALIGN
from agogic.models.layers.steps import steps
from agogic.models.parameters import Kind, Length, Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset


class Groove(Model):
    """Timing, accent and length for each step of the bar, as `agogic extract` writes them."""

    name = "groove"
    group = "Timing"
    order = 22
    articulates = sets_level = True
    needs = Needs(position=True)
    params = (
        Param("depth", 100.0, 0, 200, "%", "How much of the groove is played"),
        Param("step", Length(0.25), 1 / 48, 16, "", "One step of each row", Kind.LENGTH),
        steps("timing", -500, 500, "ms", "How late each step is, such as 0 12 -3 15"),
        steps("accent", -127, 127, "", "Velocity added on each step"),
        steps("length", 1, 400, "%", "The length of notes on each step"),
        Param("bpm", 0.0, 0, 400, "bpm", "Timing is for this tempo, and scales to others; 0 keeps its ms"),
        ALIGN,
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.depth and (settings.timing or settings.accent or settings.length))

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(max(-min(settings.timing, default=0.0), 0.0) * _timing_scale(settings, ms_per_beat))

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        place = (onset.beat, _step_beats(onset, settings), settings, scene)
        late_ms = settings.timing.between_steps(*place) if settings.timing else 0.0
        louder = settings.accent.on_step(*place) or 0.0
        for touch in touches:
            touch.move_ms += late_ms * _timing_scale(settings, onset.ms_per_beat)
            touch.velocity += louder * settings.depth / 100

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        onset = release.touch.note.onset
        if length := settings.length.on_step(onset.beat, _step_beats(onset, settings), settings, scene):
            release.length_beats *= (length / 100) ** (settings.depth / 100)


def _step_beats(onset: Onset, settings: Settings) -> float:
    return float(settings.step.in_beats(onset.bar.length_beats))


def _timing_scale(settings: Settings, ms_per_beat: float) -> float:
    return float(settings.depth / 100 * (ms_per_beat * settings.bpm / 60_000 if settings.bpm else 1.0))
