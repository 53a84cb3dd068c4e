"""Starts and stops all of control. It runs on one thread of its own, apart from the timing path."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING, Self, TypeVar

from agogic.control.drawing import Drawn
from agogic.control.options import ControlOptions
from agogic.control.requests import Requests
from agogic.control.saved_state import SavedState
from agogic.control.selector import YieldingSelector
from agogic.control.servers import Servers
from agogic.control.state import ControlState
from agogic.control.ticker import Ticker
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.live.link import Link, drain
from agogic.models.parameters import Value
from agogic.presets.casting import Cast, cast_preset
from agogic.presets.library import is_path, load_named, load_preset
from agogic.presets.preset import Binding, Preset
from agogic.presets.watch import Watcher
from agogic.style.style import Style

if TYPE_CHECKING:
    from agogic.choices import Choices

_Result = TypeVar("_Result")


class Control:
    """A context manager. Once it is entered, any other thread may use it."""

    def __init__(
        self,
        choices: "Choices",
        link: Link,
        options: ControlOptions | None,
        bindings: tuple[Binding, ...] = (),
        program: str = "",
    ) -> None:
        """`bindings` and `program` are what was learned, and which of the preset's programs was playing.

        Without `options` there are no sockets.
        """
        self._first_program = program
        self._choices = choices
        self._link = link
        self._options = options
        self._first_bindings = bindings
        self._last_fault = ""
        self._servers: Servers | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            # Windows's own kind of loop cannot watch a plain socket.
            self._loop = asyncio.SelectorEventLoop(YieldingSelector(self._link))
            self._loop.set_exception_handler(self._fault)
            stack.callback(self._loop.close)
            self._open_state(stack)
            self._loop.run_until_complete(self._open_surfaces(stack))
            thread = Thread(target=self._loop.run_forever, name="control", daemon=True)
            thread.start()
            stack.callback(self._stop, thread)
            if self._servers:
                stack.enter_context(self._servers.announced())
            self._undo = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    @property
    def port(self) -> int:
        return self._servers.port if self._servers else 0

    @property
    def osc_address(self) -> str:
        return self._servers.address if self._servers else ""

    @property
    def page_url(self) -> str:
        return self._servers.url("") if self._servers else ""

    @property
    def study_url(self) -> str:
        return self._servers.url("study") if self._servers else ""

    @property
    def preset_name(self) -> str:
        return self._state.settled.preset.name

    @property
    def live(self) -> Mapping[str, Value]:
        return self._state.settled.live

    @property
    def bindings(self) -> tuple[Binding, ...]:
        """Those that were learned."""
        return self._state.learned

    @property
    def casts(self) -> tuple[Cast, ...]:
        return self._state.casts

    @property
    def drawn(self) -> Drawn:
        return self._state.drawn

    @property
    def ignored(self) -> int:
        """How many OSC messages were junk, or came from a sender that is not allowed."""
        return self._requests.ignored

    def messages(self) -> list[str]:
        """What the terminal has yet to show."""
        return drain(self._state.messages)

    def request(self, name: str, *arguments: object) -> None:
        """Do what the OSC message `/agogic/NAME` does. Raises `AgogicError` where that is ignored."""
        self._call(lambda: self._requests.request(name, arguments))

    def draw(self, drawn: Drawn) -> None:
        self._call(lambda: self._state.draw(drawn))

    def change_engine(self, setup: Setup, make: Callable[[Style], Engine]) -> Engine:
        """Go on with a new engine, which no thread drives yet. The old one's must have ended."""

        def change() -> Engine:
            self._link.attach(engine := make(self._state.style))
            self._state.tell_engine_again()
            self._requests.set_lead(setup.lead)
            if self._servers:
                self._servers.show_setup(setup)
            return engine

        return self._call(change)

    def saved(self) -> SavedState:
        def gather() -> SavedState:
            first, state = self._choices, self._state
            style = state.style
            return SavedState(
                first.preset,
                first.performance,
                first.live,
                style.preset.name,
                style.live,
                state.learned,
                state.morph_name,
                state.casts,
                first.casts,
                state.drawn,
            )

        return self._call(gather)

    def restore(self, saved: SavedState) -> None:
        def take_up() -> None:
            first = cast_preset(load_preset(saved.preset, saved.performance), saved.casts)
            at_hand = {"", first.name, *(each.name for each in first.programs.values())}
            for name in {saved.playing, saved.morph_target} - at_hand:
                load_named(name)  # if it is missing, nothing has been changed yet
            self._choices = replace(self._choices, preset=saved.preset, performance=saved.performance)
            self._watcher.recast(saved.casts)
            self._state.restore(saved, self._watch_first(), is_path(saved.preset))

        self._call(take_up)

    def _call(self, work: Callable[[], _Result]) -> _Result:
        """Have the control thread do `work`, and wait until the engine has been told."""

        async def run() -> _Result:
            self._state.tick()
            result = work()
            self._state.tick()
            return result

        return asyncio.run_coroutine_threadsafe(run(), self._loop).result()

    def _open_state(self, stack: ExitStack) -> None:
        soon: Callable[..., object] = self._loop.call_soon_threadsafe
        self._watcher = Watcher(
            on_preset=lambda preset: soon(self._state.reloaded, preset),
            on_error=lambda error: soon(self._state.failed, error),
            on_names=lambda names: soon(self._show_presets),
            casts=self._choices.casts,
        )
        first = self._choices
        self._state = ControlState(
            self._watch_first(),
            first.live,
            self._link,
            self._watch,
            is_path(first.preset),
            first.performance,
            first.casts,
            self._watcher.recast,
        )
        self._requests = Requests(self._state, first.setup.lead)
        if self._first_bindings:
            self._state.bind(self._first_bindings)
        self._state.resume(self._first_program)
        stack.enter_context(self._watcher)

    def _watch_first(self) -> Preset:
        return self._watcher.load(self._choices.preset, self._choices.performance)

    def _watch(self, name: str) -> Preset:
        if name and name.lower() == self._state.first_file.lower():
            return self._watch_first()
        return self._watcher.load_named(name)

    async def _open_surfaces(self, stack: ExitStack) -> None:
        ticker = Ticker(self._tick)
        if self._options:
            self._servers = Servers(
                stack, self._options, self._requests, self._link, self._choices.setup, ticker.wake
            )
            self._state.attach(self._servers.surfaces, self._servers.notify)
            await self._servers.start()
        self._state.attach([ticker])

    def _tick(self) -> bool:
        self._state.tick()
        busy = self._servers.tick() if self._servers else False
        return busy or self._state.queue.waiting

    def _show_presets(self) -> None:
        if self._servers:
            self._servers.show_presets()

    def _fault(self, loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
        """A fault in control costs one line, and the music goes on."""
        fault = f"control: {context.get('exception') or context['message']!r}"
        if fault != self._last_fault:
            self._last_fault = fault
            self._state.messages.append(fault)

    def _stop(self, thread: Thread) -> None:
        try:
            if self._servers:  # while the thread lives: from Python 3.14 its tasks cannot be found after
                asyncio.run_coroutine_threadsafe(self._servers.stop(), self._loop).result()
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            thread.join()
