"""The process around one instance, for `run`, `open` and `demo`: its signals, terminal and interpreter."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from math import inf
from time import monotonic, sleep
from typing import Self

from agogic.choices import Choices
from agogic.clock.timeline import Timeline
from agogic.control.options import ControlOptions
from agogic.daemon.instance import Instance
from agogic.daemon.python_tuning import tuned_python
from agogic.daemon.status_text import status_line
from agogic.daemon.terminal import Terminal
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.ports.backend import Backend
from agogic.presets.preset import Binding

_TICK_S = 0.2
_LOG_S = 10.0  # where there is no screen, the least time between two status lines
_SWITCH_S = 0.0002  # how long another thread may keep the engine's waiting


class Daemon:
    """A context manager: once it is entered the music flows, and leaving it releases every note.

    Main thread.
    """

    def __init__(
        self,
        choices: Choices,
        backend: Backend,
        options: ControlOptions,
        timeline: Timeline | None = None,
        known: KnownPart | None = None,
        bindings: tuple[Binding, ...] = (),
        program: str = "",
    ) -> None:
        self.instance = Instance(choices, backend, options, timeline, known, bindings, program)
        self.link, self.control = self.instance.link, self.instance.control
        self.stopping = False

    @property
    def setup(self) -> Setup:
        return self.instance.setup

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(self._stopped_by_signals())
            self._terminal = Terminal()
            stack.callback(self._terminal.close)
            self._collector = stack.enter_context(tuned_python(_SWITCH_S))
            stack.enter_context(self.instance)
            self._undo = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def say(self, *lines: str) -> None:
        for line in lines:
            self._terminal.say(line)

    def announce(self) -> None:
        """Print the ready line, the ports and the addresses."""
        self.say(f"agogic is ready, playing {self.control.preset_name}", *self.instance.backend.describe())
        self.say(f"OSC       {self.control.osc_address} (UDP)", f"page      {self.control.page_url}")

    def serve(self, seconds: float = inf, until: Callable[[], object] = lambda: False) -> None:
        """Show messages and the status until a signal, the end of the time, or `until` holds."""
        start_s = logged_s = monotonic()
        logged_notes = 0
        while not (self.stopping or until()) and (left_s := start_s + seconds - monotonic()) > 0:
            sleep(min(_TICK_S, left_s))
            if not self.instance.backend.alive():
                raise AgogicError("internal error: the timing thread has ended")
            self.say(*self.control.messages())
            status = self.link.status
            self._collector.see(status.engine.notes_in)
            if self._terminal.is_screen:
                self._terminal.show(status_line(status, self.control.preset_name))
            elif status.engine.notes_in != logged_notes and monotonic() - logged_s > _LOG_S:
                logged_notes, logged_s = status.engine.notes_in, monotonic()
                self.say(status_line(status, self.control.preset_name))
        self.say(*self.control.messages(), status_line(self.link.status, self.control.preset_name))

    @contextmanager
    def _stopped_by_signals(self) -> Iterator[None]:
        def stop(*_: object) -> None:
            self.stopping = True

        names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
        numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
            numbers.remove(signal.SIGHUP)  # started by nohup
        before = {number: signal.signal(number, stop) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
