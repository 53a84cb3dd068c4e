"""The engine on a thread of its own, for ports that send at once and so leave the timing to us."""

from collections import deque
from collections.abc import Callable, Iterable
from math import inf
from threading import Thread
from typing import Protocol

from agogic import midi
from agogic.ports.backend import STALE_MS, Backend
from agogic.ports.link import drain
from agogic.ports.promptness import be_prompt
from agogic.ports.pump import Due, Pump
from agogic.ports.sleeper import Sleeper

MAX_WAITING = 65_536
LATE_MS = 2.0
_IMMINENT_SHARE = 1 / 3  # of the margin
_LEAST_STEP_MS = 0.05


class Source(Protocol):
    """Input that is known in advance, such as a file. It is read on the timing thread."""

    def next_ms(self) -> float: ...

    def take(self, until_ms: float) -> Iterable[tuple[float, bytes]]: ...


class TimerPath(Backend):
    def __init__(
        self, send: Callable[[bytes, bool], None], source: Source | None = None, exact: bool = True
    ) -> None:
        """`send` gets each message at its time, and whether it is conducted clock. Time 0 is `start`.

        To be `exact` costs processor time, which is wasted if nobody listens to `send`.
        """
        self._send, self._source = send, source
        self._inbox: deque[tuple[float, bytes]] = deque()
        self._errands: deque[Callable[[Pump], None]] = deque()
        self._outbox: deque[Due] = deque()
        self._overflows = self._overflows_seen = 0
        self._sleeper = Sleeper(spins=exact)
        self._now_ms: Callable[[], float] | None = None
        self._closing = False

    def start(self, pump: Pump) -> None:
        pump.link.set_time(0.0)
        pump.link.wake, self._now_ms = self._sleeper.wake, pump.link.now_ms
        self._thread = Thread(target=self._run, args=(pump,), name="timing", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._sleeper.wake()
        if self._thread:
            self._thread.join(2)

    def receive(self, message: bytes) -> None:
        """Take input, from any thread, stamping it as it arrives."""
        if len(self._inbox) >= MAX_WAITING:
            self._overflows += 1
        elif self._now_ms:
            self._inbox.append((self._now_ms(), message))
            self._sleeper.wake()

    def ask(self, errand: Callable[[Pump], None]) -> None:
        """Have something done on the timing thread."""
        self._errands.append(errand)
        self._sleeper.wake()

    def silence(self, pump: Pump) -> None:
        """On the timing thread: release everything now, including what was about to be."""
        waiting = [message for _, message, is_clock in drain(self._outbox) if not is_clock]
        for message in [*(each for each in waiting if not midi.is_note_on(each)), *pump.silence()]:
            self._send(message, message[0] in midi.TRANSPORT)
            if pump.link.audible:
                pump.link.sound(pump.link.now_ms(), message)

    def _run(self, pump: Pump) -> None:
        be_prompt()
        try:
            while not self._closing:
                self._send_imminent(pump)
                self._work(pump)
                self._send_due(pump)
                pump.publish()
                self._wait(pump)
        finally:
            self.silence(pump)

    def _work(self, pump: Pump) -> None:
        now_ms = pump.link.now_ms()
        for time_ms, message in drain(self._inbox):
            pump.receive(time_ms, message)
            if self._outbox and self._outbox[0][0] <= pump.link.now_ms():
                self._send_due(pump)
        if self._source:
            for time_ms, message in self._source.take(now_ms):
                pump.receive(time_ms, message)
        if (overflows := self._overflows) != self._overflows_seen:
            pump.lost += overflows - self._overflows_seen
            self._overflows_seen = overflows
            pump.doubt_input()
        for errand in drain(self._errands):
            errand(pump)
        self._outbox += pump.advance(now_ms, pump.link.now_ms())

    def _send_due(self, pump: Pump) -> None:
        outbox, now_ms = self._outbox, pump.link.now_ms
        while outbox and (late_ms := now_ms() - outbox[0][0]) >= 0:
            _, message, is_clock = outbox.popleft()
            if late_ms > STALE_MS and midi.is_note_on(message):
                pump.lost += 1
                continue
            self._send(message, is_clock)
            if late_ms > LATE_MS:
                pump.count_late(1, late_ms)

    def _wait(self, pump: Pump) -> None:
        """Until there is input, work or output. Output is ready a margin ahead, so only sending is left."""
        margin_ms = pump.setup.margin_ms
        work_ms = min(pump.next_ms(), self._source.next_ms() if self._source else inf)
        work_ms = max(work_ms + margin_ms / 4, pump.known_ms + _LEAST_STEP_MS)  # gathers work into batches
        send_ms = self._outbox[0][0] if self._outbox else inf
        if not margin_ms:
            send_ms = min(send_ms, pump.due_ms())
        self._sleeper.wait(pump.link, work_ms, send_ms)

    def _send_imminent(self, pump: Pump) -> None:
        """Work has a margin in hand and a send has none, so what is nearly due goes first."""
        self._send_due(pump)
        until_ms = pump.link.now_ms() + pump.setup.margin_ms * _IMMINENT_SHARE
        while self._outbox and (send_ms := self._outbox[0][0]) < until_ms:
            self._sleeper.wait(pump.link, inf, send_ms)
            self._send_due(pump)
