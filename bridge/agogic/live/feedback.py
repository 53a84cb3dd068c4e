"""Telling a feedback loop from music that repeats itself.

Listening alone cannot: a repeated note can arrive just as its delayed twin leaves. So when most of the output
seems to come back, one harmless note-off is sent to see whether that comes back too.
"""

from collections import deque
from math import inf

from agogic import midi

_PROBE_KEY = 127
_QUICK_MS = 20.0
_MOST_PERIODS, _PERIOD_SLACK_MS = 4, 1.5
_SUSPICION, _SHARE_ECHOED = 10.0, 0.6
_PROBE_RETURN_MS = 500.0
_RETRY_MS, _MUTED_RETRY_MS = 20_000.0, 400.0
_MOST_REMEMBERED = 8192


class FeedbackGuard:
    """Engine's thread."""

    def __init__(self) -> None:
        self.muted = False
        self.period_ms = 0.0  # on JACK, a loop takes a whole number of periods
        self._sent_ms: dict[bytes, deque[float]] = {}
        self._score = 0.0
        self._channel = 0  # of the latest echo
        self._probe_ms = self._returned_ms = -inf

    def set_period(self, period_ms: float) -> None:
        self.period_ms = period_ms

    def sent(self, time_ms: float, message: bytes) -> None:
        if message[0] >= midi.SYSEX:
            return
        times = self._sent_ms.get(message)
        if times is None:
            if len(self._sent_ms) >= _MOST_REMEMBERED:
                self._sent_ms.clear()
            times = self._sent_ms[message] = deque(maxlen=4)
        times.append(time_ms)
        self._score = self._score - _SHARE_ECHOED if self._score > _SHARE_ECHOED else 0.0

    def admits(self, time_ms: float, message: bytes) -> bool:
        """Take a channel message from the input, and say whether it may go on."""
        if 0 <= time_ms - self._probe_ms < _PROBE_RETURN_MS and self._is_probe(message):
            self.muted, self._returned_ms = True, time_ms
        oldest_ms = time_ms - _QUICK_MS - _MOST_PERIODS * self.period_ms  # spares most of the calls below
        for sent_ms in self._sent_ms.get(message, ()):
            if oldest_ms <= sent_ms < time_ms and self._could_be_echo(time_ms - sent_ms):
                self._score = min(self._score + 1, 2 * _SUSPICION)
                self._channel = message[0] & 0x0F
                break
        return not self.muted

    def probe(self, time_ms: float) -> bytes | None:
        """The probe, if it is to be sent at `time_ms`. Ends the muting once probes stop coming back."""
        if self.muted and self._probe_ms - self._returned_ms > _MUTED_RETRY_MS * 1.5:
            self.muted, self._score, self._probe_ms = False, 0.0, -inf
        retry_ms = _MUTED_RETRY_MS if self.muted else _RETRY_MS
        if (self.muted or self._score >= _SUSPICION) and time_ms - self._probe_ms >= retry_ms:
            self._probe_ms, self._score = time_ms, 0.0
            return bytes((midi.NOTE_OFF | self._channel, _PROBE_KEY, 0))
        return None

    def _is_probe(self, message: bytes) -> bool:
        return midi.is_note_off(message) and message[1] == _PROBE_KEY

    def _could_be_echo(self, lag_ms: float) -> bool:
        if not self.period_ms:
            return 0 < lag_ms <= _QUICK_MS
        periods, rest_ms = divmod(lag_ms + 0.01, self.period_ms)
        return periods >= 1 and (
            lag_ms <= _QUICK_MS or (periods <= _MOST_PERIODS and rest_ms < _PERIOD_SLACK_MS)
        )
