"""Our ports on ALSA, CoreMIDI and Windows."""

import re
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from agogic.errors import AgogicError, quoted
from agogic.ports.backend import PortList
from agogic.ports.message_splitter import MessageSplitter
from agogic.ports.names import matches, resolve, stable
from agogic.ports.relay.client import open_client
from agogic.ports.rtmidi_client import Api, RtClient

_ALSA_CLIENTS = Path("/proc/asound/seq/clients")
_LISTING_TRIES = 3


class RtPort:
    """One of our ports, virtual or attached to another program's. It can be opened again and again.

    One thread at a time.
    """

    def __init__(self, client: str, role: str, on_message: Callable[[bytes], None] | None = None) -> None:
        """With `on_message` it is an input, and calls that from a thread of RtMidi's."""
        self._port = RtClient(client, is_input=on_message is not None)
        self.client, self.role = self._port.name, role
        self.api, self.system, self.library = self._port.api, self._port.system, self._port.library
        self.attached: str | None = None  # the other port's whole name
        self.is_open = False
        self._on_message = on_message
        self._namesakes = 0  # of that port, itself included

    @property
    def on_jack(self) -> bool:
        return self.api is Api.JACK

    def others(self) -> list[str]:
        """Asked of this one object: ALSA runs out of clients, and CoreMIDI dislikes losing them."""
        own = re.compile(re.escape(self.client) + (r"(-0\d)?:" if self.on_jack else ":"))
        return [name for name in _listed(self._port) if not own.match(name)]

    def offer(self) -> None:
        """Open as a virtual port, to which others connect."""
        if self.api is Api.WINDOWS:
            raise AgogicError(
                "Windows has no virtual ports: make two cables with loopMIDI and name them with --in and "
                "--out, or give both 'Default App Loopback (B)'; "
                f"found {', '.join(map(stable, self.others())) or 'none'}"
            )
        self._opening(self.role, lambda: self._port.open_virtual(self.role))

    def attach(self, name: str) -> None:
        found = resolve(name, others := self.others())
        self._opening(found, lambda: self._port.open(found, self.role))
        self.attached, self._namesakes = found, _namesakes(found, others)

    def still_attached(self) -> bool:
        if self.api is Api.WINDOWS:  # it renumbers the ports that stay
            return _namesakes(self.attached or "", self.others()) >= self._namesakes
        # A port that left and came back between two looks has its old name, but not our connection.
        return self.attached in self.others() and alsa_connections(self.client, self.role) != 0

    def can_attach(self, name: str) -> bool:
        return len(matches(name, self.others())) == 1

    def send(self, message: bytes) -> bool:
        return self.is_open and self._port.send(message)

    def close(self) -> None:
        self.is_open, self.attached = False, None
        self._port.close()

    def _opening(self, name: str, open_port: Callable[[], object]) -> None:
        if on_message := self._on_message:
            splitter = MessageSplitter()

            def on_bytes(chunk: bytes) -> None:
                for message in splitter.split(chunk):
                    on_message(message)

            self._port.listen(on_bytes)
        try:
            open_port()
        except AgogicError as error:
            raise AgogicError(f"cannot open the port {quoted(name)}: {error}") from None
        self.is_open = True


def open_api(client: str, is_input: bool) -> Any:
    """The library's own `MidiIn` or `MidiOut`."""
    return RtClient(client, is_input).native


def list_ports(numbered: bool = False) -> PortList:
    """`numbered` keeps what the system appends to the names, as `names.resolve` expects."""
    sources, targets = (_listed(RtClient("agogic-list", is_input)) for is_input in (True, False))
    return PortList(*(names if numbered else list(map(stable, names)) for names in (sources, targets)))


def alias_on_jack(client: str) -> None:
    """RtMidi opens a client for each port, and JACK numbers all but the first. Give them their names back."""
    numbered = re.compile(re.escape(client) + r"-0\d:")
    with suppress(AgogicError), closing(open_client(f"{client}-names")) as namer:
        for port in namer.get_ports(is_midi=True):
            if numbered.match(port.name) and not port.aliases:
                port.set_alias(f"{client}:{port.shortname}")


def alsa_connections(client: str, role: str) -> int | None:
    """How many are connected to one of our ports, which RtMidi does not tell. None without ALSA."""
    try:
        clients = _ALSA_CLIENTS.read_text(errors="replace")
    except OSError:
        return None
    for block in re.split(r"^(?=Client )", clients, flags=re.M):
        if f'"{client}"' in block.partition("\n")[0] and f': "{role}" (' in block:
            lines = re.findall(r"Connect(?:ed From|ing To): (.*)", block)
            return sum(len(line.split(",")) for line in lines)
    return None


def _listed(client: RtClient) -> list[str]:
    """Any program's port may vanish in the middle of a listing."""
    for _ in range(_LISTING_TRIES - 1):
        with suppress(AgogicError):
            return list(filter(None, client.ports()))
    return list(filter(None, client.ports()))


def _namesakes(port: str, ports: list[str]) -> int:
    return sum(stable(other) == stable(port) for other in ports)
