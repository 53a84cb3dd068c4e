"""The timeline of a live run in follow: the host's transport while it rolls, otherwise MIDI clock."""

from collections import deque

from agogic.clock.host_pace import HostPace
from agogic.clock.host_transport import BarsAndBeats, HostTransport
from agogic.clock.midi_clock import MidiClock
from agogic.clock.timeline import Place, Timeline


class Follower(Timeline):
    """Engine's thread."""

    def __init__(self, position_ticks: int | None = None) -> None:
        self.notices: deque[str] = deque(maxlen=4)  # for whoever drives the engine to pass on
        self.midi = MidiClock(position_ticks, self.notices.append)
        self._host, self._pace = HostTransport(), HostPace(self.notices.append)

    def hear(self, time_ms: float, message: bytes) -> None:
        self.midi.hear(time_ms, message)
        if not self._host.rolling(time_ms):
            self.ms_per_beat = self.midi.ms_per_beat

    def hear_host(self, time_ms: float, position: BarsAndBeats | None) -> None:
        self._host.update(time_ms, self._pace.believed(time_ms, position))
        if self._host.rolling(time_ms):
            self.metre, self.ms_per_beat = self._host.metre, self._host.ms_per_beat

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        hosted = self._host.place_at(time_ms, now_ms) if self.metre else None
        return hosted or self.midi.place_at(time_ms, now_ms)

    def state(self, now_ms: float) -> str:
        return "JACK transport" if self._host.rolling(now_ms) else self.midi.state(now_ms)
