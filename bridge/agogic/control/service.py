"""Starts and stops all of control. It runs on one thread of its own, apart from the timing path."""

import asyncio
import socket
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from threading import Thread
from typing import TYPE_CHECKING, Self

from agogic.control.access import Gate, reachable_host, sockets
from agogic.control.announce import announced
from agogic.control.console import Console
from agogic.control.courtesy import CourteousSelector
from agogic.control.desk import Desk
from agogic.control.options import ControlOptions
from agogic.control.osc import OscServer
from agogic.control.oscquery import OscQuery
from agogic.control.pages import Pages
from agogic.control.ticker import Ticker
from agogic.control.web import WebServer
from agogic.models.parameters import Value
from agogic.ports.link import Link, drain
from agogic.presets.library import is_path
from agogic.presets.preset import Binding, Preset
from agogic.presets.watch import Watcher

if TYPE_CHECKING:
    from agogic.cli.options import Choices


class Control:
    """A context manager. Once it is entered, any thread may read its attributes and `messages`."""

    port: int
    osc_address: str
    page_url: str
    study_url: str

    def __init__(
        self,
        choices: "Choices",
        link: Link,
        options: ControlOptions,
        bindings: tuple[Binding, ...] = (),
        program: str = "",
    ) -> None:
        """`bindings` and `program` are what was learned, and which of the preset's programs was playing."""
        self._first_program = program
        self._choices = choices
        self._link = link
        self._options = options
        self._first_bindings = bindings
        self._last_fault = ""

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            udp, tcp = stack.enter_context(sockets(self._options))
            bound_host, self.port = udp.getsockname()[:2]
            gate, host = Gate(self._options, bound_host), reachable_host(bound_host)
            self.osc_address = f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}"
            token = f"?token={gate.token}" if gate.token else ""
            self.page_url = f"http://{self.osc_address}/{token}"
            self.study_url = f"http://{self.osc_address}/study{token}"

            # Windows's own kind of loop cannot watch a plain socket.
            self._loop = asyncio.SelectorEventLoop(CourteousSelector(self._link))
            self._loop.set_exception_handler(self._fault)
            stack.callback(self._loop.close)
            self._open_desk(stack)
            self._loop.run_until_complete(self._open_servers(udp, tcp, gate))
            thread = Thread(target=self._loop.run_forever, name="control", daemon=True)
            thread.start()
            stack.callback(self._stop, thread)
            if self._options.mdns:
                stack.enter_context(announced(self._options.name, host, self.port))
            self._undo = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    @property
    def preset_name(self) -> str:
        return self._desk.settled.preset.name

    @property
    def live(self) -> Mapping[str, Value]:
        return self._desk.settled.live

    @property
    def bindings(self) -> tuple[Binding, ...]:
        """Those that were learned."""
        return self._desk.learned

    @property
    def ignored(self) -> int:
        """How many OSC messages were junk, or came from a sender that is not allowed."""
        return self._console.ignored

    def messages(self) -> list[str]:
        """What the terminal has yet to show."""
        return drain(self._desk.messages)

    def _open_desk(self, stack: ExitStack) -> None:
        soon: Callable[..., object] = self._loop.call_soon_threadsafe
        watcher = Watcher(
            on_preset=lambda preset: soon(self._desk.reloaded, preset),
            on_error=lambda error: soon(self._desk.failed, error),
            on_names=lambda names: soon(self._show_presets),
        )
        preset = watcher.load(self._choices.preset, self._choices.performance)

        def follow(name: str) -> Preset:
            if name and name.lower() == self._desk.first_file.lower():
                return watcher.load(self._choices.preset, self._choices.performance)
            return watcher.load_named(name)

        self._desk = Desk(preset, self._choices.live, self._link, follow)
        self._desk.first_file = preset.name if is_path(self._choices.preset) else ""
        self._desk.performance = self._choices.performance
        self._console = Console(self._desk, self._choices.setup.lead)
        if self._first_bindings:
            self._desk.bind(self._first_bindings)
        self._desk.resume(self._first_program)
        stack.enter_context(watcher)

    async def _open_servers(self, udp: socket.socket, tcp: socket.socket, gate: Gate) -> None:
        ticker = Ticker(self._tick)
        self._osc = OscServer(
            udp, self._console, gate, self._options.reply_port, ticker.wake, self._link.give_way
        )
        self._query = OscQuery(self._console, self._options.name, self.port)
        self._pages = Pages(self._console, self._link, self._choices.setup, self._options)
        self._desk.surfaces += [self._osc, self._query, self._pages, ticker]
        self._desk.on_notice = self._pages.notify
        self._web = WebServer(gate, self._pages, self._query, ticker.wake)
        await self._web.start(tcp)

    def _tick(self) -> bool:
        self._desk.tick()
        self._osc.tick()
        self._query.tick()
        self._pages.tick()
        return self._web.has_clients or self._osc.owes or self._desk.courier.waiting

    def _show_presets(self) -> None:
        self._pages.show_all()
        self._query.reshaped("/agogic/preset")

    def _fault(self, loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
        """A fault in control costs one line, and the music goes on."""
        fault = f"control: {context.get('exception') or context['message']!r}"
        if fault != self._last_fault:
            self._last_fault = fault
            self._desk.messages.append(fault)

    def _stop(self, thread: Thread) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        thread.join()
        self._loop.run_until_complete(self._web.stop())
