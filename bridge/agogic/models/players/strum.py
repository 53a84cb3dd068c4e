"""A guitarist's right hand. Speeds and directions are those of the players in GuitarSet."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, inf

from agogic.listening import PART
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Model, Needs, Touch
from agogic.models.noise import stream, white
from agogic.models.parameters import Param, choice
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import SAME_TICK_MS, Note, Onset
from agogic.music.strength import OFFBEAT, PULSE, metrical_strength

_MOST_GAPS = 5  # between six strings; a larger chord takes no longer
_ONE_STRUM_MS = 35.3  # a note this near belongs to a strum that was written out
_MOST_OF_INTERVAL = 0.4  # in a tremolo, of the time since the last stroke
_DOWN, _UP = 1.0, -1.0
_STROKES = {"down": _DOWN, "up": _UP}
_FLICK = 0.7  # of the usual time, for a stroke on the off-beat
_QUICKEST_RETURN_MS = 198.0  # from one downstroke to the next: eighths at about 150 bpm
_UNHURRIED_MS = 276.0  # eighths at under 110 bpm
_TOP_STRINGS = 3  # which are all that an upstroke usually catches
_SPEED_SD, _SLOWEST = 0.2, 1.25


class Strum(Model):
    """Strums block chords, down and up by the beat and the tempo. Strums that are written out are kept."""

    name = "strum"
    group = "Players"
    order = 41
    needs = Needs(pitch=True)
    params = (
        Param("time", 0.0, 0, 40, "ms", "From one string to the next; guitarists take about 7"),
        choice("stroke", ("auto", *_STROKES), "down begins on the lowest string"),
        Param("early", 50.0, 0, 100, "%", "0 starts the strum on the beat, 100 ends it there"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.time)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(_SLOWEST * _MOST_GAPS * settings.time * settings.early / 100)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        notes = [touch.note for touch in touches]
        onset, gaps = notes[0].onset, len(notes) - 1
        if not gaps or _is_written_out(notes):
            return
        before = PART.event(notes[0]).previous
        stroke = _STROKES.get(settings.stroke) or _stroke(notes, before and before.onset)
        chance = scene.variation * _SPEED_SD * white(stream(scene.seed, scene.player, "strum"), onset.beat)
        span_ms = settings.time * min(gaps, _MOST_GAPS) * abs(stroke) * min(exp(chance), _SLOWEST)
        if before:
            span_ms = min(span_ms, _MOST_OF_INTERVAL * (onset.time_ms - before.onset.time_ms))
        for turn, touch in enumerate(touches if stroke > 0 else reversed(touches)):
            touch.delay_ms += span_ms * (turn / gaps - settings.early / 100)


def _is_written_out(notes: list[Note]) -> bool:
    """Whether these notes are spread already, or are some of a slower strum's."""
    if any(b - a > SAME_TICK_MS for a, b in pairwise(sorted(note.late_ms for note in notes))):
        return True
    event = PART.event(notes[0])
    near = (each.onset for each in (event.previous, event.next) if each)
    return any(abs(onset.time_ms - event.onset.time_ms) < _ONE_STRUM_MS for onset in near)


def _stroke(notes: list[Note], before: Onset | None) -> float:
    """Above 0 is down, and its size is the share of the usual time.

    The hand swings on whether it strikes or not: in sixteenths while it can, and else in eighths.
    """
    onset = notes[0].onset
    strength = metrical_strength(onset.beat, onset.bar) if onset.placed else PULSE
    if strength >= PULSE:
        return _DOWN
    step_beats = max(onset.bar.metre.unit_beats / 2, 0.5)
    if strength < OFFBEAT or not _is_whole((onset.beat - onset.bar.start_beat) / step_beats):
        return _UP
    if before and not _is_whole((onset.beat - before.beat) / step_beats):  # it has just come up
        return _DOWN
    step_ms = step_beats * onset.ms_per_beat
    up = len(notes) <= _TOP_STRINGS
    if step_ms < _QUICKEST_RETURN_MS:
        up = True
    elif step_ms > _UNHURRIED_MS:  # only where it leaves out the last chord's bass
        last = [note.pitch for note in before.notes if note.player == notes[0].player] if before else []
        up = up and notes[0].pitch > min(last, default=inf)
    return _FLICK * (_UP if up else _DOWN)


def _is_whole(steps: float) -> bool:
    return abs(steps - round(steps)) < SLACK_BEATS
