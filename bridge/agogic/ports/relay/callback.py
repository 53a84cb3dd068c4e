"""The work of one JACK period: input to the daemon, and the daemon's output onto its frames."""

from collections import deque
from collections.abc import Callable, Mapping
from math import inf
from time import perf_counter
from typing import Any

import jack

from agogic import midi
from agogic.midi import STALE_MS
from agogic.ports.relay.client import Client, Port, is_pipewire
from agogic.ports.relay.transport import Position, TransportReader
from agogic.ports.relay.wire import Period, RelayCounts, Say, Wire
from agogic.sounding import Sounding

MAX_QUEUED = 131_072
_PATIENCE = 0.5  # of a period: the longest that we keep JACK waiting, except in freewheel
_FREEWHEEL_PATIENCE_S = 10.0
_LONGEST_GAP_S = 60  # beyond this the frame count was reset, as when PipeWire changes its driver

_Events = list[tuple[int, bytes]]


class ProcessCallback:
    """JACK's thread in the relay. The relay's main thread adds to `news`."""

    def __init__(
        self, client: Client, ports: Mapping[str, Port], wire: Wire, sounding: Sounding, margin_frames: int
    ) -> None:
        self.freewheeling = False
        self.news: deque[tuple[Any, ...]] = deque(maxlen=64)  # packets from the relay's main thread
        self.periods_since_end = 0
        self.on_end: Callable[[], None] = lambda: None
        self._client, self._wire, self._sounding = client, wire, sounding
        self._in, self._out = ports["in"], ports["out"]
        self._clock_in, self._clock_out = ports.get("clock-in"), ports.get("clock")
        self._margin_frames, self._rate = margin_frames, client.samplerate
        self._transport = TransportReader(client, lags=is_pipewire())
        self._queue: deque[tuple[float, bytes, bool]] = deque()
        self._left_sounding = sounding.releases()  # by a run that was killed, or a server that died
        self._just_sent: list[bytes] = []
        self._last_read: _Events = []
        self._server_frame: int | None = None
        self._start = self._end = self._wake_frame = 0
        self._reported = self._answered = self._senders = 0
        self._was_rolling = self._ending = self._overran = False
        self._late = self._worst_frames = self._dropouts = self._lost = self._gaps = self._departures = 0

    def set_freewheeling(self, freewheeling: bool) -> None:
        self.freewheeling = freewheeling

    def when_ended(self, on_end: Callable[[], None]) -> None:
        self.on_end = on_end

    def process(self, frames: int) -> None:
        """JACK's callback. An exception that left it would silence the client for good."""
        try:
            deadline_s = perf_counter() + _PATIENCE * frames / self._rate
            read = self._read_input()  # before the time: if we are late, the next period may begin meanwhile
            if not self._begin_period(frames):
                self._repeat_period(frames, read)
                return
            self._last_read = read
            self._out.clear_buffer()
            if self._clock_out:
                self._clock_out.clear_buffer()
            if not self._ending:
                self._exchange(frames, read, deadline_s)
            elif not self._queue:
                self.periods_since_end += 1
                self.on_end()
            self._just_sent = []
            if self._left_sounding and self._out.number_of_connections:
                self._send_first(self._left_sounding)
                self._left_sounding = []
            if self._queue:
                self._write(inf if self.freewheeling else deadline_s + 0.25 * frames / self._rate)
            self._overran = bool(self._just_sent) and self._client.last_frame_time != self._server_frame
        except Exception:
            self._lost += 1
            self._gaps += 1

    def _begin_period(self, frames: int) -> bool:
        """The server's count wraps at 32 bits, leaps when we were passed over, and stands if we run twice."""
        server_frame = self._client.last_frame_time
        if server_frame == self._server_frame:
            return False
        step = 0 if self._server_frame is None else (server_frame - self._server_frame) & 0xFFFFFFFF
        self._server_frame = server_frame
        self._start = self._start + step if step < _LONGEST_GAP_S * self._rate else self._end
        if (rate := self._client.samplerate) != self._rate:
            self._change_rate(rate)
        if self._start > self._end:
            self._dropouts += 1
            self._gaps += 1
        if self._start > self._end or self._overran:
            self._repeat_releases()
        self._end = self._start + frames
        return True

    def _change_rate(self, rate: int) -> None:
        """PipeWire can, under running clients. Its count of frames may leap then, so ours just goes on."""
        self._margin_frames = self._margin_frames * rate // self._rate
        self._rate, self._start, self._wake_frame = rate, self._end, 0

    def _repeat_period(self, frames: int, read: _Events) -> None:
        """Woken late for one period, we ran in the next, and now run in it again. Its output stands."""
        if read and read != self._last_read and not self._ending:
            self._report(frames, read, self._transport.read(frames))
        self._last_read = read

    def _repeat_releases(self) -> None:
        """What we wrote just before a dropout may not have been read."""
        self._send_first([each for each in dict.fromkeys(self._just_sent) if self._sounding.has_let_go(each)])

    def _send_first(self, messages: list[bytes]) -> None:
        self._queue.extendleft((-inf, message, False) for message in reversed(messages))

    def _exchange(self, frames: int, read: _Events, deadline_s: float) -> None:
        while self.news:
            self._wire.send(*self.news.popleft())
        self._take_output(0)
        position = self._transport.read(frames)
        senders, self._senders = self._senders, self._in.number_of_connections
        self._departures += self._senders < senders
        rolling, self._was_rolling = self._was_rolling, position is not None
        if read or position or rolling or self._end >= self._wake_frame or self._senders < senders:
            self._report(frames, read, position)
        if self.freewheeling:
            self._await_output(perf_counter() + _FREEWHEEL_PATIENCE_S)
        elif frames > self._margin_frames and self._answered == self._reported - 1:
            # The lookahead is too short to work ahead, and the daemon is keeping up.
            self._await_output(deadline_s)
        if self._wire.closed:
            self._end_playing()

    def _report(self, frames: int, events: _Events, position: Position | None) -> None:
        counts = RelayCounts(
            self._late, self._worst_frames, self._dropouts, self._lost, self._gaps, self._departures
        )
        period = Period(
            self._reported + 1,
            self._start,
            frames,
            events,
            position,
            self.freewheeling,
            tuple(counts),
            self._rate,
            self._transport.age_frames,
        )
        if self._wire.send(Say.PERIOD, *period):
            self._reported += 1
            self._wake_frame = 0
        else:
            self._lost += len(events)
            self._gaps += 1

    def _read_input(self) -> _Events:
        events = [(offset, data[:]) for offset, data in self._in.incoming_midi_events() if len(data)]
        if self._clock_in:
            clock = [(at, data[:]) for at, data in self._clock_in.incoming_midi_events() if len(data)]
            events = [event for event in clock if event[1][0] in midi.TRANSPORT] + [
                event for event in events if event[1][0] not in midi.TRANSPORT
            ]
            events.sort(key=lambda event: event[0])
        return events

    def _await_output(self, deadline_s: float) -> None:
        while self._answered < self._reported and not self._wire.closed:
            if (left_s := deadline_s - perf_counter()) <= 0:
                return
            self._take_output(left_s)

    def _take_output(self, timeout_s: float) -> None:
        for _, number, wake_frame, events in self._wire.receive(timeout_s):
            self._answered = number
            if number == self._reported:
                self._wake_frame = wake_frame
            if len(self._queue) > MAX_QUEUED:
                self._lost += len(self._queue)
                self._queue.clear()
                self._send_first(self._sounding.releases())
            self._queue += events

    def _end_playing(self) -> None:
        """The daemon has ended, or been killed: everything but new notes goes out now, then the releases."""
        self._ending = True
        waiting = [
            (-inf, message, clock) for _, message, clock in self._queue if not midi.is_note_on(message)
        ]
        after = self._sounding.copy()
        for _, message, _ in waiting:
            after.follow(message)
        self._queue = deque(waiting + [(-inf, release, False) for release in after.releases()])

    def _write(self, deadline_s: float) -> None:
        queue, start, offset = self._queue, self._start, 0
        clock_port = (
            self._clock_out if self._clock_out and self._clock_out.number_of_connections else self._out
        )
        while queue and queue[0][0] < self._end and (not self._just_sent or perf_counter() < deadline_s):
            frame, message, is_clock = queue[0]
            late_frames = start - frame if frame > -inf else 0
            offset = max(offset, int(-late_frames))
            if late_frames * 1000 > STALE_MS * self._rate and midi.is_note_on(message):
                self._lost += 1
            elif self._put(clock_port if is_clock else self._out, offset, message):
                if late_frames > 0:
                    self._late += 1
                    self._worst_frames = max(self._worst_frames, int(late_frames))
            elif self._just_sent:
                return  # the buffer is full; the rest goes in the next period
            else:
                self._lost += 1
            queue.popleft()

    def _put(self, port: Port, offset: int, message: bytes) -> bool:
        try:
            port.write_midi_event(offset, message)
        except jack.JackError:
            return False
        self._sounding.follow(message)
        self._just_sent.append(message)
        return True
