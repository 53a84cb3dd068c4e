"""Writing a take back with its notes changed, and everything else moved to suit."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import pairwise

from agogic.files.smf import END_OF_TRACK, META, TEMPO, TIME_SIGNATURE, Event, MidiFile
from agogic.takes.take import EventIndex, RecordedNote, Recording

_GRID_EVENTS = {bytes((META, kind)) for kind in (TEMPO, TIME_SIGNATURE)}

Follow = Callable[[int | None, float], float]  # the new time of an event, from its channel and its old time


def rewritten(
    take: Recording, changed: Mapping[RecordedNote, RecordedNote], follow: Follow | None = None
) -> MidiFile:
    """The take's file with each note at the times and velocity of its counterpart in `changed`.

    Tempo and time signatures stay, so the result lies on the same grid.
    """
    per_beat = take.song.ticks_per_beat

    def tick_at(time_ms: float) -> int:
        return max(round(take.tempo.beat_at(time_ms) * per_beat), 0)

    placed = _note_events(take, changed, tick_at)
    tracks = []
    for number, track in enumerate(take.song.tracks):
        events = []
        for index, (tick, data) in enumerate(track):
            if (number, index) in placed:
                events.append(placed[number, index])
            elif follow and tick and data[:2] not in _GRID_EVENTS and data != END_OF_TRACK:
                channel = data[0] & 0x0F if data[0] < 0xF0 else None
                events.append(Event(tick_at(follow(channel, take.tempo.ms_at(tick / per_beat))), data))
            else:
                events.append(Event(tick, data))
        tracks.append(_in_order(events))
    return MidiFile(take.song.format, take.song.division, tracks)


def _in_order(events: list[Event]) -> list[Event]:
    end = Event(max((event.tick for event in events), default=0), END_OF_TRACK)
    return [*sorted((event for event in events if event.data != END_OF_TRACK), key=lambda e: e.tick), end]


def _note_events(
    take: Recording, changed: Mapping[RecordedNote, RecordedNote], tick_at: Callable[[float], int]
) -> dict[EventIndex, Event]:
    keys = defaultdict(list)
    for note in take.notes:
        keys[note.channel, note.pitch].append(note)
    placed = {}
    for notes in keys.values():
        new = [changed.get(note, note) for note in notes]
        starts = [tick_at(note.start_ms) for note in new]
        ends = [tick_at(note.end_ms) for note in new]
        for i, (earlier, later) in enumerate(pairwise(notes)):  # a key's notes keep their order
            starts[i + 1] = max(starts[i + 1], starts[i] + (later.beat > earlier.beat))
            if earlier.end_beat <= later.beat:
                ends[i] = min(ends[i], starts[i + 1])
        for note, to, start, end in zip(notes, new, starts, ends, strict=True):
            placed[note.on] = Event(start, _data(take, note.on)[:2] + bytes((to.velocity,)))
            if note.off:
                placed[note.off] = Event(max(end, start + (note.end_beat > note.beat)), _data(take, note.off))
    return placed


def _data(take: Recording, place: EventIndex) -> bytes:
    return take.song.tracks[place[0]][place[1]].data
