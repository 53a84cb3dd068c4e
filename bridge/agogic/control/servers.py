"""The network's side of control: OSC, OSCQuery and the page, on one port."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext

from agogic.control.access import Access, reachable_host, sockets
from agogic.control.announce import announced
from agogic.control.options import ControlOptions
from agogic.control.osc import OscServer
from agogic.control.oscquery import OscQuery
from agogic.control.pages import Pages
from agogic.control.requests import Requests
from agogic.control.state import Surface
from agogic.control.web import WebServer
from agogic.engine.reports import Phrased
from agogic.engine.setup import Setup
from agogic.live.link import Link


class Servers:
    """Control thread. Its addresses never change, so any thread may read those."""

    def __init__(
        self,
        stack: ExitStack,
        options: ControlOptions,
        requests: Requests,
        link: Link,
        setup: Setup,
        wake: Callable[[], None],
    ) -> None:
        """`stack` closes the sockets. `wake` asks for `tick` to be called."""
        udp, self._tcp = stack.enter_context(sockets(options))
        bound_host = udp.getsockname()[0]
        self.port: int = udp.getsockname()[1]
        self._options, self._host = options, reachable_host(bound_host)
        self.address = f"[{self._host}]:{self.port}" if ":" in self._host else f"{self._host}:{self.port}"
        self._access = Access(options, bound_host)
        self._osc = OscServer(udp, requests, self._access, options.reply_port, wake, link.give_way)
        self._query = OscQuery(requests, options.name, self.port)
        self._pages = Pages(requests, link, setup, options)
        self._web = WebServer(self._access, self._pages, self._query, wake)
        self.surfaces: list[Surface] = [self._osc, self._query, self._pages]
        self._state = requests.state
        self._state.handle_phrasing(self._tell_phrasing)

    def url(self, page: str) -> str:
        token = f"?token={self._access.token}" if self._access.token else ""
        return f"http://{self.address}/{page}{token}"

    def announced(self) -> AbstractContextManager[object]:
        return announced(self._options.name, self._host, self.port) if self._options.mdns else nullcontext()

    async def start(self) -> None:
        await self._web.start(self._tcp)
        if self._options.song:
            self._pages.song.open(*self._options.song)

    async def stop(self) -> None:
        self._pages.song.close()
        await self._web.stop()

    def tick(self) -> bool:
        """Send what has changed. True while there is reason to tick again soon."""
        self._osc.tick()
        self._query.tick()
        self._pages.tick()
        return self._web.has_clients or self._osc.owes or self._state.settled.sends_phrasing

    def notify(self, text: str) -> None:
        self._pages.notify(text)

    def show_setup(self, setup: Setup) -> None:
        self._pages.show_setup(setup)

    def show_presets(self) -> None:
        self._pages.show_all()
        self._query.reshaped("/agogic/preset")

    def _tell_phrasing(self, phrased: Phrased, in_ms: float) -> None:
        name = f"phrasing/{phrased.name}"
        asyncio.get_running_loop().call_later(in_ms / 1000, self._osc.tell_all, name, phrased.value)
