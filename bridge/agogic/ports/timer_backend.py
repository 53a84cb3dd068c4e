"""The engine on a thread of its own, for ports that send at once and so leave the timing to us."""

from collections import deque
from collections.abc import Callable, Iterable
from math import inf
from threading import Thread
from typing import Protocol

from agogic import midi
from agogic.live.link import drain
from agogic.live.runner import Due, Runner
from agogic.midi import STALE_MS
from agogic.ports.backend import Backend
from agogic.ports.sleeper import Sleeper
from agogic.ports.thread_priority import be_prompt

MAX_WAITING = 65_536
LATE_MS = 2.0
_IMMINENT_SHARE = 1 / 3  # of the margin
_LEAST_STEP_MS = 0.05


class Source(Protocol):
    """Input that is known in advance, such as a file. It is read on the timing thread."""

    def next_ms(self) -> float: ...

    def take(self, until_ms: float) -> Iterable[tuple[float, bytes]]: ...


class TimerBackend(Backend):
    """Any thread may hand it input; the engine's thread runs the loop."""

    def __init__(
        self, send: Callable[[bytes, bool], None], source: Source | None = None, exact: bool = True
    ) -> None:
        """`send` gets each message at its time, and whether it is conducted clock. Time 0 is `start`.

        To be `exact` costs processor time, which is wasted if nobody listens to `send`.
        """
        self._send, self._source = send, source
        self._inbox: deque[tuple[float, bytes]] = deque()
        self._errands: deque[Callable[[Runner], None]] = deque()
        self._outbox: deque[Due] = deque()
        self._overflows = self._overflows_seen = 0
        self._sleeper = Sleeper(spins=exact)
        self._now_ms: Callable[[], float] | None = None
        self._closing = False

    def start(self, runner: Runner) -> None:
        runner.link.set_time(0.0)
        runner.link.wake_by(self._sleeper.wake)
        self._now_ms = runner.link.now_ms
        self._thread = Thread(target=self._run, args=(runner,), name="timing", daemon=True)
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

    def ask(self, errand: Callable[[Runner], None]) -> None:
        """Have something done on the timing thread."""
        self._errands.append(errand)
        self._sleeper.wake()

    def silence(self, runner: Runner) -> None:
        """On the timing thread: release everything now, including what was about to be."""
        waiting = [message for _, message, is_clock in drain(self._outbox) if not is_clock]
        for message in [*(each for each in waiting if not midi.is_note_on(each)), *runner.silence()]:
            self._send(message, message[0] in midi.TRANSPORT)
            if runner.link.audible:
                runner.link.sound(runner.link.now_ms(), message)

    def _run(self, runner: Runner) -> None:
        be_prompt()
        try:
            while not self._closing:
                self._send_imminent(runner)
                self._work(runner)
                self._send_due(runner)
                runner.publish()
                self._wait(runner)
        finally:
            self.silence(runner)

    def _work(self, runner: Runner) -> None:
        now_ms = runner.link.now_ms()
        for time_ms, message in drain(self._inbox):
            runner.receive(time_ms, message)
            if self._outbox and self._outbox[0][0] <= runner.link.now_ms():
                self._send_due(runner)
        if self._source:
            for time_ms, message in self._source.take(now_ms):
                runner.receive(time_ms, message)
        if (overflows := self._overflows) != self._overflows_seen:
            runner.count_lost(overflows - self._overflows_seen)
            self._overflows_seen = overflows
            runner.doubt_input()
        for errand in drain(self._errands):
            errand(runner)
        self._outbox += runner.advance(now_ms, runner.link.now_ms())

    def _send_due(self, runner: Runner) -> None:
        outbox, now_ms = self._outbox, runner.link.now_ms
        while outbox and (late_ms := now_ms() - outbox[0][0]) >= 0:
            _, message, is_clock = outbox.popleft()
            if late_ms > STALE_MS and midi.is_note_on(message):
                runner.count_lost(1)
                continue
            self._send(message, is_clock)
            if late_ms > LATE_MS:
                runner.count_late(1, late_ms)

    def _wait(self, runner: Runner) -> None:
        """Until there is input, work or output. Output is ready a margin ahead, so only sending is left."""
        margin_ms = runner.setup.margin_ms
        work_ms = min(runner.next_ms(), self._source.next_ms() if self._source else inf)
        work_ms = max(work_ms + margin_ms / 4, runner.known_ms + _LEAST_STEP_MS)  # gathers work into batches
        send_ms = self._outbox[0][0] if self._outbox else inf
        if not margin_ms:
            send_ms = min(send_ms, runner.due_ms())
        self._sleeper.wait(runner.link, work_ms, send_ms)

    def _send_imminent(self, runner: Runner) -> None:
        """Work has a margin in hand and a send has none, so what is nearly due goes first."""
        self._send_due(runner)
        until_ms = runner.link.now_ms() + runner.setup.margin_ms * _IMMINENT_SHARE
        while self._outbox and (send_ms := self._outbox[0][0]) < until_ms:
            self._sleeper.wait(runner.link, inf, send_ms)
            self._send_due(runner)
