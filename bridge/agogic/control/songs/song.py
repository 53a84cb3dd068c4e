"""A song, and its takes as the page plays and draws them.

The page is given every time as a beat, with the length of each sixteenth. An excerpt therefore fits into
an older take, even where the two differ in tempo.
"""

import json
from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import ceil, floor
from operator import itemgetter

from agogic import midi
from agogic.control.songs.jobs import (
    MAX_SONG_BEATS,
    MAX_SONG_NOTES,
    SongExcerpt,
    SongJob,
    SongOpened,
    SongTake,
)
from agogic.engine.reading.position import metre_in_force
from agogic.engine.reports import Played
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.files.lineup import cast_for, lineup
from agogic.files.piece import Progress
from agogic.files.render import Rendition, rendition
from agogic.files.smf import META, Event, MidiFile, encode_midi, parse_midi
from agogic.music.metre import MetreMap
from agogic.music.tempo_map import TempoMap
from agogic.presets.preset import Part, Preset
from agogic.style.style import Style

STEPS_PER_BEAT = 4
_EXCERPT_MS, _EXCERPT_BEATS = 1200.0, 2.0  # whichever is longer
_BEFORE_MS, _AFTER_MS = 1000.0, 500.0  # of the music around an excerpt, for the rules to hear
_ENDING_MS = 3000.0  # the longest that a final ritardando usually takes
_HEARD = (midi.CONTROL, midi.PROGRAM, midi.BEND)  # by the page's instrument, beside notes


class Song:
    """Its process's main thread. Of a file with several pieces, the page plays the first that has notes."""

    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._file = name, parse_midi(data, name)
        notes = _note_count(self._file)
        if not notes:
            raise AgogicError(f"{name} has no notes")
        if notes > MAX_SONG_NOTES:
            raise AgogicError(
                f"{name} is over the page's limit of {MAX_SONG_NOTES:,} notes; use agogic render"
            )
        self._piece = piece = next(filter(_note_count, self._file.sequences()))
        self._per_beat, self._tempo, self._metre = piece.ticks_per_beat, piece.tempo_map(), piece.metre_map()
        self._tracks = [_IndexedTrack(track) for track in piece.tracks]
        last_beat = max(end.tick for track in self._tracks for _, end in track.notes) / self._per_beat
        if last_beat > MAX_SONG_BEATS:
            raise AgogicError(
                f"{name} is over the page's limit of {MAX_SONG_BEATS:,} beats; use agogic render"
            )
        self._last_beat = last_beat
        self._last_note = max(on for track in self._tracks for on, _ in track.notes)
        self._lineup = lineup(piece)
        self._roles = {row.channel: row.role for row in self._lineup}

    def opened(self) -> SongOpened:
        written = [self._as_written(on, off) for track in self._tracks for on, off in track.notes]
        several = [] if self._piece is self._file else ["the page plays only the first piece in this file"]
        view = {
            "name": self._name,
            "warnings": self._file.warnings + several,
            "tracks": [vars(row) for row in self._lineup],
            "written": self._view(Rendition(self._piece, written), self._metre),
        }
        return SongOpened(_json(view).encode(), self._roles)

    def take(self, job: SongJob, progress: Progress) -> SongTake:
        style, setup = Style(job.preset, job.live), self._setup(job)
        heard = rendition(self._piece, style, setup, progress)
        whole = heard if self._piece is self._file else rendition(self._file, style, setup, progress)
        metre = metre_in_force(setup, job.preset, self._metre)
        view = self._view(heard, metre) | {"notices": whole.notices}
        return SongTake(job.edition, _json(view).encode(), encode_midi(whole.song))

    def excerpt(self, job: SongJob, from_beat: float) -> SongExcerpt:
        """Quick enough to follow a fader. Rules that hear whole phrases may differ a little from the take."""
        tempo, piece = self._tempo, self._piece
        start = floor(from_beat * STEPS_PER_BEAT) / STEPS_PER_BEAT
        end = max(tempo.beat_at(tempo.ms_at(start) + _EXCERPT_MS), start + _EXCERPT_BEATS)
        end = ceil(end * STEPS_PER_BEAT) / STEPS_PER_BEAT
        first_tick = tempo.beat_at(tempo.ms_at(start) - _BEFORE_MS) * self._per_beat
        last_tick = tempo.beat_at(tempo.ms_at(end) + _AFTER_MS) * self._per_beat
        tracks = [track.between(first_tick, last_tick) for track in self._tracks]
        if (
            self._last_note.tick >= last_tick
        ):  # without it, the rules would take the excerpt's end for the song's
            tick = min(
                self._last_note.tick, ceil(tempo.beat_at(tempo.ms_at(end) + _ENDING_MS) * self._per_beat)
            )
            tracks.append(
                [Event(tick, self._last_note.data), Event(tick + 1, self._last_note.data[:2] + b"\0")]
            )
        part = MidiFile(1, piece.division, tracks)
        style = Style(self._cast_in_advance(job.preset), job.live)
        view = _take_view(rendition(part, style, self._setup(job)), start, end)
        return SongExcerpt(
            job.edition, _json({"type": "excerpt", "serial": job.serial, "edition": job.edition, **view})
        )

    def _cast_in_advance(self, preset: Preset) -> Preset:
        """With the channels that the whole song gives its parts, so that an excerpt does not decide them."""
        if any(part.track for part in preset.parts):
            preset = cast_for(Style(preset), self._piece, frozenset(), whole_file=False).preset

        def fixed(part: Part) -> Part:
            channels = (each for each in part.channels if part.plays in ("", self._roles.get(each)))
            return replace(part, track="", plays="", channels=frozenset(channels))

        return replace(preset, parts=tuple(map(fixed, preset.parts)))

    def _setup(self, job: SongJob) -> Setup:
        """The set-up's metre is meant for a clock, which states none."""
        return replace(job.setup, traced=True, metre=None if self._metre else job.setup.metre)

    def _view(self, played: Rendition, metre: MetreMap | None) -> dict[str, object]:
        metre = metre or MetreMap()
        first, last = metre.bar_at(0.0).number, metre.bar_at(max(self._last_beat - 0.01, 0.0)).number
        bars = [metre.bar(number) for number in range(first, min(last, first + MAX_SONG_BEATS) + 1)]
        end = max(bars[-1].start_beat + bars[-1].length_beats, self._last_beat)
        rows = [(bar.number, bar.start_beat, bar.length_beats, bar.metre.count) for bar in bars]
        return _take_view(played, 0.0, ceil(end * STEPS_PER_BEAT) / STEPS_PER_BEAT) | {"bars": rows}

    def _as_written(self, on: Event, off: Event) -> Played:
        start_ms, end_ms = (self._tempo.ms_at(event.tick / self._per_beat) for event in (on, off))
        status, pitch, velocity = on.data
        return Played(0, status & 0x0F, pitch, 0.0, start_ms, end_ms, velocity, start_ms, end_ms, velocity)


class _IndexedTrack:
    """A track from which a few seconds can be cut quickly. Its process's main thread."""

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self._ends: dict[int, int] = {}  # by the index of a note-on, that of its note-off
        self._settings: dict[bytes, list[int]] = defaultdict(list)  # by what they set: controllers, bends
        self._always: list[int] = []
        held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
        starts = []
        for index, (_, data) in enumerate(events):
            kind = data[0] & 0xF0
            if midi.is_note_on(data):
                held[data[0] & 0x0F, data[1]].append(index)
                starts.append(index)
            elif midi.is_note_off(data):
                if waiting := held[data[0] & 0x0F, data[1]]:
                    self._ends[waiting.popleft()] = index
            elif data[0] == META or kind == midi.SYSEX:
                self._always.append(index)
            else:
                self._settings[data[: 1 + (kind == midi.CONTROL)]].append(index)
        self._starts = starts
        self.notes = [(events[index], events[self._ends.get(index, -1)]) for index in starts]

    def between(self, first_tick: float, last_tick: float) -> list[Event]:
        """The notes that start there, with the value that each controller had by then."""
        first, last = (bisect_left(self._events, tick, key=itemgetter(0)) for tick in (first_tick, last_tick))
        kept = {
            *self._always[: bisect_left(self._always, last)],
            *self._starts[bisect_left(self._starts, first) : bisect_left(self._starts, last)],
        }
        kept |= {self._ends[index] for index in kept if index in self._ends}
        for indexes in self._settings.values():
            kept.update(indexes[max(bisect_left(indexes, first) - 1, 0) : bisect_left(indexes, last)])
        events = (self._events[index] for index in sorted(kept))
        start = max(floor(first_tick), 0)  # or the engine would play swells through all the silence before it
        moved = (
            event if event.data[0] == META else Event(max(event.tick, start), event.data) for event in events
        )
        return sorted(moved, key=itemgetter(0))


def _take_view(played: Rendition, start_beat: float, end_beat: float) -> dict[str, object]:
    tempo = played.song.tempo_map()
    steps = range(round(start_beat * STEPS_PER_BEAT), round(end_beat * STEPS_PER_BEAT) + 1)
    steps_ms = [later - ms for ms, later in pairwise(tempo.ms_at(step / STEPS_PER_BEAT) for step in steps)]
    stepped = TempoMap((step / STEPS_PER_BEAT, ms * STEPS_PER_BEAT) for step, ms in enumerate(steps_ms))
    start_ms = tempo.ms_at(start_beat)

    def beat_at(time_ms: float) -> float:
        return round(start_beat + stepped.beat_at(time_ms - start_ms), 4)

    def notes() -> Iterator[tuple[float, ...]]:
        for note in played.played:
            if start_beat <= (beat := round(tempo.beat_at(note.written_ms), 4)) < end_beat:
                written = beat, beat_at(note.written_end_ms or note.written_ms), note.written_velocity
                span = beat_at(note.played_ms), beat_at(note.played_end_ms or note.played_ms)
                yield note.channel, note.pitch, *written, *span, note.played_velocity

    per_beat = played.song.ticks_per_beat
    controls = [
        (beat_at(tempo.ms_at(tick / per_beat)), *data)
        for tick, data in sorted(
            (event for track in played.song.tracks for event in track if event.data[0] & 0xF0 in _HEARD),
            key=itemgetter(0),
        )
        if start_beat <= tick / per_beat < end_beat
    ]
    return {
        "from": start_beat,
        "to": end_beat,
        "stepsMs": [round(ms, 4) for ms in steps_ms],
        "notes": list(notes()),
        "controls": controls,
    }


def _note_count(song: MidiFile) -> int:
    return sum(midi.is_note_on(data) for track in song.tracks for _, data in track)


def _json(view: object) -> str:
    return json.dumps(view, separators=(",", ":"))
