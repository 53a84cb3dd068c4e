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

_MOST_GAPS = 3.5  # the hand goes faster through five or six strings
_ONE_STRUM_MS = 35.3  # a note this near belongs to a strum that was written out
_MOST_OF_INTERVAL = 0.4  # in a tremolo, of the time since the last stroke
_QUICKEST_RETURN_MS = 198.0  # from one downstroke to the next: eighths at about 150 bpm
_UNHURRIED_MS = 276.0  # eighths at under 110 bpm
_TOP_STRINGS = 3  # which are all that an upstroke usually catches
_SPEED_SD = 0.2


class Strum(Model):
    """Strums block chords, down and up by the beat and the tempo. Strums that are written out are kept."""

    name = "strum"
    group = "Players"
    order = 41
    needs = Needs(pitch=True)
    params = (
        Param("time", 0.0, 0, 40, "ms", "From one string to the next; guitarists take about 8"),
        choice("stroke", ("auto", "down", "up"), "down begins on the lowest string"),
        Param("early", 50.0, 0, 100, "%", "0 starts the strum on the beat, 100 ends it there"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.time)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(_MOST_GAPS * settings.time * settings.early / 100)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        notes = [touch.note for touch in touches]
        onset, gaps = notes[0].onset, len(notes) - 1
        if not gaps or _is_written_out(notes):
            return
        before = PART.event(notes[0]).previous
        up = settings.stroke == "up"
        if settings.stroke == "auto":
            up = _is_upstroke(notes, before.onset if before else None)
        chance = scene.variation * _SPEED_SD * white(stream(scene.seed, scene.player, "strum"), onset.beat)
        span_ms = settings.time * min(gaps * exp(chance), _MOST_GAPS)
        if before:
            span_ms = min(span_ms, _MOST_OF_INTERVAL * (onset.time_ms - before.onset.time_ms))
        for turn, touch in enumerate(reversed(touches) if up else touches):
            touch.delay_ms += span_ms * (turn / gaps - settings.early / 100)


def _is_written_out(notes: list[Note]) -> bool:
    """Whether these notes are spread already, or are some of a slower strum's."""
    if any(b - a > SAME_TICK_MS for a, b in pairwise(sorted(note.late_ms for note in notes))):
        return True
    event = PART.event(notes[0])
    near = (each.onset for each in (event.previous, event.next) if each)
    return any(abs(onset.time_ms - event.onset.time_ms) < _ONE_STRUM_MS for onset in near)


def _is_upstroke(notes: list[Note], before: Onset | None) -> bool:
    """The hand swings on whether it strikes or not: in sixteenths while it can, and else in eighths."""
    onset = notes[0].onset
    strength = metrical_strength(onset.beat, onset.bar) if onset.placed else PULSE
    if strength >= PULSE:
        return False
    step_beats = max(onset.bar.metre.unit_beats / 2, 0.5)
    if strength < OFFBEAT or not _is_whole((onset.beat - onset.bar.start_beat) / step_beats):
        return True
    if before and not _is_whole((onset.beat - before.beat) / step_beats):  # it has just come up
        return False
    step_ms, thin = step_beats * onset.ms_per_beat, len(notes) <= _TOP_STRINGS
    if step_ms < _UNHURRIED_MS:
        return thin or step_ms < _QUICKEST_RETURN_MS
    last = [note.pitch for note in before.notes if note.player == notes[0].player] if before else []
    return thin and notes[0].pitch > min(last, default=inf)  # it leaves out the last chord's bass


def _is_whole(steps: float) -> bool:
    return abs(steps - round(steps)) < SLACK_BEATS
