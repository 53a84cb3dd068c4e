"""Opening a JACK client, and the calls that JACK-Client does not wrap."""

import ctypes
from time import sleep
from typing import Any, TypeAlias

from agogic.errors import AgogicError, quoted
from agogic.ports.backend import PortList, Unavailable
from agogic.ports.name_lock import name_taken

_CAPTURE, _PLAYBACK = 0, 1
_NAME_TRIES = 6  # the relay of a daemon that was killed takes a moment to leave

Client: TypeAlias = Any  # JACK-Client has no type hints
Port: TypeAlias = Any


def open_client(name: str) -> Client:
    try:
        import jack
    except (ImportError, OSError):
        raise Unavailable("JACK is not installed (install jackd2 or pipewire-jack)") from None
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


def report_latency(client: Client, source: Port, target: Port, frames: int) -> object:
    """Tell JACK that what enters `source` leaves `target` so much later. Keep the result while active."""
    import jack

    library = ctypes.CDLL(jack._libname)
    client_at, source_at, target_at = (
        ctypes.c_void_p(int(jack._ffi.cast("uintptr_t", each._ptr))) for each in (client, source, target)
    )

    def pass_on(mode: int, _: object) -> None:
        known, wanted = (source_at, target_at) if mode == _CAPTURE else (target_at, source_at)
        span = (ctypes.c_uint32 * 2)()
        library.jack_port_get_latency_range(known, mode, span)
        span[0] += frames
        span[1] += frames
        library.jack_port_set_latency_range(wanted, mode, span)

    callback = ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.c_void_p)(pass_on)
    library.jack_set_latency_callback(client_at, callback, None)
    for mode in (_CAPTURE, _PLAYBACK):
        pass_on(mode, None)
    return callback
