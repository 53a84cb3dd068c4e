"""What the daemon and its relay say to each other, over a socket on which neither can block."""

import marshal
import select
import socket
from enum import IntEnum
from typing import Any, NamedTuple

MAX_UNSENT_BYTES = 4 << 20
_LENGTH_BYTES, _CHUNK_BYTES = 4, 65_536


class Say(IntEnum):
    """The first item of each packet, and what follows it. Frames count from the relay's first period."""

    OPEN = 0  # from the relay: sample rate, period
    UNAVAILABLE = 1  # cause
    REFUSED = 2  # cause
    READY = 3  # the ports connected, by our own port's name
    PERIOD = 4  # the fields of `Period`
    PATCHED = 5  # the connections there are now
    NOTICE = 6  # text
    START = 7  # from the daemon: latency to report and margin, both in frames
    OUTPUT = 8  # the period's number, the frame at which to report again, [(frame, message, is clock)]


class RelayCounts(NamedTuple):
    """Since the relay started."""

    late: int = 0
    worst_late_frames: int = 0
    dropouts: int = 0
    lost: int = 0
    gaps: int = 0  # times that input may have gone missing
    departures: int = 0  # of senders


class Period(NamedTuple):
    """What JACK brought in one period. Only plain tuples can be marshalled, so it holds no named ones."""

    number: int
    start_frame: int
    frames: int
    events: list[tuple[int, bytes]]  # offset in frames, message
    position: tuple[Any, ...] | None  # the fields of `BarsAndBeats`
    freewheeling: bool
    counts: tuple[int, ...]  # the fields of `RelayCounts`
    rate: int  # of the frames from `start_frame` on
    position_age_frames: int


class Wire:
    """Each end belongs to one thread at a time."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.closed = False  # by the other side
        self.brimming = False  # the last read may have left more to read
        self._socket = connection
        self._unsent, self._unread = bytearray(), bytearray()

    def send(self, kind: Say, *items: Any) -> bool:
        """False if the other side has so much still to read that the packet was dropped."""
        if fits := len(self._unsent) < MAX_UNSENT_BYTES:
            packet = marshal.dumps((kind.value, *items))
            self._unsent += len(packet).to_bytes(_LENGTH_BYTES) + packet
        self._flush()
        return fits

    def receive(self, timeout_s: float = 0.0, *alarms: socket.socket) -> list[tuple[Any, ...]]:
        """The packets that are here, waiting at most `timeout_s` for any bytes, here or on an alarm."""
        if self._unsent:
            self._flush()
        if timeout_s > 0:
            select.select([self._socket, *alarms], [self._socket] if self._unsent else [], [], timeout_s)
        try:
            chunk = self._socket.recv(_CHUNK_BYTES)
        except BlockingIOError:
            self.brimming = False
            return []
        except OSError:
            chunk = b""
        self.closed, self.brimming = not chunk, len(chunk) == _CHUNK_BYTES
        self._unread += chunk
        return self._packets()

    def close(self) -> None:
        self._socket.close()

    def _flush(self) -> None:
        try:
            del self._unsent[: self._socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent.clear()

    def _packets(self) -> list[tuple[Any, ...]]:
        packets, unread, start = [], self._unread, 0
        while (body := start + _LENGTH_BYTES) <= len(unread):
            end = body + int.from_bytes(unread[start:body])
            if end > len(unread):
                break
            packets.append(marshal.loads(unread[body:end]))
            start = end
        del unread[:start]
        return packets
