"""What the engine asks of any source of song position."""

from typing import NamedTuple

from agogic.music.metre import MetreMap
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT, TempoMap


class Place(NamedTuple):
    beat: float
    ms_per_beat: float


class Timeline:
    """The base class is a timeline that never knows where it is."""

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

    def state(self, now_ms: float) -> str:
        """A word or two for the status line."""
        return "no clock"


class FileTimeline(Timeline):
    exact = True

    def __init__(self, tempo: TempoMap, metre: MetreMap | None, felt: TempoMap | None = None) -> None:
        """`felt` is the tempo that the models are told, where `tempo` already holds their own rubato."""
        self.tempo = tempo
        self._felt = felt or tempo
        self.metre = metre
        self.ms_per_beat = tempo.paces[0]

    def place_at(self, time_ms: float, now_ms: float) -> Place:
        beat = self.tempo.beat_at(time_ms)
        return Place(beat, self._felt.ms_per_beat_at(beat))

    def state(self, now_ms: float) -> str:
        return "file"
