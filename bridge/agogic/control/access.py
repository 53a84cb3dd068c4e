"""The sockets, and who may come in through them."""

import errno
import os
import secrets
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

from agogic.control.options import LOOPBACK, ControlOptions
from agogic.errors import AgogicError, quoted

_TRIES_AT_A_FREE_PORT = 20
_RECEIVE_BUFFER_BYTES = 1 << 20
_NEVER_ROUTED = ("192.0.2.1", 9)  # set aside for documentation


class PortTakenError(AgogicError):
    """Another program, or another daemon, has the port."""


class Access:
    """On loopback, keeps other web sites out. Beyond it, asks for a token as well. Control thread."""

    def __init__(self, options: ControlOptions, bound_host: str) -> None:
        self._allow = options.allow
        self._local_only = ip_address(bound_host).is_loopback
        self.token = "" if self._local_only else secrets.token_urlsafe(12)
        self._names = {"localhost", options.listen.lower()}
        if not self._local_only:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.split('.')[0]}.local"}

    def admits_osc(self, sender: str) -> bool:
        return not self._allow or self.lists(sender)

    def lists(self, sender: str) -> bool:
        address = _address(sender)
        return address is not None and any(address in network for network in self._allow)

    def admits_site(self, host: str, origins: list[str]) -> bool:
        """Host stops a site whose name has been pointed at us; Origin, one that calls us by our own."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        address = _address(name)
        ours = name in self._names or (address is not None and (address.is_loopback or not self._local_only))
        return ours and all(origin.lower() == f"http://{host.lower()}" for origin in origins)

    def admits_token(self, token: str) -> bool:
        return not self.token or secrets.compare_digest(token.encode(errors="replace"), self.token.encode())


@lru_cache(maxsize=64)
def _address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


@contextmanager
def sockets(options: ControlOptions) -> Iterator[tuple[socket.socket, socket.socket]]:
    """A UDP and a TCP socket on the same port."""
    udp, tcp = _bind(options)
    with udp, tcp:
        if options.reply_port == udp.getsockname()[1]:
            raise AgogicError("--osc-reply-port must differ from --osc-port, or Agogic would answer itself")
        yield udp, tcp


def _bind(options: ControlOptions) -> tuple[socket.socket, socket.socket]:
    family = socket.AF_INET6 if ":" in options.listen else socket.AF_INET
    if not options.listen.strip():  # which the system would take for "everywhere"
        raise AgogicError("--listen needs an address of this computer, or 0.0.0.0 for all of them")
    for _ in range(1 if options.port else _TRIES_AT_A_FREE_PORT):
        try:
            return _bind_both(family, options.listen, options.port)
        except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
            code = getattr(error, "errno", None)
    if code == errno.EADDRINUSE:
        raise PortTakenError(
            f"port {options.port} is taken, perhaps by another agogic; choose another with --osc-port"
        )
    if code == errno.EACCES:
        raise AgogicError(f"port {options.port} is not open to this user; choose another with --osc-port")
    raise AgogicError(f"--listen: {quoted(options.listen)} is not an address of this computer")


def _bind_both(family: socket.AddressFamily, host: str, port: int) -> tuple[socket.socket, socket.socket]:
    with ExitStack() as undo:
        udp = undo.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        tcp = undo.enter_context(socket.socket(family, socket.SOCK_STREAM))
        if os.name == "posix":  # to restart at once; on Windows it would share the port with anyone
            tcp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        udp.setblocking(False)
        udp.bind((host, port))
        tcp.bind(udp.getsockname())
        tcp.listen()
        undo.pop_all()
        return udp, tcp


def reachable_host(bound_host: str) -> str:
    """The address to tell another device, for a socket that may be bound to all of them."""
    if not ip_address(bound_host).is_unspecified:
        return bound_host
    if ":" in bound_host:
        return "::1"
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.connect(_NEVER_ROUTED)  # sends nothing: it only consults the routing table
            return str(probe.getsockname()[0])
    except OSError:
        return LOOPBACK
