"""A piece's tempo as steps, converting between beats and milliseconds."""

from bisect import bisect_right
from collections.abc import Iterable

DEFAULT_MS_PER_BEAT = 500.0


class TempoMap:
    def __init__(self, changes: Iterable[tuple[float, float]] = ()) -> None:
        """`changes` holds (beat, ms per beat) pairs. Of two on one beat, the later counts."""
        steps = sorted(({0.0: DEFAULT_MS_PER_BEAT} | dict(changes)).items())
        self.beats = [beat for beat, _ in steps]
        self.paces = [ms_per_beat for _, ms_per_beat in steps]
        self.times_ms = [0.0]
        for (beat, pace), following in zip(steps, self.beats[1:], strict=False):
            self.times_ms.append(self.times_ms[-1] + (following - beat) * pace)

    def ms_at(self, beat: float) -> float:
        step = bisect_right(self.beats, beat, 1) - 1
        return self.times_ms[step] + (beat - self.beats[step]) * self.paces[step]

    def beat_at(self, time_ms: float) -> float:
        step = bisect_right(self.times_ms, time_ms, 1) - 1
        return self.beats[step] + (time_ms - self.times_ms[step]) / self.paces[step]

    def beats_at(self, times_ms: list[float]) -> list[float]:
        if len(self.paces) > 1:
            return list(map(self.beat_at, times_ms))
        ms_per_beat = self.paces[0]
        return [time_ms / ms_per_beat for time_ms in times_ms]

    def ms_per_beat_at(self, beat: float) -> float:
        return self.paces[bisect_right(self.beats, beat + 1e-9, 1) - 1]
