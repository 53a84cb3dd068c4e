"""Time that is borrowed and paid back within a frame, and parts that play ahead or behind."""

from math import inf

from agogic.models.base import Model, Needs, Swing
from agogic.models.layers.frames import ALIGN, SLACK_BEATS, frame_at
from agogic.models.parameters import Kind, Length, Param
from agogic.music.scene import Scene, Settings

_MOST_TRIMMED = 99.0  # percent of a frame, so that time never stands still


class Rubato(Model):
    """Swing, lilt and rubato: bends time within each frame, and is back in time at its end."""

    name = "rubato"
    group = "Timing"
    order = 14
    needs = Needs(position=True)
    params = (
        Param("swing", 50.0, 20, 80, "%", "The first half's share of the frame: 50 is even, 67 triplets"),
        Param("frame", Length(1.0), 1 / 16, 64, "", "What repeats: 1/4 swings eighths", Kind.LENGTH),
        Param("intensity", 1.0, 0.2, 3, "", "Below 1 lingers at the frame's start, above 1 hurries it"),
        Param("late-start", 0.0, 0, 50, "%", "How much of the frame passes before its first note"),
        Param("early-end", 0.0, 0, 50, "%", "How much of the frame is left over as a breath at its end"),
        Param(
            "bare", 0, 0, 1, "", "Swing bends all time, even triplets and what is swung already", Kind.SWITCH
        ),
        ALIGN,
    )

    def active(self, settings: Settings) -> bool:
        return bool(
            settings.swing != 50 or settings.intensity != 1 or settings.late_start or settings.early_end
        )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        if settings.swing >= 50 and settings.intensity <= 1 and not settings.early_end:
            return 0.0
        early = max(step / 16 - bent(step / 16, settings) for step in range(17))
        return float(early * settings.frame.in_beats(4) * ms_per_beat)

    def swing(self, beat: float, ms_per_beat: float, settings: Settings, scene: Scene) -> Swing | None:
        if not _only_swings(settings):
            return None
        if settings.start_beat or settings.end_beat < inf:
            start, length, _ = frame_at(beat, settings.frame, settings, scene.metre)
            if not _inside(start, length, settings):
                return None
        return Swing(settings.frame.beats, settings.swing / 100)

    def bend(self, beat: float, settings: Settings, scene: Scene) -> float:
        if _only_swings(settings):
            return beat
        start, length, whole = frame_at(beat, settings.frame, settings, scene.metre)
        if settings.align == "bar" and not (whole and _inside(start, length, settings)):
            return beat  # a frame that is cut short could not pay its time back
        into = beat - start
        return start + length * bent(into / length if into > SLACK_BEATS else 0.0, settings)


def bent(share: float, settings: Settings) -> float:
    """Where the point `share` of the way through a frame is played."""
    middle = settings.swing / 100
    swung = 2 * share * middle if share < 0.5 else 1 - 2 * (1 - share) * (1 - middle)
    trimmed = min(settings.late_start + settings.early_end, _MOST_TRIMMED)
    return float(settings.late_start + (100 - trimmed) * swung**settings.intensity) / 100


def _only_swings(settings: Settings) -> bool:
    """Anything more than swing within a beat asks for a warp of time as such."""
    shaped = settings.intensity != 1 or settings.late_start or settings.early_end
    within_a_beat = not settings.frame.bars and settings.frame.beats <= 1 and settings.align == "bar"
    return bool(within_a_beat and not shaped and not settings.bare)


def _inside(start: float, length: float, settings: Settings) -> bool:
    begun = settings.start_beat <= max(start, 0.0) + SLACK_BEATS  # a pickup's frame may start before 0
    return begun and start + length <= settings.end_beat + SLACK_BEATS


class Asynchrony(Model):
    """Plays a part ahead of the beat or behind it."""

    name = "asynchrony"
    group = "Timing"
    order = 15
    params = (Param("offset", 0.0, -200, 200, "ms", "Below 0 is ahead; a melody leads by about 10 ms"),)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(max(-settings.offset, 0.0))

    def lag_ms(self, settings: Settings) -> float:
        return float(settings.offset)
