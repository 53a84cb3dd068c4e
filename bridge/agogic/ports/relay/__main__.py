"""The relay's life. Its standard input is the socket to the daemon, and it ends when that closes."""

import gc
import json
import os
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Event
from time import monotonic, sleep
from typing import TYPE_CHECKING

from agogic.errors import AgogicError
from agogic.ports.backend import Unavailable, Wiring
from agogic.ports.name_lock import instance_file
from agogic.ports.relay.client import Client, LatencyReport, Port, open_named
from agogic.ports.relay.wire import Say, Wire
from agogic.ports.thread_priority import be_prompt
from agogic.sounding import Sounding

if TYPE_CHECKING:
    from agogic.ports.relay.callback import ProcessCallback
    from agogic.ports.relay.connections import Cable, Connections

_POLL_S = 0.5
_SETTLE_S = 0.02  # changes come in bursts
_LAST_PERIODS = 2  # for the releases to be read
_ORPHAN_S = 1.0


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # a service manager signals us too, but the daemon goes first
    sys.setswitchinterval(0.0001)
    be_prompt()  # for JACK's threads, unless it gives them real-time priority
    wire = Wire(socket.socket(fileno=0))
    fields, cables = json.loads(sys.argv[1])
    try:
        _relay(wire, Wiring(**fields), cables and [(own, other) for own, other in cables])
    except AgogicError as error:
        wire.send(Say.UNAVAILABLE if isinstance(error, Unavailable) else Say.REFUSED, str(error))
    os._exit(0)  # libjack can hang in closing a client whose server has died


def _relay(wire: Wire, wiring: Wiring, old_cables: "list[Cable] | None") -> None:
    client = open_named(wiring.name)
    from agogic.ports.relay.callback import ProcessCallback
    from agogic.ports.relay.connections import Connections

    first_rate = client.samplerate
    wire.send(Say.OPEN, first_rate, client.blocksize)
    while not (packets := wire.receive(60)):
        if wire.closed:
            client.close()
            return
    _, latency_frames, margin_frames = packets[0]
    ports = _register(client, wiring)
    server = os.environ.get("JACK_DEFAULT_SERVER", "default")
    sounding = Sounding(str(instance_file(wiring.name, f"jack-{server}", "notes")))
    callback, changed, shut_down = (
        ProcessCallback(client, ports, wire, sounding, margin_frames),
        Event(),
        Event(),
    )

    def on_shutdown(*_: object) -> None:
        shut_down.set()
        changed.set()

    def renew_latency() -> None:
        latency.change(round(latency_frames * client.samplerate / first_rate))

    inputs = [port for port in ports.values() if port.is_input]
    latency = LatencyReport(client, inputs, ports["out"], latency_frames)
    client.set_process_callback(callback.process)
    client.set_freewheel_callback(callback.set_freewheeling)
    client.set_shutdown_callback(on_shutdown)
    callback.when_ended(changed.set)
    client.set_graph_order_callback(changed.set)
    client.set_port_registration_callback(lambda *_: changed.set(), only_available=False)
    gc.freeze()
    client.activate()

    connections = Connections(client, ports, [(own, name) for own, name in wiring.roles().items() if name])
    try:
        callback.news.append((Say.READY, connections.connect(old_cables)))
    except AgogicError as error:
        callback.news.append((Say.REFUSED, str(error)))
    _watch(callback, connections, renew_latency, changed, shut_down)
    if not shut_down.is_set():
        client.close()


def _register(client: Client, wiring: Wiring) -> dict[str, Port]:
    # Ardour makes up for a port's latency only if the port is marked as physical.
    return {
        role: (client.midi_inports if role.endswith("in") else client.midi_outports).register(
            role, is_physical=role.endswith("in")
        )
        for role in wiring.roles()
    }


def _watch(
    callback: "ProcessCallback",
    connections: "Connections",
    renew_latency: Callable[[], None],
    changed: Event,
    shut_down: Event,
) -> None:
    """Look after the connections until the daemon or the server has gone."""
    from jack import JackError

    daemon, seen_s = os.getppid(), monotonic()
    changed.set()
    while callback.periods_since_end < _LAST_PERIODS and not shut_down.is_set():
        if os.getppid() == daemon:
            seen_s = monotonic()
        elif monotonic() - seen_s > _ORPHAN_S:  # a stalled server runs no last periods
            shut_down.set()
        if not shut_down.is_set():
            renew_latency()
        if changed.wait(_POLL_S):
            sleep(_SETTLE_S)
            changed.clear()
            if shut_down.is_set():
                return
            with suppress(JackError):  # a port went while we looked; that is another change
                callback.news.extend((Say.NOTICE, text) for text in connections.mend())
                callback.news.append((Say.PATCHED, connections.cables()))


if __name__ == "__main__":
    main()
