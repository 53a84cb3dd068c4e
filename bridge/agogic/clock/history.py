"""Where the song has been, as straight lines of position over time, and the loop it seems to be in."""

from bisect import bisect_right
from dataclasses import dataclass
from math import floor, inf

from agogic.clock.timeline import Place

_KEPT_LINES = 2048  # more than the longest lookahead at one line a tick or a period
_EDGE_MS = 0.5  # a note on a change may be stamped a frame before it
_LOOP_SLACK_BEATS = 0.03


@dataclass(slots=True)
class Segment:
    """At `anchor_ms` the song is at `beat`. It holds until the next line starts, or until `end_ms`."""

    anchor_ms: float
    beat: float
    ms_per_beat: float
    end_ms: float = inf

    def beat_at(self, time_ms: float) -> float:
        return self.beat + (time_ms - self.anchor_ms) / self.ms_per_beat

    def ms_at(self, beat: float) -> float:
        return self.anchor_ms + (beat - self.beat) * self.ms_per_beat


class History:
    """Engine's thread."""

    def __init__(self) -> None:
        self._starts_ms: list[float] = []
        self._lines: list[Segment | None] = []  # None: stopped, or nowhere
        self._loop: tuple[float, float] | None = None  # its first beat, and the beat at which it wraps
        self._overrun_beats = 0.0  # how far the clock runs past that before it stops

    @property
    def last(self) -> Segment | None:
        return self._lines[-1] if self._lines else None

    def add(self, start_ms: float, line: Segment | None) -> None:
        """Let `line` hold from `start_ms`, in place of whatever was believed from then on."""
        while self._starts_ms and self._starts_ms[-1] >= start_ms:
            del self._starts_ms[-1], self._lines[-1]
        self._starts_ms.append(start_ms)
        self._lines.append(line)
        if len(self._lines) > 2 * _KEPT_LINES:
            del self._starts_ms[:_KEPT_LINES], self._lines[:_KEPT_LINES]

    def note_jump(self, time_ms: float, old: Segment, new: Segment, overruns: bool = False) -> float:
        """Learn from a jump seen at `time_ms`, and return when it happened.

        A jump back by whole eighths is a loop, since a locate by hand comes at any moment. A clock
        that `overruns` may stop late: Ardour sends it early by our latency, but not its Stop.
        """
        length = old.beat_at(time_ms) - new.beat_at(time_ms)
        eighths = round(length * 2)
        if eighths < 1 or abs(length - eighths / 2) > _LOOP_SLACK_BEATS:
            self._loop = None
            return time_ms
        beat = new.beat_at(time_ms)
        first, self._overrun_beats = floor((beat + _LOOP_SLACK_BEATS) * 2) / 2, 0.0
        if overruns and beat - first > _LOOP_SLACK_BEATS:
            first, self._overrun_beats = divmod(beat, 1)
        self._loop = (first, first + eighths / 2)
        return new.ms_at(first)

    def wrapped(self, line: Segment, time_ms: float) -> Segment | None:
        """How `line` would go on if it wrapped at `time_ms`, should that be the end of the known loop."""
        if (
            self._loop
            and abs(line.beat_at(time_ms) - self._overrun_beats - self._loop[1]) < _LOOP_SLACK_BEATS
        ):
            return Segment(line.ms_at(self._loop[1]), self._loop[0], line.ms_per_beat)
        return None

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        index = bisect_right(self._starts_ms, time_ms + _EDGE_MS)
        line = self._lines[index - 1] if index else None
        if line is None or (time_ms > line.end_ms and now_ms > line.end_ms):
            return None
        beat = line.beat + (time_ms - line.anchor_ms) / line.ms_per_beat
        if self._loop and (time_ms > now_ms or self._overrun_beats):  # the notes wrap before the clock does
            first, end = self._loop
            if (
                line.beat_at(now_ms) - self._overrun_beats < end + _LOOP_SLACK_BEATS
                and beat > end - _LOOP_SLACK_BEATS
            ):
                beat -= end - first
        return Place(beat, line.ms_per_beat)
