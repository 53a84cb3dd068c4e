"""A part that is known in advance, from its score or from rehearsal, by song position."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Container, Iterator
from dataclasses import replace

from agogic.engine.records import KnownNote
from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.sheet import Marks

MAX_KNOWN_NOTES = 100_000
MAX_CHORD_NOTES = 256


class KnownPart:
    """While an engine runs, it belongs to the engine's thread."""

    def __init__(self, marks: Marks | None = None) -> None:
        self._marks = marks or Marks()
        self.notes = 0
        self.refused = 0  # notes that found it full
        self._steps: list[int] = []
        self._chords: dict[int, list[KnownNote]] = {}

    @property
    def marks(self) -> Marks:
        return replace(self._marks, start_beat=self._steps[0] / STEPS_PER_BEAT if self._steps else None)

    def chord(self, step: int) -> list[KnownNote]:
        return self._chords.get(step, [])

    def steps(self, after: float, through: float) -> list[int]:
        return self._steps[bisect_right(self._steps, after) : bisect_right(self._steps, through)]

    def ends_at(self, step: int) -> bool:
        """Whether this is the last chord, and was heard to its end."""
        return self._steps[-1:] == [step] and all(note.length_beats for note in self._chords[step])

    def add(self, step: int, note: KnownNote) -> None:
        if self.notes >= MAX_KNOWN_NOTES or len(self.chord(step)) >= MAX_CHORD_NOTES:
            self.refused += 1
            return
        if step not in self._chords:
            insort(self._steps, step)
        self._chords.setdefault(step, []).append(note)
        self.notes += 1

    def forget(self, step: int, channels: Container[int], keep: Container[KnownNote] = ()) -> bool:
        """Forget these channels' notes at one step. True if there were any."""
        chord = self.chord(step)
        kept = [note for note in chord if note.channel not in channels or note in keep]
        if len(kept) == len(chord):
            return False
        self.notes -= len(chord) - len(kept)
        self._chords[step] = kept
        if not kept:
            del self._chords[step], self._steps[bisect_left(self._steps, step)]
        return True

    def __iter__(self) -> Iterator[tuple[int, KnownNote]]:
        return ((step, note) for step in self._steps for note in self._chords[step])


def step_of(beat: float) -> int:
    return round(beat * STEPS_PER_BEAT)
