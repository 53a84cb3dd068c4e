"""Playing a MIDI file through the engine."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import ceil, inf
from operator import itemgetter

from agogic.clock.timeline import ConductedFile, FileTimeline
from agogic.engine.engine import Engine
from agogic.engine.known import KnownPart
from agogic.engine.messages import Notice, Played
from agogic.engine.reader import metre_in_force
from agogic.engine.setup import Setup
from agogic.engine.style import Style
from agogic.files.overlaps import Overlaps, Source
from agogic.files.smf import META, TEMPO, Event, MidiFile, tempo_event
from agogic.files.tempo import curved, stretched
from agogic.midi import NOTE_OFF

_LONGEST_TICK_MS = 0.55
_MOST_TICKS_PER_BEAT, _MOST_TICKS_PER_FRAME = 0x7FFF, 0xFF
_TICKS_FOR_TIMECODE = 960  # per beat, where a conducted file must leave timecode
_PORT, _TEMPO = bytes((META, 0x21)), bytes((META, TEMPO))
_CHUNK = 2000  # events between two words of progress

Progress = Callable[[float], object]  # is told the share of the work just done


@dataclass
class Rendition:
    song: MidiFile
    played: list[Played] = field(default_factory=list)  # if the set-up is traced
    notices: list[str] = field(default_factory=list)


def render(song: MidiFile, style: Style, setup: Setup) -> MidiFile:
    """The song as played, and not delayed."""
    return rendition(song, style, setup).song


def perform(song: MidiFile, style: Style, setup: Setup) -> list[Played]:
    """Each note as written and as played, in the order in which they are written."""
    return rendition(song, style, replace(setup, traced=True)).played


def rendition(
    song: MidiFile,
    style: Style,
    setup: Setup,
    progress: Progress | None = None,
    known: KnownPart | None = None,
) -> Rendition:
    pieces = song.sequences()

    def advanced(share: float) -> None:
        if progress:
            progress(share / len(pieces))

    with _no_collector():
        takes = [_Take(piece, style, setup, advanced, known) for piece in pieces]
        division, ticks_factor = song.division, 1.0
        if takes and any(take.moved() for take in takes):
            division, ticks_factor = _finer(song, max(take.usual_pace_ms() for take in takes), takes[0].leads)
        tracks = [track for take in takes for track in take.tracks(ticks_factor, division)]
    notices = dict.fromkeys(notice for take in takes for notice in take.notices)
    played = [note for take in takes for note in take.played()]
    return Rendition(MidiFile(song.format, division, tracks), played, list(notices))


class _Take:
    """One piece, played."""

    def __init__(
        self, song: MidiFile, style: Style, setup: Setup, progress: Progress, known: KnownPart | None
    ) -> None:
        self.leads = setup.lead and not style.passive
        self.notices: list[str] = []
        self._song, self._style, self._known = song, style, known
        self._setup = replace(setup, notes_early_ms=0.0)
        self._ticks_per_beat = song.ticks_per_beat
        self._sources = _merged(song)
        self._unended: set[int] = set()
        if not style.passive:
            overlaps = Overlaps(self._sources)
            self.notices += [overlaps.warning] if overlaps.warning else []
            self._unended = overlaps.unended if setup.whole_file else set()
        self._traces: dict[int, Played] = {}
        metas = [Event(source[0], source[3]) for source in self._sources if source[3][0] == META]
        self._stated = MidiFile(0, song.division, [metas])  # far quicker to search than the song
        self._written = self._tempo = self._stated.tempo_map()
        timeline = (
            self._conducted(progress) if self.leads else FileTimeline(self._tempo, self._stated.metre_map())
        )
        self._tempo = timeline.tempo
        halved = isinstance(timeline, ConductedFile)
        out = self._play(timeline, lambda share: progress(share / (1 + halved)))
        self._out = out
        self._beats = self._tempo.beats_at([ms - setup.delay_ms for ms, _, _ in out])

    def moved(self) -> bool:
        """Whether the file's own ticks are not enough."""
        ticks = (beat * self._ticks_per_beat for beat in self._beats)
        return self.leads or any(abs(tick - round(tick)) > 1e-4 for tick in ticks)

    def usual_pace_ms(self) -> float:
        return max(self._written.paces)

    def played(self) -> Iterator[Played]:
        delay_ms = self._setup.delay_ms
        for _, note in sorted(self._traces.items()):
            times = {name: getattr(note, name) for name in note._fields if name.endswith("_ms")}
            yield note._replace(**{name: ms - delay_ms for name, ms in times.items() if ms is not None})

    def tracks(self, ticks_factor: float, division: int) -> list[list[Event]]:
        """Meta events stay at their ticks, and among the events that were around them."""
        if self._song.timecode and self.leads:
            ticks_factor = division / self._ticks_per_beat
        sources = self._sources
        tracks: list[list[tuple[int, int, bytes]]] = [[] for _ in self._song.tracks]
        for index, (tick, track, _, data) in enumerate(sources):
            if data[0] == META and not (self.leads and data[:2] == _TEMPO):
                tracks[track].append((round(tick * ticks_factor), index, data))
        if self.leads and tracks:
            for beat, ms_per_beat in zip(self._tempo.beats, self._tempo.paces, strict=True):
                tick = round(beat * division)
                tracks[0].append((tick, -1, tempo_event(tick, ms_per_beat).data))
        order, last_of_channel = 0, dict[int, tuple[int, int]]()
        per_beat = self._ticks_per_beat * ticks_factor
        for beat, (_, data, index) in zip(self._beats, self._out, strict=True):
            tick, (_, track, port, _) = int(beat * per_beat + 0.5), sources[index]
            channel = port << 4 | data[0] & 0x0F if data[0] < 0xF0 else -1
            last_tick, last_track = last_of_channel.get(channel, (0, 0))
            if tick <= last_tick:  # players take one tick's events track by track
                tick = last_tick + (track < last_track)
            last_of_channel[channel] = tick, track
            order = index if index > order else order
            tracks[track].append((tick, order, data))
        return [
            list(map(Event._make, map(itemgetter(0, 2), sorted(t, key=itemgetter(0, 1))))) for t in tracks
        ]

    def _conducted(self, progress: Progress) -> FileTimeline:
        """With a finite lookahead only the curves shape the tempo, as they do a live clock."""
        song, style, per_beat = self._stated, self._style, self._ticks_per_beat
        division = _finer(song, self.usual_pace_ms(), True)[0]
        events = [(tick / per_beat, data) for tick, _, _, data in self._sources if data[0] < 0xF0]
        metre = metre_in_force(self._setup, style.preset, song.metre_map())
        felt = curved(self._written, style, metre, events, division)
        if not self._setup.whole_file:
            return FileTimeline(felt, song.metre_map())
        timeline = ConductedFile(felt, song.metre_map(), felt, self._written)
        self._play(timeline, lambda share: progress(share / 2))
        tempo = stretched(felt, timeline.stretches, division)
        return ConductedFile(tempo, song.metre_map(), felt, self._written)

    def _play(self, timeline: FileTimeline, progress: Progress) -> list[tuple[float, bytes, int]]:
        engine, sources = Engine(self._setup, self._style, timeline, self._known), self._sources
        whole_file, ms_at, per_beat = self._setup.whole_file, timeline.tempo.ms_at, self._ticks_per_beat
        out: list[tuple[float, bytes, int]] = []

        def advance(until_ms: float) -> None:
            out.extend(engine.advance(until_ms))
            self._traces.update(
                (note.number, note)
                for note in engine.played
                if note.number not in self._traces or note.played_end_ms is not None
            )
            self.notices += [report.text for report in engine.reports if isinstance(report, Notice)]
            engine.played.clear()
            engine.reports.clear()

        self._traces.clear()
        stops_ms, time_ms, last_tick = [], 0.0, 0
        for index, (tick, _, port, data) in enumerate(sources):
            if tick != last_tick:
                time_ms, last_tick = ms_at(tick / per_beat), tick
            if index in self._unended:
                engine.receive(time_ms, bytes((NOTE_OFF | data[0] & 0x0F, data[1], 64)), index, port)
            if data[0] != META:
                engine.receive(time_ms, data, index, port)
            if index % _CHUNK == _CHUNK - 1:
                stops_ms.append(time_ms)
                if not whole_file:
                    advance(time_ms - 1e-6)
                    progress(_CHUNK / len(sources))
        engine.finish(time_ms, self._stated.marks())
        for stop_ms in stops_ms if whole_file else ():
            advance(stop_ms)
            progress(_CHUNK / len(sources))
        advance(inf)
        return out


def _merged(song: MidiFile) -> list[Source]:
    sources = []
    for number, track in enumerate(song.tracks):
        port = 0
        for tick, data in track:
            if data[0] == META and data[:2] == _PORT and len(data) > 2:
                port = data[2]
            sources.append((tick, number, port, data))
    return sorted(sources, key=itemgetter(0))


def _finer(song: MidiFile, ms_per_beat: float, leads: bool) -> tuple[int, float]:
    """A division fine enough for the timing, and how many of its ticks make one of the song's."""
    if song.timecode and leads:
        return _TICKS_FOR_TIMECODE, _TICKS_FOR_TIMECODE / song.ticks_per_beat
    factor = ceil(ms_per_beat / song.ticks_per_beat / _LONGEST_TICK_MS)
    if song.timecode:
        factor = min(factor, _MOST_TICKS_PER_FRAME // (song.division & 0xFF))
        return song.division + (factor - 1) * (song.division & 0xFF), factor
    factor = min(factor, _MOST_TICKS_PER_BEAT // song.division)
    return song.division * factor, factor


@contextmanager
def _no_collector() -> Iterator[None]:
    """It would walk all of a long piece again and again, and find nothing to free."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
