"""The only way between the engine's thread and the others. The engine's never waits here."""

from collections import deque
from collections.abc import Callable
from math import inf
from time import perf_counter, sleep
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from agogic.engine.commands import Command
from agogic.engine.reports import Notice, Played, Report, Status

if TYPE_CHECKING:
    from agogic.engine.engine import Engine

MAX_COMMANDS, MAX_NOTICES, MAX_HEARD = 1024, 64, 8192
_SEND_MS = 0.2  # for the send itself

_Item = TypeVar("_Item")


class Health(NamedTuple):
    """How the ports are doing."""

    late_events: int = 0  # sent after their time
    worst_late_ms: float = 0.0
    dropouts: int = 0  # times that the MIDI system passed us over
    lost: int = 0  # messages that were stale, muted, or found a port's queue full
    control_lost: int = 0  # commands, notices and heard messages that found their queue full
    overloaded: bool = False
    fault: str = ""  # a few words, for as long as something keeps the notes from flowing


class LiveStatus(NamedTuple):
    engine: Status
    health: Health


class Link:
    """The first methods are for any other thread, and the rest for the engine's thread."""

    def __init__(self, engine: "Engine") -> None:
        self.audible = False  # whether the output is kept for `heard`
        self.overflows = 0
        self._commands: deque[Command] = deque()
        self._notices: deque[Report] = deque()
        self._heard: deque[tuple[float, bytes]] = deque()
        self._origin_s = perf_counter()
        self.attach(engine)

    def attach(self, engine: "Engine") -> None:
        """Lead to this engine from now on. No engine's thread may be running."""
        self.status = LiveStatus(engine.status(0.0), Health())  # replaced some twenty times a second
        self.sending_ms = -inf  # the latest send for which the engine's thread has stayed awake
        self.wake: Callable[[], None] = lambda: None  # rouses a backend that sleeps
        self.trace = engine.trace  # whether to keep the notes for `played`
        self._reports, self._played = engine.reports, engine.played

    def send(self, command: Command) -> bool:
        """Hand a command to the engine. False if too many are waiting."""
        taken = self._offer(self._commands, command, MAX_COMMANDS)
        self.wake()
        return taken

    def notify(self, text: str) -> None:
        """Tell the user something, by way of `reports`."""
        self._offer(self._notices, Notice(text), MAX_NOTICES)

    def listen(self, wanted: bool) -> None:
        self.audible = wanted

    def reports(self) -> list[Report]:
        return drain(self._notices) + drain(self._reports)

    def played(self) -> list[Played]:
        return drain(self._played)

    def heard(self) -> list[tuple[float, bytes]]:
        """What was sent out, each with its time, which may still lie a little ahead."""
        return drain(self._heard)

    def now_ms(self) -> float:
        """The present on the engine's time scale."""
        return (perf_counter() - self._origin_s) * 1000

    def give_way(self) -> None:
        """Sleep through a send that is about to happen, which would otherwise wait for the interpreter."""
        if (left_ms := self.sending_ms + _SEND_MS - self.now_ms()) > 0:
            sleep(left_ms / 1000)

    # The rest is for the engine's thread.

    def commands(self) -> list[Command]:
        return drain(self._commands)

    def publish(self, status: LiveStatus) -> None:
        self.status = status

    def wake_by(self, wake: Callable[[], None]) -> None:
        self.wake = wake

    def expect_send(self, time_ms: float) -> None:
        self.sending_ms = time_ms

    def sound(self, time_ms: float, message: bytes) -> None:
        self._offer(self._heard, (time_ms, message), MAX_HEARD)

    def set_time(self, now_ms: float) -> None:
        """Keep `now_ms` in step with a MIDI system that has a clock of its own."""
        self._origin_s = perf_counter() - now_ms / 1000

    def _offer(self, queue: deque[_Item], item: _Item, limit: int) -> bool:
        if len(queue) >= limit:
            self.overflows += 1
            return False
        queue.append(item)
        return True


def drain(queue: deque[_Item]) -> list[_Item]:
    """Take what is in a queue now. There may be other writers, but only one reader."""
    return [queue.popleft() for _ in range(len(queue))]
