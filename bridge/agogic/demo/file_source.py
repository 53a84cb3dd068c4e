"""A MIDI file in place of a DAW: it gives the timer path its messages, and the engine its position."""

from collections.abc import Iterator
from math import inf
from operator import itemgetter

from agogic import midi
from agogic.clock.timeline import FileTimeline, Place
from agogic.files.smf import MidiFile
from agogic.music.metre import MetreMap
from agogic.sounding import Sounding

_SHORTEST_LOOP_MS = 250.0
_SLACK_MS = 1e-3


class FileSource(FileTimeline):
    """It waits for `begin`, and then plays up to the bar line after the file's end.

    Once started, it belongs to the engine's thread.
    """

    def __init__(self, song: MidiFile, loop: bool = False) -> None:
        super().__init__(song.tempo_map(), song.metre_map())
        self.exact = not loop  # a loop jumps
        per_beat = song.ticks_per_beat
        events = sorted((event for track in song.tracks for event in track), key=itemgetter(0))
        end_beat = max(events[-1].tick / per_beat if events else 0, self.tempo.beat_at(_SHORTEST_LOOP_MS))
        last_bar = (self.metre or MetreMap()).bar_at(end_beat - 0.01)
        self.length_ms = self.tempo.ms_at(max(last_bar.start_beat + last_bar.length_beats, end_beat))
        self._script = [(self.tempo.ms_at(tick / per_beat), data) for tick, data in events if _playable(data)]
        self._script += [(self.length_ms, message) for message in _left_sounding(self._script)]
        self._rounds = inf if loop else 1
        self._start_ms = inf
        self._taken = 0

    def begin(self, time_ms: float) -> None:
        """Set when the first bar starts. Any thread may call it; only the first call counts."""
        if self._start_ms == inf:
            self._start_ms = time_ms

    @property
    def end_ms(self) -> float:
        return self._start_ms + self._rounds * self.length_ms

    def next_ms(self) -> float:
        if not self._script or self._taken >= self._rounds * len(self._script):
            return inf
        rounds, index = divmod(self._taken, len(self._script))
        return self._start_ms + rounds * self.length_ms + self._script[index][0]

    def take(self, until_ms: float) -> Iterator[tuple[float, bytes]]:
        while (time_ms := self.next_ms()) <= until_ms:
            message = self._script[self._taken % len(self._script)][1]
            self._taken += 1
            yield time_ms, message

    def place_at(self, time_ms: float, now_ms: float) -> Place:
        """Before the start, the song stands at its first beat."""
        song_ms = max(time_ms - self._start_ms, 0.0)
        if self._rounds == inf:
            song_ms = max((song_ms + _SLACK_MS) % self.length_ms - _SLACK_MS, 0.0)
        return super().place_at(song_ms, now_ms)

    def state(self, now_ms: float) -> str:
        return super().state(now_ms) if now_ms >= self._start_ms else "stopped"


def _playable(data: bytes) -> bool:
    return data[0] < midi.SYSEX or (data[0] == midi.SYSEX and data[-1] == midi.SYSEX_END)


def _left_sounding(script: list[tuple[float, bytes]]) -> list[bytes]:
    """A file need not release all that it strikes, and in a loop such notes would pile up."""
    sounding = Sounding()
    for _, message in script:
        sounding.follow(message)
    return list(sounding.releases())
