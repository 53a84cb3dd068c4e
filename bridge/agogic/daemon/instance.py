"""One engine with its ports and its control state. A process may have several."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Self

from agogic.choices import Choices
from agogic.clock.follower import Follower
from agogic.clock.timeline import Timeline
from agogic.control.options import ControlOptions
from agogic.control.saved_state import SavedState
from agogic.control.service import Control
from agogic.engine.commands import Reset
from agogic.engine.engine import Engine
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.setup import Setup
from agogic.engine.shaping.conductor import Conductor
from agogic.errors import AgogicError
from agogic.live.link import Link
from agogic.live.runner import Runner
from agogic.models.table import models
from agogic.ports.backend import Backend
from agogic.presets.preset import Binding


class Instance:
    """The music flows from `start` to `close`, or within `with`. It touches nothing of the process's.

    Any thread but its own two, the engine's and the control thread, may call it.
    """

    def __init__(
        self,
        choices: Choices,
        backend: Backend,
        options: ControlOptions | None = None,
        timeline: Timeline | None = None,
        known: KnownPart | None = None,
        bindings: tuple[Binding, ...] = (),
        program: str = "",
    ) -> None:
        """Without `options` it opens no sockets. By default it conducts in lead, and otherwise follows."""
        for model in models().values():  # any may be switched on in mid-phrase
            model.prepare()
        self.backend, self.setup = backend, backend.fit(choices.setup)
        timeline = timeline or (Conductor() if self.setup.lead else Follower())
        engine = Engine(self.setup, choices.style(), timeline, known)
        self.link = Link(engine)
        self.control = Control(replace(choices, setup=self.setup), self.link, options, bindings, program)
        self._runner = Runner(engine, self.setup, timeline, self.link)
        self._known = known
        self._undo = ExitStack()

    def start(self) -> None:
        with ExitStack() as stack:
            stack.enter_context(self.control)
            stack.callback(lambda: self.backend.close())
            self.backend.start(self._runner)
            self._undo = stack.pop_all()

    def rebuild(self, setup: Setup, open_ports: Callable[[], Backend], timeline: Timeline) -> None:
        """Release every note, and go on with new ports and a new engine. Control and its pages stay.

        If this raises, the instance has no ports until it is called again.
        """
        self.backend.close()
        self.backend = open_ports()
        self.setup = setup = self.backend.fit(setup)
        engine = self.control.change_engine(setup, lambda style: Engine(setup, style, timeline, self._known))
        self._runner = Runner(engine, setup, timeline, self.link)
        self.backend.start(self._runner)

    def reset(self) -> None:
        """Release every note and forget the music so far. The preset and the values stay."""
        if not self.link.send(Reset()):
            raise AgogicError("too many commands are waiting")

    def save(self) -> bytes:
        """The preset, the values set by hand and the learned bindings."""
        return self.control.saved().encode()

    def restore(self, data: bytes) -> None:
        """Take up what any instance has saved. If that raises `AgogicError`, it plays on as it did."""
        self.control.restore(SavedState.decode(data))

    def close(self) -> None:
        """Release every note, and give up the ports and sockets. It may be called again."""
        self._undo.close()
        self.backend.close()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
