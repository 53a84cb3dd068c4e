"""Each role's place in a band's swing, after the Weimar Jazz Database and the Jazz Trio Database."""

from collections.abc import Sequence
from math import log2
from typing import NamedTuple

from agogic.listening import PART, LineEvent
from agogic.listening.scope import SLACK_BEATS, mean_pitch
from agogic.models.base import Model, Needs, Release, Touch
from agogic.models.parameters import Param, choice
from agogic.models.players.curve import Points, along
from agogic.models.players.gate import Holds
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset
from agogic.music.swing import swung_beats


class _Role(NamedTuple):
    swing_share: float  # of the drummer's
    behind_ms: float  # throughout
    lag_ms: Points  # on the beat, by bpm
    evening_ms: float  # towards the longer neighbour, for each doubling of its length


_ROLES = {
    "soloist": _Role(0.85, 0.0, ((70, 36), (100, 21), (140, 16), (180, 11), (225, 7), (280, 3)), 13.0),
    "comping": _Role(0.85, 0.0, ((0, 12),), 0.0),
    "bass": _Role(1.0, 5.0, ((0, 0),), 8.0),
}
_SOLOIST_HOLDS = Holds(sixteenth=0.92, eighth=0.85, quarter=0.6, long_gap_ms=70.0, repeat=1.3)
_LAG_BY_PLACE = ((0, 1), (1 / 8, 0), (1 / 2, 0), (1, 1))  # all meet on the off-beat
_EARLIEST_MS, _LATEST_MS = -20.0, 38.0  # or a chord of the whole band would come apart
_IN_UNISON = 0.5  # of a role's evening is left to a note that others play with
_OFF_THE_BEAT = 0.4  # of a run's delay, for a note that is not where the run lands
_STEP, _FIFTH, _LEAP_SHARE = 2, 7, 0.15  # each semitone between these counts as so much of a doubling
_HIGHEST_BASS = 47.9  # of a line's mean pitch


class JazzRoles(Model):
    """Places soloist, chords and bass around the drummer's swing, and shapes the soloist's lengths."""

    name = "jazz-roles"
    group = "Players"
    needs = Needs(position=True, pitch=True, onsets_ahead=1)
    params = (
        Param("k", 0.0, 0, 2, "", "How far the roles differ in their timing; 0 is not at all"),
        choice("role", ("auto", *_ROLES), "auto takes chords for comping, and a low line for the bass"),
        Param("detach", 0.0, 0, 1.5, "", "At 1 a soloist holds eighths for 85 % and quarters for 60 %"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.k or settings.detach)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(-_EARLIEST_MS * settings.k)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        note = touches[-1].note
        role = _ROLES[_role_of(note, settings, scene)]
        freedom = _IN_UNISON if len(note.onset.notes) > len(touches) else 1.0
        late_ms = _lag_ms(role, note.onset.beat, note.onset) + freedom * role.evening_ms * _unevenness(note)
        for touch in touches:
            touch.swing_share *= 1 + settings.k * (role.swing_share - 1)
            touch.delay_ms += settings.k * min(max(late_ms, _EARLIEST_MS), _LATEST_MS)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        note = release.touch.note
        name = _role_of(note, settings, scene)
        release.delay_ms += settings.k * _lag_ms(
            _ROLES[name], note.onset.beat + release.length_beats, note.onset
        )
        if name == "soloist":
            release.delay_ms -= settings.detach * _SOLOIST_HOLDS.early_ms(note)


def _role_of(note: Note, settings: Settings, scene: Scene) -> str:
    """From the player's own notes, so that a track by itself gets the same role as in its band."""
    if settings.role != "auto":
        return str(settings.role)
    roles = note.onset.memo.setdefault(JazzRoles.name, {})  # its end must be given the role of its start
    if note.player not in roles:
        chord = sum(other.player == note.player for other in note.onset.notes) > 1
        roles[note.player] = (
            "bass" if mean_pitch(note, scene) < _HIGHEST_BASS else "comping" if chord else "soloist"
        )
    return str(roles[note.player])


def _lag_ms(role: _Role, beat: float, near: Onset) -> float:
    bpm = 60_000 / (swung_beats(near.bar.metre) * near.ms_per_beat)
    return role.behind_ms + along(role.lag_ms, bpm) * along(_LAG_BY_PLACE, _place(beat, near))


def _place(beat: float, near: Onset) -> float:
    """From 0 on one beat up to 1 on the next."""
    return (beat - near.bar.start_beat + SLACK_BEATS) / swung_beats(near.bar.metre) % 1


def _unevenness(note: Note) -> float:
    """How much more a player is pressed before a note than after it, in doublings of the time.

    Players start a run or a leap early and come out of it late, so that it has more room than is written.
    """
    event, onset = PART.event(note), note.onset
    previous, following, frame_beats = event.previous, event.next, swung_beats(onset.bar.metre)
    if following:
        after = _pressure(event, following, frame_beats, longest=1.0)
    else:
        after = -log2(min(max(2 * (onset.sheet.known_beat - onset.beat) / frame_beats, 1.0), 2.0))
    if not previous:
        return -after
    share = 1.0 if _place(onset.beat, onset) < 1 / 16 else _OFF_THE_BEAT
    return _pressure(previous, event, frame_beats, longest=0.5, share=share) - after


def _pressure(
    first: LineEvent, second: LineEvent, frame_beats: float, longest: float, share: float = 1.0
) -> float:
    """0 for a step in eighths, 1 in sixteenths and -1 in quarters. A quick leap adds to it."""
    frames = (second.onset.beat - first.onset.beat) / frame_beats
    leap = min(max(abs(second.pitch - first.pitch), _STEP), _FIFTH) - _STEP if frames < 0.6 else 0
    return -share * log2(2 * min(max(frames, 1 / 8), longest)) + _LEAP_SHARE * leap
