"""The records that pass between plug-in and daemon. `source/wire.h` says what each one holds.

An instance has two connections, and both begin with HELLO, answered by WELCOME.

- The *session* gives IDENTITY, HOST, PRESETS, DOCUMENT and JOIN, answered by READY or REFUSED. From then on
  the plug-in may send TRACK and OPEN_PAGE, and the daemon TURN, PRESETS and DOCUMENT.
- The *stream* gives ATTACH. Then come batches of START, TRANSPORT, VALUE and MIDI, each closed by END and
  answered by MIDI and DONE.
"""

import socket
from contextlib import suppress
from enum import IntEnum, auto
from struct import Struct
from typing import NamedTuple

VERSION = 1
MAX_PAYLOAD_BYTES = 32 << 20

HEAD = Struct("<IIq")  # kind, size of the payload, number
TIMING = Struct("<diiq")
TRANSPORT = Struct("<5diiQ")
VALUE = Struct("<qd")
TURN = Struct("<dd")

_CHUNK_BYTES = 1 << 16


class RecordKind(IntEnum):
    HELLO = 1
    WELCOME = auto()
    HOST = auto()
    TRACK = auto()
    IDENTITY = auto()
    PRESETS = auto()
    DOCUMENT = auto()
    JOIN = auto()
    READY = auto()
    REFUSED = auto()
    TURN = auto()
    OPEN_PAGE = auto()
    ATTACH = auto()
    START = auto()
    TRANSPORT = auto()
    MIDI = auto()
    VALUE = auto()
    END = auto()
    DONE = auto()
    STATE = auto()


WireRecord = tuple[int, int, bytes]  # kind, number, payload


class StreamTiming(NamedTuple):
    rate: float
    delay_frames: int
    reported_frames: int  # what the host has been told of that
    offline: int


class BadRecordError(ConnectionError):
    """The other end does not speak as the plug-in does."""


def packed(kind: int, number: int = 0, payload: bytes = b"") -> bytes:
    return HEAD.pack(kind, len(payload), number) + payload


class PluginSocket:
    """One thread reads and one writes. Any may hang up."""

    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        self._buffer = bytearray()

    def read(self, most_bytes: int = MAX_PAYLOAD_BYTES) -> WireRecord:
        """Raises `OSError` at the end. After a `TimeoutError` it may be called again."""
        buffer = self._buffer
        while True:
            if len(buffer) >= HEAD.size:
                kind, size, number = HEAD.unpack_from(buffer)
                if size > most_bytes:
                    raise BadRecordError(f"a record of {size} bytes")
                if len(buffer) >= (end := HEAD.size + size):
                    payload = bytes(buffer[HEAD.size : end])
                    del buffer[:end]
                    return kind, number, payload
            if not (chunk := self._socket.recv(_CHUNK_BYTES)):
                raise ConnectionResetError
            buffer += chunk

    def expect(self, kind: RecordKind, most_bytes: int = MAX_PAYLOAD_BYTES) -> tuple[int, bytes]:
        found, number, payload = self.read(most_bytes)
        if found != kind:
            raise BadRecordError(f"record {found} in place of {kind.name}")
        return number, payload

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def set_patience(self, seconds: float | None) -> None:
        self._socket.settimeout(seconds)

    def hang_up(self) -> None:
        """Wakes the reader."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
