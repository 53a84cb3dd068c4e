"""Deciding when there are more notes than can be performed in time."""

from time import thread_time

_WINDOW_MS = 200.0
_MOST_BUSY = 0.7  # of one core
_FEW_MESSAGES = 100  # in a window: whatever took the time, it was not the notes
_LEAST_REST_MS, _MOST_REST_MS = 1000.0, 10_000.0


class LoadGauge:
    """Reads the processor time of the thread that calls it, so that a stalled machine is no overload."""

    def __init__(self) -> None:
        self.overloaded = False
        self.rate = 0.0  # messages a second, when it last became too much
        self._since_ms = 0.0
        self._window: tuple[float, float, int] | None = None  # its start: time, processor time, messages

    def reset(self) -> None:
        self.overloaded, self._window = False, None

    def update(self, now_ms: float, messages: int) -> None:
        """`messages` counts all that have come so far."""
        if self._window and now_ms - self._window[0] < _WINDOW_MS:
            return
        start, self._window = self._window, (now_ms, thread_time() * 1000, messages)
        if start is None:
            return
        span_ms, busy_ms, count = (end - begun for begun, end in zip(start, self._window, strict=True))
        rate = count * 1000 / span_ms
        if self.overloaded:
            rest_ms = _LEAST_REST_MS if rate < 0.7 * self.rate else _MOST_REST_MS
            self.overloaded = now_ms - self._since_ms < rest_ms
        elif busy_ms > _MOST_BUSY * span_ms and count > _FEW_MESSAGES:
            self.overloaded, self.rate, self._since_ms = True, rate, now_ms
