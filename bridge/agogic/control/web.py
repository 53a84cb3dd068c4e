"""HTTP and WebSocket on one port: the page, the study and OSCQuery."""

import asyncio
import logging
import socket
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, unquote
from weakref import WeakSet

from websockets.asyncio.server import ServerConnection, serve
from websockets.datastructures import Headers
from websockets.http11 import Request, Response

from agogic.control.access import Access
from agogic.control.oscquery import OscQuery
from agogic.control.pages import Pages
from agogic.control.song_requests import SONG_ROUTES
from agogic.control.websocket import WebSocket, as_json

MAX_CLIENTS = 16
_MAX_MESSAGE_BYTES = 16_384
_STOP_S = 1.0
_FOLDER = Path(__file__).parent / "page"
_ASSET_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_PAGE_SOCKET, _STUDY_SOCKET, _QUERY_SOCKET = "/page/socket", "/study/socket", "/"
_GUARDS = {
    "Cache-Control": "no-store",
    "Connection": "close",
    "Content-Security-Policy": "default-src 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class _Target(NamedTuple):
    path: str
    token: str
    attribute: str  # what OSCQuery is asked for


class WebServer:
    """Control thread."""

    def __init__(self, access: Access, pages: Pages, query: OscQuery, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._access = access
        self._pages = pages
        self._query = query
        self._clients: set[ServerConnection] = set()
        self._connections: WeakSet[ServerConnection] = WeakSet()  # those not yet answered too
        # A request can only name a file that is listed here.
        self._assets = {
            f"/page/{file.name}": file for file in _FOLDER.iterdir() if file.suffix in _ASSET_TYPES
        }

    @property
    def has_clients(self) -> bool:
        return bool(self._clients)

    async def start(self, tcp: socket.socket) -> None:
        silent = logging.Logger("web", logging.CRITICAL)  # a stray client must not fill the terminal
        self._server = await serve(
            self._converse,
            sock=tcp,
            process_request=self._answer,
            create_connection=self._connect,  # type: ignore[arg-type]
            compression=None,
            server_header=None,
            max_size=_MAX_MESSAGE_BYTES,
            logger=silent,
        )

    async def stop(self) -> None:
        """Hang up on everyone. A polite close would wait for a browser that has gone."""
        self._server.server.close()
        for connection in list(self._connections):
            connection.transport.abort()
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=_STOP_S)

    def _connect(self, *arguments: Any, **options: Any) -> ServerConnection:
        connection = ServerConnection(*arguments, **options)
        self._connections.add(connection)
        return connection

    def _answer(self, connection: ServerConnection, request: Request) -> Response | None:
        """A response, or None to go on and open a WebSocket."""
        headers, target = request.headers, _target(request)
        hosts, origins = headers.get_all("Host"), headers.get_all("Origin")
        if len(hosts) != 1 or not self._access.admits_site(hosts[0], origins):
            return _text(HTTPStatus.FORBIDDEN, "Open the link that agogic printed.")
        if getattr(request, "method", "GET") != "GET":
            return _text(HTTPStatus.METHOD_NOT_ALLOWED, "Values are set by OSC.")
        if target.path in self._assets:
            return _file(self._assets[target.path])
        upgrading = "Upgrade" in headers and "websocket" in str(headers.get_all("Upgrade")).lower()
        page = None if upgrading else _page_for(target, headers)
        only_query = page is None and target.path not in (_PAGE_SOCKET, _STUDY_SOCKET, *SONG_ROUTES)
        listed = only_query and self._access.lists(connection.remote_address[0])
        if not listed and not self._access.admits_token(target.token):
            return _text(HTTPStatus.FORBIDDEN, "This needs the token: open the link that agogic printed.")
        if upgrading:
            return self._refusal_of_socket(target)
        if page:
            return _file(_FOLDER / page)
        if target.path in SONG_ROUTES:
            content = self._pages.song_requests.content(target.path)
            if content is None:
                return _text(HTTPStatus.NOT_FOUND, "No song is open.")
            return _response(HTTPStatus.OK, SONG_ROUTES[target.path], content)
        status, node = self._query.get(target.path, target.attribute)
        if node is None:
            return _text(status, "" if status is HTTPStatus.NO_CONTENT else status.phrase)
        return _response(status, "application/json", as_json(node).encode())

    def _refusal_of_socket(self, target: _Target) -> Response | None:
        if target.path not in (_PAGE_SOCKET, _STUDY_SOCKET, _QUERY_SOCKET):
            return _text(HTTPStatus.NOT_FOUND, HTTPStatus.NOT_FOUND.phrase)
        if len(self._clients) >= MAX_CLIENTS:
            return _text(HTTPStatus.SERVICE_UNAVAILABLE, f"{MAX_CLIENTS} clients are connected already.")
        return None

    async def _converse(self, connection: ServerConnection) -> None:
        assert connection.request
        path, client = _target(connection.request).path, WebSocket(connection)
        self._clients.add(connection)
        self._wake()
        try:
            if path == _PAGE_SOCKET:
                await self._pages.serve(client)
            elif path == _STUDY_SOCKET:
                await self._pages.serve_study(client)
            else:
                await self._query.serve(client, self._access.admits_osc(connection.remote_address[0]))
        finally:
            self._clients.discard(connection)


def _target(request: Request) -> _Target:
    path, _, query = request.path.partition("?")
    fields = dict(parse_qsl(query, keep_blank_values=True))
    return _Target(unquote(path), fields.pop("token", ""), next(iter(fields), ""))


def _page_for(target: _Target, headers: Headers) -> str | None:
    """The root is also OSCQuery's. A browser gets the page there, because it asks for HTML."""
    if target.path == "/study":
        return "study.html"
    browsing = "text/html" in str(headers.get_all("Accept")) and not target.attribute.isupper()
    return "index.html" if target.path == "/" and (browsing or target.attribute == "HTML") else None


def _file(path: Path) -> Response:
    return _response(HTTPStatus.OK, _ASSET_TYPES.get(path.suffix, "text/html"), path.read_bytes())


def _text(status: HTTPStatus, text: str) -> Response:
    return _response(status, "text/plain", text.encode())


def _response(status: HTTPStatus, media_type: str, body: bytes) -> Response:
    charset = "" if media_type.startswith("audio/") else "; charset=utf-8"
    headers = {"Content-Type": media_type + charset, "Content-Length": str(len(body)), **_GUARDS}
    return Response(status.value, status.phrase, Headers(headers), body)
