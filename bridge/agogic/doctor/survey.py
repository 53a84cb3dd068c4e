"""A look at each MIDI system, and at the instances that the settings file describes."""

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from agogic.choices import Choices
from agogic.control.options import ControlOptions
from agogic.ports.backend import PortList, Unavailable, Wiring
from agogic.ports.names import in_ascii, stable
from agogic.ports.relay.client import open_client, others_ports
from agogic.ports.systems import list_ports


@dataclass(frozen=True)
class System:
    kind: str  # as --backend names it
    summary: str
    ports: PortList | None = None  # None: it is not there, and the summary says why
    cables: Mapping[str, list[str]] = field(default_factory=dict)  # by port, in both directions; JACK only
    period_ms: float = 0.0

    def runs(self, name: str) -> bool:
        own = {f"{name}:in", f"{in_ascii(name)}:in"}
        return self.ports is not None and not own.isdisjoint(map(stable, self.ports.targets))


@dataclass(frozen=True)
class Configuration:
    """What `agogic run --name NAME` would be given."""

    backend: str
    wiring: Wiring
    choices: Choices
    control: ControlOptions


def survey(kind: str) -> System:
    try:
        return _survey_jack() if kind == "jack" else System(kind, "available", list_ports(kind, True))
    except Unavailable as error:
        return System(kind, str(error))


def _survey_jack() -> System:
    with closing(open_client("agogic-doctor")) as client:
        ports, rate, period = others_ports(client), client.samplerate, client.blocksize
        cables = {
            port.name: [other.name for other in client.get_all_connections(port)]
            for port in client.get_ports(is_midi=True)
        }
    return System("jack", f"running at {rate} Hz, {period} frames", ports, cables, period * 1000 / rate)


def has_pipewire() -> bool:
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    return bool(runtime and Path(runtime, "pipewire-0").exists())
