"""What the engine asks of any source of song position."""

from math import nan
from typing import NamedTuple

from agogic.music.metre import MetreMap
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT, TempoMap


class Place(NamedTuple):
    beat: float
    ms_per_beat: float


class Timeline:
    """The base class is a timeline that never knows where it is. Engine's thread."""

    metre: MetreMap | None = None  # replaced, never changed, when the source states another
    ms_per_beat = DEFAULT_MS_PER_BEAT  # the latest tempo known
    exact = False  # it never jumps, and never changes its mind

    def hear(self, time_ms: float, message: bytes) -> None:
        """Take a clock or transport message. Times never go back."""

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        """The position at `time_ms` as best known at `now_ms`, or None if the song was not running.

        `time_ms` may lie a lookahead before `now_ms`, or after it. Asking changes nothing.
        """
        return None

    def absorbs(self, start_beat: float, end_beat: float, stretch_ms: float) -> bool:
        """Whether the tempo itself makes these beats so much longer, as it can when we conduct."""
        return False

    def state(self, now_ms: float) -> str:
        """A word or two for the status line."""
        return "no clock"


class FileTimeline(Timeline):
    """Engine's thread."""

    exact = True

    def __init__(self, tempo: TempoMap, metre: MetreMap | None) -> None:
        self.tempo = tempo
        self.metre = metre
        self.ms_per_beat = tempo.paces[0]
        self._felt = tempo
        self._asked_ms, self._answer = nan, Place(0.0, self.ms_per_beat)

    def place_at(self, time_ms: float, now_ms: float) -> Place:
        if time_ms != self._asked_ms:  # chords, and ends that meet the next note, ask for the same time
            beat = self.tempo.beat_at(time_ms)
            self._asked_ms, self._answer = time_ms, Place(beat, self._felt.ms_per_beat_at(beat))
        return self._answer

    def state(self, now_ms: float) -> str:
        return "file"


class ConductedFile(FileTimeline):
    """A whole file in lead: its tempo takes up all the time that the rules ask for. Engine's thread."""

    def __init__(self, tempo: TempoMap, metre: MetreMap | None, felt: TempoMap, written: TempoMap) -> None:
        """`felt` is the tempo before the rules' rubato, which they are told. `written` is the file's own."""
        super().__init__(tempo, metre)
        self.written = written
        self.stretches: list[tuple[float, float, float]] = []
        self._felt = felt

    def absorbs(self, start_beat: float, end_beat: float, stretch_ms: float) -> bool:
        self.stretches.append((start_beat, end_beat, stretch_ms))
        return True
