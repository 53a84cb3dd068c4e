"""OSC over UDP: requests in, and replies that keep each controller's faders in step."""

import asyncio
import socket
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from time import monotonic, thread_time

from agogic.control.access import Access
from agogic.control.addresses import EMOTION_PATHS
from agogic.control.options import LOOPBACK
from agogic.control.packets import Request, packet_of, requests_in
from agogic.control.requests import Requests

_WORK_S = 0.005  # of CPU in one go, followed by a rest at least as long
_REST_S = 0.015  # a flood gathers in the socket meanwhile, and only each fader's last value is passed on
_SETTLED_S = 0.15  # an earlier echo would pull at the fader under the hand
_LONGEST_DATAGRAM_BYTES = 65_536  # Windows would raise an error for any that it had to cut
_MAX_PEERS = 8
_REPLIES_PER_TICK = 32  # for each peer: a tablet drops a longer burst
_PAD = ("emotion", *EMOTION_PATHS)

Endpoint = tuple[str, int]


@dataclass
class _Peer:
    """A controller that gets replies."""

    heard: int = 0
    owed: dict[str, float] = field(default_factory=dict)  # names, and when each may be sent
    told: dict[str, Sequence[object]] = field(default_factory=dict)


class OscServer:
    """Control thread."""

    def __init__(
        self,
        udp: socket.socket,
        requests: Requests,
        access: Access,
        reply_port: int | None,
        wake: Callable[[], None],
        give_way: Callable[[], None],
    ) -> None:
        self._wake, self._give_way = wake, give_way
        self._udp = udp
        self._requests = requests
        self._access = access
        self._reply_port = reply_port
        self._loop = asyncio.get_running_loop()
        self._peers: dict[Endpoint, _Peer] = {}  # the one heard last comes last
        self._newcomer = _Peer()  # becomes a peer if its first message is good, and is owed what that moved
        self._unread: Iterator[Request | None] = iter(())
        self._sender: Endpoint = ("", 0)
        if reply_port and access.admits_osc(LOOPBACK):
            self._peers[LOOPBACK, reply_port] = _Peer()
        self._loop.add_reader(udp, self._read)

    @property
    def owes(self) -> bool:
        return any(peer.owed for peer in self._peers.values())

    def show(self, names: Collection[str]) -> None:
        for peer in (*self._peers.values(), self._newcomer):
            for name in names:
                peer.owed.setdefault(name, 0.0)

    def show_all(self) -> None:
        self.show(self._requests.names())

    def tick(self) -> None:
        now_s = monotonic()
        for endpoint, peer in self._peers.items():
            due = (name for name, due_s in peer.owed.items() if due_s <= now_s)
            for name in list(islice(due, _REPLIES_PER_TICK)):
                del peer.owed[name]
                if values := self._requests.read(name):
                    peer.told[name] = values
                    with suppress(OSError):  # the controller has gone, or the network is full
                        self._udp.sendto(packet_of(name, values), endpoint)

    def tell_all(self, name: str, value: float) -> None:
        """Send every controller something that happens, which none can ask for again."""
        for endpoint in self._peers:
            with suppress(OSError):
                self._udp.sendto(packet_of(name, [value]), endpoint)

    def _read(self) -> None:
        self._loop.remove_reader(self._udp)
        self._wake()
        began_s = thread_time()
        more = True
        try:
            while more and thread_time() - began_s < _WORK_S:
                self._give_way()
                more = self._take_one()
            self._requests.state.queue.flush()
        finally:
            rest_s = max(_REST_S, thread_time() - began_s)
            if more:
                self._loop.call_later(rest_s, self._read)
            else:
                self._loop.call_later(rest_s, self._loop.add_reader, self._udp, self._read)

    def _take_one(self) -> bool:
        """Act on one message, if there is one."""
        for request in self._unread:
            self._act(request)
            return True
        try:
            packet, sender = self._udp.recvfrom(_LONGEST_DATAGRAM_BYTES)
        except BlockingIOError:
            return False
        except OSError:  # how Windows reports a reply that found nobody
            return True
        if self._access.admits_osc(sender[0]):
            self._sender = sender[0], self._reply_port or sender[1]
            self._unread = requests_in(packet)
        else:
            self._requests.ignore(f"{sender[0]} is not listed by --osc-allow")
        return True

    def _act(self, request: Request | None) -> None:
        self._newcomer.owed.clear()
        if not self._requests.attempt(request) or request is None:
            return
        name, arguments = request
        peer = self._peer(self._sender)
        first_contact = self._reply_port is not None and peer.heard == 1
        if name == "state" or first_contact:
            peer.owed.update(dict.fromkeys(self._requests.names(), 0.0))
        elif arguments != peer.told.get(name):  # or one that repeats what it is told would never stop
            for echoed in (name, *_PAD) if name in _PAD else (name,):
                peer.owed[echoed] = monotonic() + _SETTLED_S

    def _peer(self, endpoint: Endpoint) -> _Peer:
        peer = self._peers.pop(endpoint, None) or _Peer(owed=dict(self._newcomer.owed))
        if len(self._peers) >= _MAX_PEERS:
            # `oscsend` uses a new port each time, and must not crowd out a real controller.
            del self._peers[min(self._peers, key=lambda other: self._peers[other].heard > 1)]
        self._peers[endpoint] = peer
        peer.heard += 1
        return peer
