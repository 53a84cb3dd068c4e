"""The choice among MIDI systems. Each is imported only when it is wanted."""

import sys

from agogic.ports.backend import Backend, PortList, Unavailable, Wiring


def open_backend(kind: str, wiring: Wiring) -> Backend:
    """`auto` takes JACK where a server is running, and otherwise the system's own MIDI."""
    causes = []
    for each in ("jack", "rtmidi") if kind == "auto" else (kind,):
        try:
            return _open(each, wiring)
        except Unavailable as error:
            causes.append(str(error))
    if len(causes) == 1 or sys.platform != "linux":
        raise Unavailable(causes[-1])
    raise Unavailable(f"no MIDI system: {'; or '.join(causes)}")


def list_ports(kind: str, numbered: bool = False) -> PortList:
    """The ports of `jack` or `rtmidi`. Raises `Unavailable` if there is no such system."""
    if kind == "jack":
        from agogic.ports import jack_backend

        return jack_backend.list_ports()
    from agogic.ports import rtmidi_ports

    return rtmidi_ports.list_ports(numbered)


def _open(kind: str, wiring: Wiring) -> Backend:
    if kind == "jack":
        from agogic.ports.jack_backend import JackBackend

        return JackBackend(wiring)
    from agogic.ports.rtmidi_backend import RtMidiBackend

    return RtMidiBackend(wiring)
