"""Whether a host's bars and beats move at the tempo that it states."""

from collections.abc import Callable
from enum import Enum

from agogic.clock.host_transport import BarsAndBeats

_SPAN_MS = 200.0
_SLACK = 0.25
_SPANS_TO_DECIDE = 2  # in a row; one may hold a locate


class _Verdict(Enum):
    """With what the user is told when it changes."""

    AGREES = "the host's bars and beats agree with its tempo again"
    BAR_AS_BEAT = "the host counts a whole bar as one beat, as Hydrogen 1.2 does; allowing for that"
    CONTRADICTS = "the host's bars and beats do not move at its own tempo; ignoring them until they do"


class HostPace:
    """Engine's thread."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._verdict = self._latest = _Verdict.AGREES
        self._spans = 0  # that gave the latest verdict
        self._last: tuple[float, BarsAndBeats] | None = None
        self._span_ms = self._moved = self._due = 0.0  # so far; the last two in the host's beats

    def believed(self, time_ms: float, position: BarsAndBeats | None) -> BarsAndBeats | None:
        """The position as it is meant, or None if there is no telling."""
        if position is None or not position.is_sane():
            self._last = None
            return None
        self._measure(time_ms, position)
        if self._verdict is _Verdict.BAR_AS_BEAT:
            scale = position.per_bar
            return position._replace(units=position.units * scale, resolution=position.resolution * scale)
        return position if self._verdict is _Verdict.AGREES else None

    def _measure(self, time_ms: float, position: BarsAndBeats) -> None:
        last, self._last = self._last, (time_ms, position)
        if not last or position.bar != last[1].bar or position.units < last[1].units:
            return
        self._span_ms += time_ms - last[0]
        self._moved += position.units - last[1].units
        self._due += (time_ms - last[0]) * position.per_minute / 60_000
        if self._span_ms >= _SPAN_MS and self._due * _SLACK > position.resolution * position.per_bar:
            self._judge(self._moved / self._due, position)
            self._span_ms = self._moved = self._due = 0.0

    def _judge(self, pace: float, position: BarsAndBeats) -> None:
        def fits(pace: float) -> bool:  # the tempo may count the metre's unit, or quarters
            return any(abs(pace / due - 1) < _SLACK for due in (1, position.unit / 4))

        if fits(pace):
            verdict = _Verdict.AGREES
        else:
            whole_bar = position.units < 1 and fits(pace * position.per_bar)
            verdict = _Verdict.BAR_AS_BEAT if whole_bar else _Verdict.CONTRADICTS
        self._spans, self._latest = self._spans + 1 if verdict is self._latest else 1, verdict
        if self._spans >= _SPANS_TO_DECIDE and verdict is not self._verdict:
            self._verdict = verdict
            self._notify(verdict.value)
