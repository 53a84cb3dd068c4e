"""Ports through python-rtmidi: ALSA, CoreMIDI and Windows. It is imported late, since it may be absent."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from agogic.errors import AgogicError, quoted
from agogic.ports.backend import PortList, Unavailable
from agogic.ports.names import matches, resolve, stable
from agogic.ports.relay.client import open_client

_ALSA_CLIENTS = Path("/proc/asound/seq/clients")


class RtPort:
    """One of our ports, virtual or attached to another program's. It can be opened again and again.

    One thread at a time.
    """

    def __init__(self, client: str, role: str, on_message: Callable[[bytes], None] | None = None) -> None:
        """With `on_message` it is an input, and calls that from a thread of RtMidi's."""
        self.client, self.role = client, role
        self.attached: str | None = None  # the other port's whole name
        self._on_message = on_message
        self._port = open_api(client, is_input=on_message is not None)
        self.is_open = False

    @property
    def system(self) -> str:
        import rtmidi

        return str(rtmidi.get_api_display_name(self._port.get_current_api()))

    @property
    def on_jack(self) -> bool:
        import rtmidi

        return bool(self._port.get_current_api() == rtmidi.API_UNIX_JACK)

    def others(self) -> list[str]:
        """Asked of this one object: ALSA runs out of clients, and CoreMIDI dislikes losing them."""
        own = re.compile(re.escape(self.client) + (r"(-0\d)?:" if self.on_jack else ":"))
        return [name for name in self._port.get_ports() if name and not own.match(name)]

    def offer(self) -> None:
        """Open as a virtual port, to which others connect."""
        if sys.platform == "win32":
            raise AgogicError(
                "Windows has no virtual ports: make two cables with loopMIDI "
                "(or use Default App Loopback) and name them with --in and --out; "
                f"found {', '.join(map(stable, self.others())) or 'none'}"
            )
        self._opening(self.role, lambda: self._port.open_virtual_port(self.role))

    def attach(self, name: str) -> None:
        found = resolve(name, self.others())
        self._opening(found, lambda: self._port.open_port(self._port.get_ports().index(found), self.role))
        self.attached = found

    def still_attached(self) -> bool:
        """A port that left and came back between two looks has its old name, but not our connection."""
        return self.attached in self.others() and alsa_connections(self.client, self.role) != 0

    def can_attach(self, name: str) -> bool:
        return len(matches(name, self.others())) == 1

    def send(self, message: bytes) -> bool:
        if self.is_open:
            with suppress(Exception):  # RtMidi's errors differ from one system to the next
                self._port.send_message(message)
                return True
        return False

    def close(self) -> None:
        self.is_open, self.attached = False, None
        if self._on_message:
            self._port.cancel_callback()
        self._port.close_port()

    def _opening(self, name: str, open_port: Callable[[], object]) -> None:
        import rtmidi

        if on_message := self._on_message:
            self._port.ignore_types(sysex=False, timing=False, active_sense=False)
            self._port.set_callback(lambda event, _: on_message(bytes(event[0])))
        try:
            open_port()
        except (rtmidi.RtMidiError, ValueError) as error:
            raise AgogicError(f"cannot open the port {quoted(name)}: {error}") from None
        self.is_open = True


def open_api(client: str, is_input: bool) -> Any:
    """The system's own MIDI, or else RtMidi's JACK, which rounds all timing to periods."""
    try:
        import rtmidi
    except ImportError:
        raise Unavailable("python-rtmidi is not installed (pip install python-rtmidi)") from None
    for api in sorted(rtmidi.get_compiled_api(), key=lambda api: api == rtmidi.API_UNIX_JACK):
        with suppress(rtmidi.RtMidiError), _hushed():
            port = (rtmidi.MidiIn if is_input else rtmidi.MidiOut)(api, client)
            if api != rtmidi.API_RTMIDI_DUMMY and (api != rtmidi.API_UNIX_JACK or _jack_answers(port)):
                return port
    if sys.platform == "linux":
        raise Unavailable("ALSA has no sequencer (sudo modprobe snd-seq)")
    raise Unavailable("the system's MIDI service does not answer")


def list_ports() -> PortList:
    sources, targets = (open_api("agogic-list", is_input).get_ports() for is_input in (True, False))
    return PortList([stable(name) for name in sources], [stable(name) for name in targets])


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


def _jack_answers(port: Any) -> bool:
    """Without a server RtMidi only warns, and lists nothing; with one, there may be nothing to list."""
    warnings: list[str] = []
    port.set_error_callback(lambda _, text, __: warnings.append(text))
    port.get_port_count()
    port.set_error_callback(_raise)
    return not warnings


def _raise(_: int, text: str, __: object) -> None:
    raise ValueError(text)


@contextmanager
def _hushed() -> Iterator[None]:
    """ALSA and JACK write their own complaints straight to standard error."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
