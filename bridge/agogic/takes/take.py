"""A MIDI file read as notes, and written back with some of them moved."""

from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from agogic.errors import AgogicError
from agogic.files.smf import Event, MidiFile, read_midi
from agogic.midi import CONTROL, DRUM_CHANNEL, RPN_LOW, SUSTAIN, is_note_off, is_note_on
from agogic.music.metre import MetreMap
from agogic.music.tempo_map import TempoMap

MAX_NOTES = 200_000
MAX_BEATS = 200_000


EventIndex = tuple[int, int]  # of an event: its track, and its index there


@dataclass(frozen=True, slots=True, eq=False)
class RecordedNote:
    """Its beats are those of its own file, as they stand."""

    channel: int
    pitch: int
    velocity: int
    start_ms: float
    end_ms: float
    beat: float
    end_beat: float
    on: EventIndex
    off: EventIndex | None  # None if the file never releases it
    player: int  # its channel or, in an MPE take, 0

    @property
    def track(self) -> int:
        return self.on[0]

    @property
    def drum(self) -> bool:
        return self.player == DRUM_CHANNEL

    @property
    def length_ms(self) -> float:
        return self.end_ms - self.start_ms


@dataclass(frozen=True)
class Recording:
    """A performance or a score. Its notes are in order of time, then pitch."""

    name: str
    song: MidiFile
    notes: list[RecordedNote]
    tempo: TempoMap
    metre: MetreMap

    @classmethod
    def of(cls, song: MidiFile, name: str = "the take") -> "Recording":
        if len(song.sequences()) > 1:
            raise AgogicError(f"{name} holds several separate pieces (format 2); save one as format 0 or 1")
        tempo, per_beat = song.tempo_map(), song.ticks_per_beat
        spans = _note_spans(song)
        if not spans:
            raise AgogicError(f"{name} has no notes")
        if len(spans) > MAX_NOTES:
            raise AgogicError(f"{name} is over the limit of {MAX_NOTES:,} notes for a take")
        notes, mpe = [], _announces_mpe(song)
        for on, off in spans.items():
            tick, (status, pitch, velocity) = song.tracks[on[0]][on[1]]
            end = song.tracks[off[0]][off[1]] if off else song.tracks[on[0]][-1]
            beats = tick / per_beat, max(tick, end.tick) / per_beat
            start_ms, end_ms = map(tempo.ms_at, beats)
            channel = status & 0x0F
            player = 0 if mpe else channel
            notes.append(RecordedNote(channel, pitch, velocity, start_ms, end_ms, *beats, on, off, player))
        if max(note.end_beat for note in notes) > MAX_BEATS:
            raise AgogicError(f"{name} is over the limit of {MAX_BEATS:,} beats for a take")
        notes.sort(key=lambda note: (note.beat, note.pitch, note.channel))
        return cls(name, song, notes, tempo, song.metre_map() or MetreMap())

    def placed(self, note: RecordedNote, beat: float, end_beat: float) -> RecordedNote:
        """`note` at another place on this take's grid."""
        start_ms, end_ms = self.tempo.ms_at(beat), self.tempo.ms_at(end_beat)
        return replace(note, beat=beat, end_beat=end_beat, start_ms=start_ms, end_ms=end_ms)

    def pedalled(self, note: RecordedNote) -> bool:
        """Whether the sustain pedal is down as the key is let go."""
        changes = self._pedal_changes[note.channel]
        index = bisect_right(changes, (note.end_beat, True))
        return index > 0 and changes[index - 1][1]

    @cached_property
    def _pedal_changes(self) -> dict[int, list[tuple[float, bool]]]:
        changes, per_beat = defaultdict(list), self.song.ticks_per_beat
        for (tick, data), _ in _in_order(self.song):
            if data[0] & 0xF0 == CONTROL and data[1] == SUSTAIN:
                changes[data[0] & 0x0F].append((tick / per_beat, data[2] >= 64))
        return changes


def read_take(path: Path | str) -> Recording:
    return Recording.of(read_midi(path), str(path))


def _in_order(song: MidiFile) -> list[tuple[Event, EventIndex]]:
    events = [(event, (t, i)) for t, track in enumerate(song.tracks) for i, event in enumerate(track)]
    return sorted(events, key=lambda entry: entry[0].tick)


def _announces_mpe(song: MidiFile) -> bool:
    selects_zone = {bytes((CONTROL | master, RPN_LOW, 6)) for master in (0, 15)}
    return any(event.data in selects_zone for track in song.tracks for event in track)


def _note_spans(song: MidiFile) -> dict[EventIndex, EventIndex | None]:
    """Each note-on's note-off: the first that is free in its track."""
    spans: dict[EventIndex, EventIndex | None] = {}
    held: dict[tuple[int, int, int], deque[EventIndex]] = defaultdict(deque)
    for (_, data), place in _in_order(song):
        if is_note_on(data):
            spans[place] = None
            held[place[0], data[0] & 0x0F, data[1]].append(place)
        elif is_note_off(data) and (waiting := held[place[0], data[0] & 0x0F, data[1]]):
            spans[waiting.popleft()] = place
    return spans
