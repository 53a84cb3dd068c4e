"""The music as written: what the models read.

A sheet is a chain of onsets. It reaches back a few bars, and ahead as far as is known: the lookahead,
a known part, or the whole file. A locate or a loop begins a new one.
"""

from dataclasses import dataclass, field
from typing import Any

from agogic.music.metre import Bar

CHORD_MS = 12.3  # notes this close start together; not a round number, which quantised input might hit
SAME_TICK_MS = 1.3  # and these have no written order: a MIDI cable needs 1 ms for each


@dataclass(frozen=True)
class Marks:
    """What a file states about its music."""

    keys: tuple[tuple[float, int, bool], ...] = ()  # beat, tonic (C = 0), minor
    markers: tuple[tuple[float, str], ...] = ()  # beat, text
    start_beat: float | None = None  # of a known part's first note


@dataclass(slots=True, eq=False)
class Note:
    onset: "Onset"
    channel: int
    pitch: int
    velocity: int
    player: int  # the same for all notes of one part on one channel, or in one MPE zone
    drum: bool
    length_beats: float | None = None  # None while the key is still down, as far as is known
    late_ms: float = 0.0  # after its onset, in a chord that was played rather than quantised
    pedalled: bool = False  # the sustain pedal is down as it starts
    reading: Any = None  # what listening has found out about this note


@dataclass(slots=True, eq=False)
class Onset:
    """All the notes, of every part, that start together."""

    sheet: "Sheet"
    time_ms: float
    beat: float  # on the grid; counts on by itself when the song position is unknown
    placed: bool  # whether `beat` and `bar` are the song's own
    ms_per_beat: float
    bar: Bar
    notes: list[Note] = field(default_factory=list)
    previous: "Onset | None" = None
    next: "Onset | None" = None
    off_grid_ms: float = 0.0  # how long after `beat` it came
    memo: dict[str, Any] = field(default_factory=dict)  # results kept by models, each under its own name
    texture: Any = None  # what listening has found to sound here; each follows from the one before

    @property
    def ends_piece(self) -> bool:
        return self.next is None and self.sheet.complete and self is self.sheet.last

    def is_over(self, beat: float) -> bool:
        """Whether all its notes end before `beat`."""
        for note in self.notes:
            if note.length_beats is None or self.beat + note.length_beats >= beat:
                return False
        return True

    def clear_caches(self) -> None:
        self.memo.clear()
        for note in self.notes:
            note.reading = None


class Sheet:
    def __init__(self, marks: Marks | None = None) -> None:
        self.marks = marks or Marks()
        self.first: Onset | None = None
        self.last: Onset | None = None
        self.known_beat = 0.0  # nothing before this beat is still to come
        self.complete = False  # `last` ends the piece
        self.memo: dict[str, Any] = {}
        self._cleared: Onset | None = None  # the last whose caches have gone

    def append(self, time_ms: float, beat: float, placed: bool, ms_per_beat: float, bar: Bar) -> Onset:
        onset = Onset(self, time_ms, beat, placed, ms_per_beat, bar, [], self.last)
        if self.last:
            self.last.next = onset
        else:
            self.first = onset
        self.last = onset
        return onset

    def forget_from(self, onset: Onset) -> None:
        """Take back `onset` and all after it. They are left empty, which tells a cache that they are gone."""
        self.last = onset.previous
        if self.last:
            self.last.next = None
        else:
            self.first = None
        dropped: Onset | None = onset
        while dropped:
            dropped.notes, dropped.previous = [], None
            dropped.next, dropped = None, dropped.next

    def clear_caches_before(self, beat: float) -> None:
        """A whole piece keeps its notes, but not what was worked out about those that are over."""
        onset = self._cleared.next if self._cleared else self.first
        while onset and onset.is_over(beat):
            onset.clear_caches()
            self._cleared, onset = onset, onset.next

    def forget_before(self, beat: float) -> None:
        """Unlink the oldest onsets, so that they are freed without the garbage collector."""
        while (onset := self.first) and onset.beat < beat:
            self.first = onset.next
            if onset.next:
                onset.next.previous = None
            else:
                self.last = None
            onset.next = onset.texture = None
            onset.clear_caches()
            if onset.is_over(beat + 4):  # a note that still sounds needs its chord when it is released
                onset.notes = []
