"""Deciding when there are more notes than can be performed in time."""

from time import thread_time

_WINDOW_MS = 200.0
_MOST_BUSY = 0.85  # of one core
_BEHIND_MS, _MOST_BUSY_BEHIND = 60.0, 0.2  # on a crowded machine, a whole core is not to be had
_FEW_MESSAGES = 100  # in a window: whatever took the time, it was not the notes
_LEAST_REST_MS, _MOST_REST_MS = 1000.0, 10_000.0


class LoadGauge:
    """Reads the processor time of the thread that calls it, so that a stall alone is no overload."""

    def __init__(self) -> None:
        self.overloaded = False
        self.rate = 0.0  # messages a second, when it last became too much
        self._since_ms = 0.0
        self._window: tuple[float, float, int] | None = None  # its start: time, processor time, messages

    def reset(self) -> None:
        self.overloaded, self._window = False, None

    def update(self, now_ms: float, messages: int, behind_ms: float) -> None:
        """`messages` counts all so far, and `behind_ms` is how long the latest had to wait."""
        if self._window and now_ms - self._window[0] < _WINDOW_MS:
            # By the end of its window, a flood would have put us so far behind that notes are lost.
            flooded = behind_ms > _BEHIND_MS and messages - self._window[2] > _FEW_MESSAGES
            if self.overloaded or not flooded or now_ms == self._window[0]:
                return
        start, self._window = self._window, (now_ms, thread_time() * 1000, messages)
        if start is None:
            return
        span_ms, busy_ms, count = (end - begun for begun, end in zip(start, self._window, strict=True))
        rate = count * 1000 / span_ms
        most_busy = _MOST_BUSY_BEHIND if behind_ms > _BEHIND_MS else _MOST_BUSY
        if self.overloaded:
            rest_ms = _LEAST_REST_MS if rate < 0.7 * self.rate else _MOST_REST_MS
            self.overloaded = now_ms - self._since_ms < rest_ms
        elif busy_ms > most_busy * span_ms and count > _FEW_MESSAGES:
            self.overloaded, self.rate, self._since_ms = True, rate, now_ms
