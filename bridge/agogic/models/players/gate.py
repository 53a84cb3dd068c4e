"""How long a player holds each note value."""

from typing import NamedTuple

from agogic.listening import OWN, PART
from agogic.listening.voices import OVERLAP_BEATS
from agogic.models.base import Model, Needs, Release
from agogic.models.parameters import Param
from agogic.models.players.curve import along
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note

_SLOW_MS = 600.0, 1200.0  # between these a note becomes a long one, whatever its value
_LONG_BEATS = 2.0
_MOST_GAP = 0.5  # of a note


class Holds(NamedTuple):
    """The shares of their time for which notes are held."""

    sixteenth: float
    eighth: float
    quarter: float
    long_gap_ms: float
    repeat: float  # a factor on the gap before the same key

    def early_ms(self, note: Note) -> float:
        """How much sooner to let go. A gap that is written already counts towards it."""
        event, pace = OWN.event(note), note.onset.ms_per_beat
        if not (event.ms and note.length_beats) or _rings_on(note, note.length_beats):
            return 0.0
        beats = event.ms / pace
        held = along(((0.25, self.sixteenth), (0.5, self.eighth), (1.0, self.quarter)), beats)
        long = max(
            along(((1, 0), (_LONG_BEATS, 1)), beats), along(((_SLOW_MS[0], 0), (_SLOW_MS[1], 1)), event.ms)
        )
        gap_ms = (1 - long) * (1 - held) * event.ms + long * self.long_gap_ms
        if event.interval == 0:
            gap_ms *= self.repeat
        written_gap_ms = max(event.ms - note.length_beats * pace, 0.0)
        return max(min(gap_ms, _MOST_GAP * event.ms) - written_gap_ms, 0.0)


def _rings_on(note: Note, length_beats: float) -> bool:
    """Whether it is held under the player's next notes, as in an arpeggio."""
    following = PART.event(note).next
    return bool(following and following.onset.beat < note.onset.beat + length_beats - OVERLAP_BEATS)


class Gate(Model):
    """Lets go of notes early, by their value. Overlaps, and notes that are short already, stay as written."""

    name = "gate"
    group = "Players"
    order = 32
    needs = Needs(pitch=True)
    params = (
        Param("eighth", 100.0, 50, 100, "%", "How much of its time an eighth note is held"),
        Param("sixteenth", 100.0, 50, 100, "%", "The same for a sixteenth, or less"),
        Param("quarter", 100.0, 50, 100, "%", "The same for a quarter note"),
        Param("long", 0.0, 0, 400, "ms", "The gap after a half note, or more"),
        Param("repeat", 1.0, 0, 3, "", "A factor on the gap before the same key"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.long or min(settings.sixteenth, settings.eighth, settings.quarter) < 100)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        shares = settings.sixteenth / 100, settings.eighth / 100, settings.quarter / 100
        release.delay_ms -= Holds(*shares, settings.long, settings.repeat).early_ms(release.touch.note)
