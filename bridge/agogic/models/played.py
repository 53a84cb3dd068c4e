"""A player's own timing, tightened or exaggerated."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agogic.models.base import Model, Needs, Touch
from agogic.models.parameters import Kind, Length, Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

_TOGETHER_STEPS, _TOGETHER_MS = 0.56, 91.0  # notes this close belong to one gesture
_GRACE_STEPS, _GRACE_MS = 0.85, 141.0  # and so does a grace note this close to its main note
_GRACE_SEMITONES = 4
_CHORD_MS = 22.3  # closer than any grace note
_LONGEST_GESTURE_MS = 187.0
_MOST_ONSETS = 16


class _Gesture(NamedTuple):
    """A chord, or an ornament with its main note: notes that move as one."""

    late_ms: float  # after the grid
    left_ms: float  # from this note on, in which later ones may still join it
    awaited_ms: float  # from this note to its main note


class PlayedTiming(Model):
    """Scales a player's own distance from the grid. Chords keep their spread, and grace notes their place."""

    name = "played"
    group = "Timing"
    order = 12
    needs = Needs(position=True, onsets_ahead=1)
    params = (
        Param("distance", 100.0, 0, 300, "%", "From the grid: 0 is on it, 100 as played, 200 twice as far"),
        Param(
            "grid", Length(0.25), 1 / 16, 4, "", "The shortest note meant, such as 1/16 or 1/8t", Kind.LENGTH
        ),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.distance != 100)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(abs(settings.distance / 100 - 1) * settings.grid.in_beats(4) * ms_per_beat / 2)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        note = min((touch.note for touch in touches), key=lambda note: note.late_ms)
        step_beats = settings.grid.in_beats(note.onset.bar.length_beats)
        gestures = note.onset.memo.setdefault(self.name, {})
        if note.player not in gestures:
            gestures[note.player] = _joined(note, step_beats) or _begun(note, step_beats)
        for touch in touches:
            touch.move_ms += (settings.distance / 100 - 1) * gestures[note.player].late_ms


def _joined(note: Note, step_beats: float) -> _Gesture | None:
    """The gesture that the player's last notes began, if this one belongs to it."""
    if not (before := next(_neighbours(note, forwards=False), None)):
        return None
    gesture, gap_ms = before.onset.memo.get(PlayedTiming.name, {}).get(note.player), _gap_ms(before, note)
    if not gesture or gap_ms > gesture.left_ms:
        return None
    if gap_ms < max(_together_ms(note, step_beats), gesture.awaited_ms + _CHORD_MS):
        return _Gesture(gesture.late_ms, gesture.left_ms - gap_ms, gesture.awaited_ms - gap_ms)
    return None


def _begun(note: Note, step_beats: float) -> _Gesture:
    """A chord is placed by its first note, and an ornament by its main note, if that is in sight."""
    main = note
    for following in _neighbours(note, forwards=True):
        if not _leads_into(main, following, step_beats):
            break
        main = following
    onset = main.onset
    steps = (onset.beat - onset.bar.start_beat + _after_beat_ms(main) / onset.ms_per_beat) / step_beats
    late_ms = (steps - round(steps)) * step_beats * onset.ms_per_beat
    return _Gesture(late_ms, _LONGEST_GESTURE_MS, _gap_ms(note, main))


def _leads_into(grace: Note, following: Note, step_beats: float) -> bool:
    gap_ms, ms_per_beat = _gap_ms(grace, following), grace.onset.ms_per_beat
    mains = [note for note in following.onset.notes if note.player == grace.player]
    if grace.drum:
        return gap_ms < _together_ms(grace, step_beats) and any(note.pitch == grace.pitch for note in mains)
    near = [note for note in mains if abs(note.pitch - grace.pitch) <= _GRACE_SEMITONES]
    if gap_ms < _CHORD_MS or not near:
        return False
    if grace.length_beats is None:  # still down: a second is seldom meant as a chord
        return gap_ms < _together_ms(grace, step_beats) and any(abs(n.pitch - grace.pitch) <= 2 for n in near)
    if grace.length_beats * ms_per_beat > 2 * gap_ms + _CHORD_MS:
        return False
    held = any(note.length_beats is None or note.length_beats > 2.5 * grace.length_beats for note in near)
    soon = gap_ms < min(_GRACE_STEPS * step_beats * ms_per_beat, _GRACE_MS)
    return gap_ms < _together_ms(grace, step_beats) or (soon and held)


def _neighbours(note: Note, forwards: bool) -> Iterator[Note]:
    """The same player's first note in each onset nearby."""
    onset: Onset | None = note.onset
    for _ in range(_MOST_ONSETS):
        if not (onset := onset and (onset.next if forwards else onset.previous)):
            return
        if theirs := [other for other in onset.notes if other.player == note.player]:
            first = min(theirs, key=lambda other: other.late_ms)
            if abs(_gap_ms(note, first)) > _LONGEST_GESTURE_MS:
                return
            yield first


def _together_ms(note: Note, step_beats: float) -> float:
    return min(_TOGETHER_STEPS * step_beats * note.onset.ms_per_beat, _TOGETHER_MS)


def _gap_ms(first: Note, second: Note) -> float:
    beats = second.onset.beat - first.onset.beat
    return beats * first.onset.ms_per_beat + _after_beat_ms(second) - _after_beat_ms(first)


def _after_beat_ms(note: Note) -> float:
    return note.onset.off_grid_ms + note.late_ms
