"""A timeline that a program states outright, and that falls back on MIDI clock."""

from agogic.clock.follower import Follower
from agogic.clock.history import History, Segment
from agogic.clock.timeline import Place

_SAME_LINE_MS = 0.01


class StatedPosition(Follower):
    """A stated position runs on until the next is stated. Engine's thread."""

    def __init__(self) -> None:
        super().__init__()
        self._stated = History()

    def state_position(self, time_ms: float, place: Place | None) -> None:
        """None stops the song."""
        old = self._stated.last
        if place is None:
            self._stated.add(time_ms, None)
            return
        same_pace = old is not None and old.ms_per_beat == place.ms_per_beat
        if not (
            old and same_pace and abs(old.beat_at(time_ms) - place.beat) * old.ms_per_beat < _SAME_LINE_MS
        ):
            self._stated.add(time_ms, Segment(time_ms, place.beat, place.ms_per_beat))
        self.ms_per_beat = place.ms_per_beat

    def hear(self, time_ms: float, message: bytes) -> None:
        super().hear(time_ms, message)
        if line := self._stated.last:
            self.ms_per_beat = line.ms_per_beat

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        return self._stated.place_at(time_ms, now_ms) or super().place_at(time_ms, now_ms)
