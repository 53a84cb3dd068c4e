"""Opening a JACK client, and the calls that JACK-Client does not wrap."""

import ctypes
import sys
from collections.abc import Sequence
from time import sleep
from typing import Any, TypeAlias

from agogic.errors import AgogicError, quoted
from agogic.ports.backend import PortList, Unavailable
from agogic.ports.name_lock import name_taken

NOT_ON_WINDOWS = "the JACK backend does not run on Windows; use --backend rtmidi"
_CAPTURE, _PLAYBACK = 0, 1
_NAME_TRIES = 6  # the relay of a daemon that was killed takes a moment to leave

Client: TypeAlias = Any  # JACK-Client has no type hints
Port: TypeAlias = Any


def open_client(name: str) -> Client:
    if sys.platform == "win32":
        raise Unavailable(NOT_ON_WINDOWS)
    try:
        import jack
    except (ImportError, OSError):
        advice = " (install jackd2 or pipewire-jack)" if sys.platform == "linux" else ""
        raise Unavailable(f"JACK is not installed{advice}") from None
    jack.set_error_function(lambda _: None)
    jack.set_info_function(lambda _: None)
    try:
        return jack.Client(name, no_start_server=True)
    except jack.JackOpenError as error:
        if error.status.server_failed:
            raise Unavailable("no JACK server is running (start jackd, or run under pw-jack)") from None
        raise AgogicError(f"JACK refuses a client named {quoted(name)}: {error.status}") from None


def open_named(name: str) -> Client:
    """JACK renames a twin, and PipeWire its ports. Either would leave the DAW talking to the wrong one."""
    for _ in range(_NAME_TRIES):
        client = open_client(name)
        if client.name == name and not any(port.name.startswith(f"{name}:") for port in client.get_ports()):
            return client
        client.close()
        sleep(0.1)
    raise name_taken(name)


def others_ports(client: Client) -> PortList:
    ports = [port for port in client.get_ports(is_midi=True) if not client.owns(port)]
    return PortList([p.name for p in ports if p.is_output], [p.name for p in ports if p.is_input])


def is_pipewire() -> bool:
    import jack

    return "PipeWire" in jack.version_string()


class LatencyReport:
    """Tells JACK that what enters the sources leaves the target so much later. Keep it while active.

    Any thread.
    """

    def __init__(self, client: Client, sources: Sequence[Port], target: Port, frames: int) -> None:
        import jack

        self._library, self._frames = ctypes.CDLL(jack._libname), frames
        self._client, self._target, *self._sources = (
            ctypes.c_void_p(int(jack._ffi.cast("uintptr_t", each._ptr)))
            for each in (client, target, *sources)
        )
        self._callback = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_void_p)(self._pass_on)
        self._library.jack_set_latency_callback(self._client, self._callback, None)
        for mode in (_CAPTURE, _PLAYBACK):
            self._pass_on(mode, None)

    def change(self, frames: int) -> None:
        if frames != self._frames:
            self._frames = frames
            self._library.jack_recompute_total_latencies(self._client)

    def _pass_on(self, mode: int, _: object) -> None:
        span = (ctypes.c_uint32 * 2)()
        self._library.jack_port_get_latency_range(
            self._sources[0] if mode == _CAPTURE else self._target, mode, span
        )
        span[0] += self._frames
        span[1] += self._frames
        for port in [self._target] if mode == _CAPTURE else self._sources:
            self._library.jack_port_set_latency_range(port, mode, span)


def report_latency(client: Client, source: Port, target: Port, frames: int) -> object:
    """A `LatencyReport` for one source."""
    return LatencyReport(client, [source], target, frames)
