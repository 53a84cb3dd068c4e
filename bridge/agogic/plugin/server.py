"""The daemon of the plug-ins: one process for all instances in all hosts, which ends after the last."""

import os
import secrets
import signal
import socket
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path
from threading import Event, Thread
from time import monotonic

from agogic.control.options import LOOPBACK
from agogic.daemon.python_tuning import PauseCollector, tuned_python
from agogic.models.table import models
from agogic.plugin.address import DaemonAddress, published
from agogic.plugin.hub import Hub
from agogic.plugin.knobs import signature
from agogic.plugin.session import PluginSession, read_greeting
from agogic.plugin.wire import BadRecordError, PluginSocket, RecordKind, packed

MAX_INSTANCES = 128
LINGER_S = 5.0  # a host that reloads a project need not wait for a new daemon
_MAX_STRANGERS = 64  # connections that have yet to show the token
_HELLO_S, _GREETING_S = 2.0, 30.0
_TICK_S = 0.2
_SWITCH_S = 0.001  # how long one instance may keep the others waiting
_MAX_TOKEN_BYTES = 128


def serve(folder: Path) -> None:
    for model in models().values():
        model.prepare()
    _allow_many_files()
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    with tuned_python(_SWITCH_S) as collector:
        PluginServer(folder).run(stopping, collector)


def _allow_many_files() -> None:
    """An instance has about a dozen open, and macOS starts a program with room for 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 32 * MAX_INSTANCES), hard))


class PluginServer:
    """`run` accepts, and each connection has a thread of its own."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._token, self._countersign = secrets.token_hex(16), secrets.token_hex(16)
        self._sessions: dict[int, PluginSession] = {}  # by ticket
        self._strangers: set[socket.socket] = set()
        self._tickets = count(1)
        self._hub = Hub(lambda: list(self._sessions.values()))
        self._needed_s = monotonic()

    def run(self, stopping: Event, collector: PauseCollector) -> None:
        with socket.create_server((LOOPBACK, 0), backlog=2 * MAX_INSTANCES) as listener, self._hub as hub:
            listener.settimeout(_TICK_S)
            port = listener.getsockname()[1]
            address = DaemonAddress(port, self._token, self._countersign, hub.port, os.getpid())
            with published(self._folder, address):
                while not stopping.is_set() and monotonic() - self._needed_s < LINGER_S:
                    if self._sessions:
                        self._needed_s = monotonic()
                    self._accept(listener, stopping)
                    playing = filter(None, [session.instance for session in list(self._sessions.values())])
                    collector.see(sum(instance.link.status.engine.notes_in for instance in playing))
        for session in list(self._sessions.values()):
            session.hang_up()

    def _accept(self, listener: socket.socket, stopping: Event) -> None:
        if len(self._strangers) >= _MAX_STRANGERS:
            stopping.wait(_TICK_S)
            return
        with suppress(OSError):
            connection, _ = listener.accept()
            self._strangers.add(connection)
            Thread(target=self._converse, args=(connection,), name="session", daemon=True).start()

    def _converse(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            wire = PluginSocket(connection)
            try:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._welcome(wire)
            finally:
                self._strangers.discard(connection)
            wire.set_patience(_GREETING_S)
            kind, number, _ = wire.read(0)
            if kind == RecordKind.IDENTITY and len(self._sessions) < MAX_INSTANCES:
                self._run_session(wire, number)
            elif kind == RecordKind.ATTACH and (session := self._sessions.get(number)):
                wire.set_patience(None)
                session.attach(wire)

    def _welcome(self, wire: PluginSocket) -> None:
        wire.set_patience(_HELLO_S)
        theirs, token = wire.expect(RecordKind.HELLO, _MAX_TOKEN_BYTES)
        if not secrets.compare_digest(token, self._token.encode()):
            raise BadRecordError("not the token")
        self._needed_s = monotonic()  # by one of another version too, which would only start us again
        wire.write(packed(RecordKind.WELCOME, signature(), self._countersign.encode()))
        if theirs != signature():
            raise BadRecordError("another version")

    def _run_session(self, wire: PluginSocket, identity: int) -> None:
        session = PluginSession(wire, read_greeting(wire, identity), self._hub.open_page)
        ticket = next(self._tickets)
        self._sessions[ticket] = session
        try:
            session.run(ticket, self._folder / "presets")
        finally:
            del self._sessions[ticket]
