"""One piece of a MIDI file, played through the engine."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from operator import itemgetter

from agogic.clock.timeline import ConductedFile, FileTimeline
from agogic.engine.engine import Engine
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.reading.position import metre_in_force
from agogic.engine.reports import Notice, Played
from agogic.engine.setup import Setup
from agogic.files.division import finer
from agogic.files.lineup import cast_for
from agogic.files.overlaps import Overlaps, TrackEvent
from agogic.files.smf import META, Event, MidiFile
from agogic.files.tempo import curved, stretched
from agogic.midi import DRUM_CHANNEL, NOTE_OFF, NOTE_ON
from agogic.style.style import Style

_PORT, _DEVICE = bytes((META, 0x21)), bytes((META, 0x09))
_NAMED_PORTS_FROM = 256
_CHUNK = 2000  # events between two words of progress

Progress = Callable[[float], object]  # is told the share of the work just done


class PlayedPiece:
    """`out` holds (time, message, index into `sources`), and `beats` says where each falls under `tempo`."""

    def __init__(
        self, song: MidiFile, style: Style, setup: Setup, progress: Progress, known: KnownPart | None
    ) -> None:
        style = cast_for(style, song, setup.drums, setup.whole_file)
        self.leads = setup.lead and not style.passive
        self.notices: list[str] = []
        self.song, self._style, self._known = song, style, known
        self._setup = replace(setup, notes_early_ms=0.0, ends=True)
        self.ticks_per_beat = song.ticks_per_beat
        self.sources = _merged(song)
        if any(data[0] == NOTE_ON | DRUM_CHANNEL for _, _, _, data in self.sources):  # it may enter late
            self._setup = replace(self._setup, has_drums=True)
        self._unended: set[int] = set()
        if not style.passive:
            overlaps = Overlaps(self.sources)
            self.notices += [overlaps.warning] if overlaps.warning else []
            self._unended = overlaps.unended if setup.whole_file else set()
        self._traces: dict[int, Played] = {}
        metas = [Event(source[0], source[3]) for source in self.sources if source[3][0] == META]
        self._stated = MidiFile(0, song.division, [metas])  # far quicker to search than the song
        self._written = self._stated.tempo_map()
        timeline = (
            self._conducted(progress) if self.leads else FileTimeline(self._written, self._stated.metre_map())
        )
        self.tempo = timeline.tempo
        halved = isinstance(timeline, ConductedFile)
        self.out = self._play(timeline, lambda share: progress(share / (1 + halved)))
        self.beats = self.tempo.beats_at([ms - setup.delay_ms for ms, _, _ in self.out])

    def moved(self) -> bool:
        """Whether the file's own ticks are not enough."""
        ticks = (beat * self.ticks_per_beat for beat in self.beats)
        return self.leads or any(abs(tick - round(tick)) > 1e-4 for tick in ticks)

    def usual_pace_ms(self) -> float:
        return max(self._written.paces)

    def played(self) -> Iterator[Played]:
        delay_ms = self._setup.delay_ms
        for _, note in sorted(self._traces.items()):
            times = {name: getattr(note, name) for name in note._fields if name.endswith("_ms")}
            yield note._replace(**{name: ms - delay_ms for name, ms in times.items() if ms is not None})

    def _conducted(self, progress: Progress) -> FileTimeline:
        """With a finite lookahead only the curves shape the tempo, as they do a live clock."""
        song, style, per_beat = self._stated, self._style, self.ticks_per_beat
        division = finer(song, self.usual_pace_ms(), True)[0]
        events = [(tick / per_beat, data) for tick, _, _, data in self.sources if data[0] < 0xF0]
        metre = metre_in_force(self._setup, style.preset, song.metre_map())
        felt = curved(self._written, style, metre, events, division)
        if not self._setup.whole_file:
            return FileTimeline(felt, song.metre_map())
        timeline = ConductedFile(felt, song.metre_map(), felt, self._written)
        self._play(timeline, lambda share: progress(share / 2))
        tempo = stretched(felt, timeline.stretches, division)
        return ConductedFile(tempo, song.metre_map(), felt, self._written)

    def _play(self, timeline: FileTimeline, progress: Progress) -> list[tuple[float, bytes, int]]:
        engine, sources = Engine(self._setup, self._style, timeline, self._known), self.sources
        whole_file, ms_at, per_beat = self._setup.whole_file, timeline.tempo.ms_at, self.ticks_per_beat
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


def _merged(song: MidiFile) -> list[TrackEvent]:
    sources = []
    devices: dict[bytes, int] = {}
    for number, track in enumerate(song.tracks):
        port = 0
        for tick, data in track:
            if data[0] == META and data[:2] == _PORT and len(data) > 2:
                port = data[2]
            elif data[0] == META and data[:2] == _DEVICE and len(data) > 2:
                port = devices.setdefault(data[2:], _NAMED_PORTS_FROM + len(devices))
            sources.append((tick, number, port, data))
    return sorted(sources, key=itemgetter(0))
