"""Standard MIDI Files. What need not be understood passes through as bytes; damage is worked round."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from agogic.disk.atomic import write_atomically
from agogic.disk.bounded import read_bounded
from agogic.errors import AgogicError
from agogic.midi import PRESSURE, PROGRAM, SYSEX, SYSEX_END, is_note_on
from agogic.music.metre import Metre, MetreMap
from agogic.music.sheet import Marks
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT, TempoMap

MAX_FILE_BYTES = 16 * 2**20
MAX_TRACKS = 32767
MAX_FILE_NOTES, MAX_FILE_EVENTS = 500_000, 1_500_000  # so that playing any file fits in 2 GB

META = 0xFF
TEXT, TRACK_NAME, MARKER, TEMPO, TIME_SIGNATURE, KEY_SIGNATURE = 0x01, 0x03, 0x06, 0x51, 0x58, 0x59
END_OF_TRACK = b"\xff\x2f"

_LARGEST_NUMBER = 0x0FFFFFFF  # that four variable-length bytes hold
_ASSUMED_DIVISION = 480
_SHORTEST_BEAT_MS = 10.0
_MAX_WARNINGS = 20
_FRAMES_PER_SECOND = {24: 24.0, 25: 25.0, 29: 30000 / 1001, 30: 30.0}
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_TRACK_ENDING = END_OF_TRACK + b"\0"


class Event(NamedTuple):
    """A whole channel message, `F0 ...`, `F7 ...` or `FF type payload`; none has a length field."""

    tick: int  # from the start of the track
    data: bytes


@dataclass
class MidiFile:
    format: int
    division: int  # as in the header: ticks per quarter note or, with the top bit set, SMPTE
    tracks: list[list[Event]]
    warnings: list[str] = field(default_factory=list)

    @property
    def timecode(self) -> bool:
        """Whether ticks count SMPTE frames, so that tempo events do not move them."""
        return self.division >= 0x8000

    @property
    def ticks_per_beat(self) -> float:
        """Under timecode a beat lasts as long as the first tempo says, found by a search: keep the result."""
        if not self.timecode:
            return float(self.division)
        ticks_per_second = _FRAMES_PER_SECOND[256 - (self.division >> 8)] * (self.division & 0xFF)
        return ticks_per_second * self.tempo_map().paces[0] / 1000

    def tempo_map(self) -> TempoMap:
        stated = [(tick, pace) for tick, payload in self.metas(TEMPO) if (pace := _ms_per_beat(payload))]
        if self.timecode:
            return TempoMap([(0.0, stated[0][1] if stated else DEFAULT_MS_PER_BEAT)])
        return TempoMap((tick / self.division, pace) for tick, pace in stated)

    def metre_map(self) -> MetreMap | None:
        """The bar lines, or None if the file states no time signature."""
        per_beat = self.ticks_per_beat
        stated = [(tick / per_beat, m) for tick, data in self.metas(TIME_SIGNATURE) if (m := _metre(data))]
        return MetreMap.from_beats(stated) if stated else None

    def marks(self) -> Marks:
        per_beat = self.ticks_per_beat
        keys = {tick / per_beat: key for tick, data in self.metas(KEY_SIGNATURE) if (key := _key(data))}
        markers = tuple((tick / per_beat, decode_text(text)) for tick, text in self.metas(MARKER))
        return Marks(tuple((beat, tonic, minor) for beat, (tonic, minor) in keys.items()), markers)

    def metas(self, kind: int) -> list[tuple[int, bytes]]:
        """The tick and payload of every meta event of one type, in order of time."""
        metas = [event for track in self.tracks for event in track if event[1][0] == META]
        found = [(tick, data[2:]) for tick, data in metas if data[1] == kind]
        return sorted(found, key=itemgetter(0))

    def sequences(self) -> list["MidiFile"]:
        """The pieces in the file: one, except in format 2, where each track has its own time."""
        if self.format != 2:
            return [self]
        return [MidiFile(0, self.division, [track]) for track in self.tracks]


def decode_text(text: bytes) -> str:
    """A text event, for display only: files do not say how they are encoded."""
    try:
        return text.decode().strip("\0 ")
    except UnicodeDecodeError:
        return text.decode("latin-1").strip("\0 ")


def tempo_event(tick: int, ms_per_beat: float) -> Event:
    return Event(tick, bytes((META, TEMPO)) + min(max(round(ms_per_beat * 1000), 1), 0xFFFFFF).to_bytes(3))


def _ms_per_beat(payload: bytes) -> float | None:
    microseconds = int.from_bytes(payload[:3]) if len(payload) >= 3 else 0
    return max(microseconds / 1000, _SHORTEST_BEAT_MS) if microseconds else None


def _metre(payload: bytes) -> Metre | None:
    return Metre(payload[0], 2 ** payload[1]) if len(payload) >= 2 and payload[0] and payload[1] < 7 else None


def _key(payload: bytes) -> tuple[int, bool] | None:
    sharps = int.from_bytes(payload[:1], signed=True)
    if len(payload) < 2 or abs(sharps) > 7 or payload[1] > 1:
        return None
    return (7 * sharps + 9 * payload[1]) % 12, bool(payload[1])


_UNDERSTOOD = {
    TEMPO: ("tempo", _ms_per_beat),
    TIME_SIGNATURE: ("time signature", _metre),
    KEY_SIGNATURE: ("key signature", _key),
}


def read_midi(path: Path | str) -> MidiFile:
    return parse_midi(read_bounded(path, MAX_FILE_BYTES), str(path))


def parse_midi(data: bytes, name: str = "the file") -> MidiFile:
    if not data:
        raise AgogicError(f"{name} is empty")
    if len(data) > MAX_FILE_BYTES:
        raise AgogicError(f"{name} is over the limit of {MAX_FILE_BYTES >> 20} MB for a MIDI file")
    return _Reader(data, name).song()


class _Reader:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.name = data, name
        self.tracks: list[list[Event]] = []
        self.warnings: dict[str, str] = {}  # the first of each kind
        self._events = self._notes = 0  # in `tracks`
        self._messages: dict[tuple[int, ...], bytes] = {}  # each is checked once, and kept once

    def song(self) -> MidiFile:
        start = self._header_start()
        length, kind, count, division = struct.unpack_from(">IHHH", self.data, start + 4)
        if not _valid_division(division):
            self._warn(start + 12, f"the time division is impossible; taking {_ASSUMED_DIVISION} per beat")
            division = _ASSUMED_DIVISION
        for first, end in self._track_spans(start + 8 + (length if 6 <= length < 64 else 6)):
            if len(self.tracks) == MAX_TRACKS:
                raise AgogicError(f"{self.name} is over the limit of {MAX_TRACKS} tracks")
            self._add(self._track(first, end))
        if count != len(self.tracks):
            self._warn(start + 10, f"the header counts {count} tracks, but there are {len(self.tracks)}")
        if kind > 2 or (kind == 0 and len(self.tracks) > 1):
            self._warn(start + 8, f"format {kind} does not fit the tracks; taking format 1")
            kind = 1
        return MidiFile(kind, division, self.tracks, list(self.warnings.values()))

    def _add(self, track: list[Event]) -> None:
        self.tracks.append(track)
        self._events += len(track)
        self._notes += sum(map(is_note_on, map(itemgetter(1), track)))
        for count, most, what in (
            (self._notes, MAX_FILE_NOTES, "notes"),
            (self._events, MAX_FILE_EVENTS, "events"),
        ):
            if count > most:
                raise AgogicError(
                    f"{self.name} is over the limit of {most:,} {what} for a MIDI file; split it into several"
                )

    def _header_start(self) -> int:
        """RIFF and MacBinary wrappers put a little before the header."""
        start = self.data.find(b"MThd\0\0", 0, 4096)
        if start < 0:
            raise AgogicError(f"{self.name} is not a MIDI file")
        if len(self.data) < start + 14:
            raise AgogicError(f"{self.name} ends inside its MIDI header")
        if self.data.startswith(b"RIFF") and self.data[start - 8 : start - 4] == b"data":
            size = int.from_bytes(self.data[start - 4 : start], "little")
            if size >= 14 and self.data.find(b"MTrk", start + size) < 0:
                self.data = self.data[: start + size]
        return start

    def _track_spans(self, at: int) -> Iterator[tuple[int, int]]:
        data = self.data
        while at < len(data):
            end = at + 8 + int.from_bytes(data[at + 4 : at + 8])
            if data.startswith(b"MTrk", at):
                end = self._track_end(at + 8, end)
                yield at + 8, end
            elif end <= len(data) and data[at : at + 4].isalnum():
                self._warn(at, "left out a chunk that is not a track")
            else:
                self._warn(at, "left out stray bytes")
                end = self._next_track(at)
            at = end

    def _track_end(self, first: int, stated: int) -> int:
        """Where a track ends: as stated, unless neither what precedes nor what follows bears that out."""
        data = self.data
        following = self._next_track(first)
        if stated == following:
            return stated
        swallows_next = following < stated and data.endswith(_TRACK_ENDING, first, following)
        closed = data.endswith(_TRACK_ENDING, first, stated) or data.startswith(b"MTrk", stated)
        if stated <= len(data) and closed and not swallows_next:
            return stated
        self._warn(first - 4, "the track's stated length is wrong", in_track=True)
        return following

    def _next_track(self, at: int) -> int:
        found = self.data.find(b"MTrk", at)
        return found if found >= 0 else len(self.data)

    def _track(self, first: int, end: int) -> list[Event]:
        """It stops short once the file is over its limit."""
        body, room = self.data[first:end], MAX_FILE_EVENTS - self._events
        events: list[Event] = []
        at = tick = status = 0
        try:
            while at < len(body) and len(events) <= room:
                if (delta := body[at]) < 0x80:
                    at += 1
                else:
                    delta, at = self._number(body, at, first)
                if body[at] >= SYSEX:
                    message, at = self._system(body, at, first)
                else:
                    if body[at] >= 0x80:
                        status, at = body[at], at + 1
                    message, at = self._channel(status, body, at, first)
                tick += delta
                if message == END_OF_TRACK:
                    if at < len(body):
                        self._warn(first + at, "there is more after the end of the track", in_track=True)
                    if not body.endswith(_TRACK_ENDING, at):
                        break
                elif message:
                    events.append(Event(tick, message))
        except IndexError:
            self._warn(end, "the track ends in the middle of an event", in_track=True)
        events.append(Event(tick, END_OF_TRACK))
        return events

    def _channel(self, status: int, body: bytes, at: int, first: int) -> tuple[bytes, int]:
        if not status:
            self._warn(first + at, "left out data that belongs to no message", in_track=True)
            return b"", at + 1
        short = status & 0xF0 in (PROGRAM, PRESSURE)
        read = (status, body[at]) if short else (status, body[at], body[at + 1])
        if not (message := self._messages.get(read)):
            if max(read[1:]) > 127:
                self._warn(first + at, "a value above 127 was taken as 127", in_track=True)
            message = self._messages[read] = bytes((status, *(min(value, 127) for value in read[1:])))
        return message, at + len(message) - 1

    def _system(self, body: bytes, at: int, first: int) -> tuple[bytes, int]:
        status = body[at]
        if status not in (META, SYSEX, SYSEX_END):
            self._warn(first + at, "left out a system message that has no place in a file", in_track=True)
            return b"", at + 1 + _SYSTEM_DATA_BYTES.get(status, 0)
        head = body[at : at + (2 if status == META else 1)]
        length, start = self._number(body, at + len(head), first)
        payload = body[start : start + length]
        if len(payload) < length:
            raise IndexError
        if status == META and head[1] in _UNDERSTOOD:
            what, read = _UNDERSTOOD[head[1]]
            if read(payload) is None:
                self._warn(first + at, f"an impossible {what} is kept but not followed", in_track=True)
        return head if head == END_OF_TRACK else head + payload, start + length

    def _number(self, body: bytes, at: int, first: int) -> tuple[int, int]:
        number = 0
        while body[at] >= 0x80:
            number = min(number << 7 | body[at] & 0x7F, _LARGEST_NUMBER)
            at += 1
        number = number << 7 | body[at]
        if number > _LARGEST_NUMBER:
            self._warn(first + at, "a number longer than four bytes was taken as 0", in_track=True)
            number = 0
        return number, at + 1

    def _warn(self, offset: int, problem: str, in_track: bool = False) -> None:
        if problem not in self.warnings and len(self.warnings) < _MAX_WARNINGS:
            track = f"track {len(self.tracks) + 1}, " if in_track else ""
            self.warnings[problem] = f"{self.name}, {track}byte {offset}: {problem}"


def _valid_division(division: int) -> bool:
    if division < 0x8000:
        return division > 0
    return 256 - (division >> 8) in _FRAMES_PER_SECOND and division & 0xFF > 0


def write_midi(path: Path | str, song: MidiFile) -> None:
    write_atomically(path, encode_midi(song))


def encode_midi(song: MidiFile) -> bytes:
    """Events need not be in order of time: those on one tick keep theirs, and ticks below 0 become 0."""
    tracks = song.tracks or [[]]
    kind = 1 if song.format == 0 and len(tracks) > 1 else song.format
    chunks = [struct.pack(">4sIHHH", b"MThd", 6, kind, len(tracks), song.division)]
    for track in tracks:
        body = _encode_track(track)
        chunks += [struct.pack(">4sI", b"MTrk", len(body)), body]
    return b"".join(chunks)


def _encode_track(track: list[Event]) -> bytes:
    events = sorted([event for event in track if event.data != END_OF_TRACK], key=itemgetter(0))
    events.append(Event(max(map(itemgetter(0), track), default=0), END_OF_TRACK))
    out = bytearray()
    now = status = 0
    for tick, data in events:
        delta = tick - now if tick > now else 0
        now += delta
        while delta > _LARGEST_NUMBER:  # empty text bridges a wait that no one number can hold
            out += _encode_number(_LARGEST_NUMBER) + bytes((META, TEXT, 0))
            delta, status = delta - _LARGEST_NUMBER, 0
        out += _encode_number(delta)
        if data[0] < SYSEX:
            out += data[1:] if data[0] == status else data
            status = data[0]
        else:
            head = 2 if data[0] == META else 1
            out += data[:head] + _encode_number(len(data) - head) + data[head:]
            status = 0
    return bytes(out)


@lru_cache(maxsize=4096)
def _encode_number(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))
