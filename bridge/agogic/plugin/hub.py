"""One address for all instances: a page that lists them, and an OSC route to each."""

import re
import socket
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from html import escape
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from math import inf
from pathlib import Path
from selectors import EVENT_READ, DefaultSelector
from string import Template
from threading import Event, Thread
from time import monotonic
from typing import Self

from agogic.control.access import Access, sockets
from agogic.control.options import LOOPBACK, ControlOptions
from agogic.control.packets import MAX_PACKET_BYTES, requests_in
from agogic.errors import AgogicError
from agogic.plugin.session import PluginSession

HUB_PORT = 9439
EVERY_TRACK = "all"
_TICK_S, _REQUEST_S, _BETWEEN_OPENINGS_S = 0.2, 2.0, 2.0
_MAX_REQUESTS = 16
_PAGE = Path(__file__).with_name("hub.html")
_GUARDS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
}


def osc_name(text: str) -> str:
    """A name as it stands in an OSC address."""
    return re.sub(r"[\W_]+", "-", text.lower()).strip("-")


class Hub:
    """A context manager with a thread of its own, and one for each request. Any may call `open_page`."""

    def __init__(self, sessions: Callable[[], Sequence[PluginSession]]) -> None:
        self._sessions = sessions
        self._access = Access(ControlOptions(), LOOPBACK)
        self._stopping = Event()
        self._requests: set[socket.socket] = set()
        self._opened_s = -inf
        self._ignored = 0

    def __enter__(self) -> Self:
        self._undo = stack = ExitStack()
        try:
            udp, tcp = stack.enter_context(sockets(ControlOptions(port=HUB_PORT)))
        except AgogicError:
            udp, tcp = stack.enter_context(sockets(ControlOptions(port=0)))
        self.port: int = udp.getsockname()[1]
        thread = Thread(target=self._run, args=(udp, tcp), name="hub", daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(self._stopping.set)
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def open_page(self) -> None:
        """A host may pass one press on twice."""
        if monotonic() - self._opened_s > _BETWEEN_OPENINGS_S:
            self._opened_s = monotonic()
            Thread(target=webbrowser.open, args=(f"http://{LOOPBACK}:{self.port}/",), daemon=True).start()

    def _run(self, udp: socket.socket, tcp: socket.socket) -> None:
        tcp.setblocking(False)
        with DefaultSelector() as selector:
            selector.register(udp, EVENT_READ, lambda: self._route(udp.recv(MAX_PACKET_BYTES + 1)))
            selector.register(tcp, EVENT_READ, lambda: self._accept(tcp))
            while not self._stopping.is_set():
                for key, _ in selector.select(_TICK_S):
                    with suppress(OSError):
                        key.data()

    def _route(self, packet: bytes) -> None:
        """`/agogic/track/NAME/REST` is `/agogic/REST` for each instance with that track or player."""
        for request in requests_in(packet):
            address, arguments = request or ("", ())
            match = re.fullmatch(r"track/([^/]+)/(.+)", address)
            reached = [each for each in self._sessions() if match and osc_name(match[1]) in _names(each)]
            self._ignored += not reached
            for session in reached:
                if match:
                    session.request(match[2], arguments)

    def _accept(self, tcp: socket.socket) -> None:
        connection, _ = tcp.accept()
        if len(self._requests) >= _MAX_REQUESTS:
            connection.close()
            return
        self._requests.add(connection)
        Thread(target=self._answer, args=(connection,), name="hub request", daemon=True).start()

    def _answer(self, connection: socket.socket) -> None:
        access, page = self._access, self._page

        class Handler(BaseHTTPRequestHandler):
            timeout = _REQUEST_S

            def do_GET(self) -> None:
                if not access.admits_site(self.headers.get("Host", ""), self.headers.get_all("Origin", [])):
                    self.send_error(HTTPStatus.FORBIDDEN)
                elif self.path != "/":
                    self.send_error(HTTPStatus.NOT_FOUND)
                else:
                    self.send_response(HTTPStatus.OK)
                    for header in {"Content-Type": "text/html; charset=utf-8", **_GUARDS}.items():
                        self.send_header(*header)
                    self.end_headers()
                    self.wfile.write(page().encode(errors="replace"))

            def log_message(self, *_: object) -> None:
                pass

        try:
            with connection, suppress(OSError):
                Handler(connection, (LOOPBACK, 0), None)  # type: ignore[arg-type]
        finally:
            self._requests.discard(connection)

    def _page(self) -> str:
        sessions = sorted(self._sessions(), key=lambda each: (each.host, each.track.lower(), each.player))
        ignored = f"{self._ignored} OSC messages have reached no instance." if self._ignored else ""
        rows = "\n".join(map(_row, sessions)) or '<tr><td colspan="5">No instance is playing.</td></tr>'
        return Template(_PAGE.read_text("utf-8")).substitute(rows=rows, port=self.port, ignored=ignored)


def _names(session: PluginSession) -> tuple[str, ...]:
    return osc_name(session.track), osc_name(session.player), EVERY_TRACK


def _row(session: PluginSession) -> str:
    name, preset, notes, instance = (
        escape(session.track or f"Player {session.player}"),
        "",
        "",
        session.instance,
    )
    if instance:
        name = f'<a href="{escape(instance.control.page_url)}" target="_blank">{name}</a>'
        preset, notes = escape(instance.control.preset_name), str(instance.link.status.engine.notes_out)
    route = f"/agogic/track/{osc_name(session.track) or osc_name(session.player)}/…"
    messages = "".join(f"<p>{escape(message)}</p>" for message in list(session.messages))
    cells = (preset, escape(session.player), notes, f"<code>{escape(route)}</code>")
    head = f'<th scope="row">{name} <small>{escape(session.host)}</small>{messages}</th>'
    return f"<tr>{head}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
