"""Song position and metre from a host that states bars and beats, as JACK's transport can."""

from math import isfinite
from typing import NamedTuple

from agogic.clock.history import History, Segment
from agogic.clock.timeline import Place, Timeline
from agogic.music.metre import Metre, MetreMap

_LOST_AFTER_MS = 500.0
_JUMP_BEATS = 0.1
_MAX_METRES = 256


class BarsAndBeats(NamedTuple):
    bar: int  # from 1
    units: float  # into the bar, from 0
    resolution: float  # of `units`, which the host rounds
    per_bar: float
    unit: float
    per_minute: float

    def is_sane(self) -> bool:
        return (
            isfinite(sum(self))
            and self.unit in (1, 2, 4, 8, 16, 32, 64)
            and 1 <= self.per_bar <= 256
            and 5 <= self.per_minute <= 4000
        )


class HostTransport(Timeline):
    """Engine's thread."""

    def __init__(self) -> None:
        self._history = History()
        self._metres: dict[int, Metre] = {}  # by first bar, as far as they have been seen
        self._bars = MetreMap()
        self._counts_quarters = False  # hosts differ on what "beats a minute" means in 6/8
        self._last: tuple[float, float] | None = None  # time and beat

    def update(self, time_ms: float, position: BarsAndBeats | None) -> None:
        """Take the position at the start of a period. None means stopped, or no bars and beats."""
        old = self._history.last
        if position is None or not position.is_sane():
            if old:
                self._history.add(time_ms, None)
            self._last = None
            return
        beat = self._beat_of(position)
        self.ms_per_beat = self._pace(time_ms, beat, position)
        line = Segment(time_ms, beat, self.ms_per_beat, time_ms + _LOST_AFTER_MS)
        error = abs(old.beat_at(time_ms) - beat) if old else 0.0
        if old and error > _JUMP_BEATS:  # a loop wraps within a period, and we learn of it in the next
            wrap_ms = self._history.note_jump(time_ms, old, line)
            self._history.add(wrap_ms if self._last and wrap_ms > self._last[0] else time_ms, line)
        elif old and old.ms_per_beat == line.ms_per_beat and error < 6 * position.resolution / position.unit:
            old.end_ms = line.end_ms  # within a tick and a half, the line is truer than the rounded position
        else:
            self._history.add(self._crossing_ms(old, line) if old else time_ms, line)
        self._last = (time_ms, beat)

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        return self._history.place_at(time_ms, now_ms)

    def rolling(self, now_ms: float) -> bool:
        line = self._history.last
        return line is not None and now_ms <= line.end_ms

    def _crossing_ms(self, old: Segment, new: Segment) -> float:
        """When, in the period just gone, the tempo changed."""
        faster = 1 / new.ms_per_beat - 1 / old.ms_per_beat
        if not faster or not self._last:
            return new.anchor_ms
        crossing_ms = new.anchor_ms - (new.beat - old.beat_at(new.anchor_ms)) / faster
        return min(max(crossing_ms, self._last[0]), new.anchor_ms)

    def _beat_of(self, position: BarsAndBeats) -> float:
        metre = Metre(round(position.per_bar), round(position.unit))
        if not self.metre or self._bars.bar(position.bar).metre != metre:
            # Bars not yet seen are taken to be in the first metre seen.
            if len(self._metres) >= _MAX_METRES:
                self._metres.clear()
            self._metres[max(position.bar, 1) if self._metres else 1] = metre
            self.metre = self._bars = MetreMap.from_bars(self._metres.items())
        return self._bars.bar(position.bar).start_beat + position.units * metre.unit_beats

    def _pace(self, time_ms: float, beat: float, position: BarsAndBeats) -> float:
        of_quarters = 60_000 / position.per_minute
        of_units = of_quarters * position.unit / 4
        if self._last and of_units != of_quarters and beat > self._last[1]:
            seen = (time_ms - self._last[0]) / (beat - self._last[1])
            if abs(seen / (of_units if self._counts_quarters else of_quarters) - 1) < 0.25:
                self._counts_quarters = not self._counts_quarters
        return of_quarters if self._counts_quarters else of_units
