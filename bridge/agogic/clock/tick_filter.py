"""The phase and period of a train of ticks: a least-squares line, begun afresh when the tempo changes."""

from collections import deque
from math import sqrt

_MEMORY_TICKS = 48
_JITTER_TICKS = 96
_EXACT_MS = 0.08  # what rounding to frames can do to a perfect clock
_SIGMAS = 3.5
_FEW_STRAYS, _MANY_STRAYS = 3, 8


class TickFilter:
    """Engine's thread."""

    def __init__(self, period_ms: float) -> None:
        self.time_ms = 0.0  # when the latest tick should have come
        self.period_ms = period_ms
        self.fitted = 0  # ticks on the present line
        self.refitted = 0  # if the latest tick began a new line, the ticks on it
        self._strays: list[tuple[float, float]] = []  # time and error of ticks that are not yet believed
        self._recent: deque[float] = deque(maxlen=4)
        self._variances: deque[float] = deque(maxlen=_JITTER_TICKS)

    @property
    def jitter_ms(self) -> float:
        return sqrt(sum(self._variances) / len(self._variances)) if self._variances else 0.0

    @property
    def tolerance_ms(self) -> float:
        return _EXACT_MS + _SIGMAS * self.jitter_ms

    def restart(self) -> None:
        """The next tick may come at any phase. The period stands until there is a second."""
        self.fitted = 0
        self._strays.clear()
        self._recent.clear()

    def skip(self, ticks: int) -> None:
        """So many ticks were lost on the way."""
        self.time_ms += ticks * self.period_ms
        self._strays.clear()
        self._recent.clear()

    def tick(self, time_ms: float) -> None:
        self._measure_jitter(time_ms)
        self.refitted = 0
        error_ms = time_ms - self.time_ms - self.period_ms
        tolerance_ms = self.tolerance_ms
        exact = len(self._variances) > 1 and tolerance_ms < 2 * _EXACT_MS
        if self.fitted < 2 or abs(error_ms) < tolerance_ms or (not exact and self.fitted < 6):
            self._strays.clear()
            self._fit(time_ms)
        elif exact:
            self._refit([self._recent[-2] if len(self._recent) > 1 else self.time_ms, time_ms])
        else:
            self._doubt(time_ms, error_ms)

    def _fit(self, time_ms: float) -> None:
        """The recursive form of least squares, whose memory stops growing at `_MEMORY_TICKS`."""
        self.fitted += 1
        if self.fitted == 1:
            self.time_ms = time_ms
            return
        count = min(self.fitted, _MEMORY_TICKS)
        error_ms = (time_ms - self.time_ms - self.period_ms) / (count * (count + 1))
        self.time_ms += self.period_ms + (4 * count - 2) * error_ms
        self.period_ms += 6 * error_ms

    def _doubt(self, time_ms: float, error_ms: float) -> None:
        """Coast over a stray tick. After a stall the errors shrink; after a change of tempo they grow."""
        self._strays.append((time_ms, error_ms))
        lasting = len(self._strays) >= _FEW_STRAYS and error_ms / self._strays[-_FEW_STRAYS][1] > 0.9
        if lasting or len(self._strays) >= _MANY_STRAYS:
            self._refit([stray_ms for stray_ms, _ in self._strays[-_FEW_STRAYS:]])
        else:
            self.time_ms += self.period_ms

    def _refit(self, times_ms: list[float]) -> None:
        self.fitted, self.refitted = 0, len(times_ms)
        self._strays.clear()
        for time_ms in times_ms:
            self._fit(time_ms)

    def _measure_jitter(self, time_ms: float) -> None:
        """Jitter bends the train one way and straight back, which no change of tempo does.

        For white jitter, the product of two successive second differences averages −4 σ².
        """
        self._recent.append(time_ms)
        if len(self._recent) == 4:
            a, b, c, d = self._recent
            self._variances.append(max(0.0, -(c - 2 * b + a) * (d - 2 * c + b)) / 4)
