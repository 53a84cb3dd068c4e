"""A look at each MIDI system, and at the instances that the settings file describes."""

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

from agogic.cli import run
from agogic.cli.options import Choices, performance_options
from agogic.control.options import ControlOptions, control_options
from agogic.daemon.settings import Settings
from agogic.errors import AgogicError
from agogic.ports.backend import PortList, Unavailable, Wiring, list_ports
from agogic.ports.relay.client import open_client, others_ports


@dataclass(frozen=True)
class System:
    kind: str  # as --backend names it
    summary: str
    ports: PortList | None = None  # None: it is not there, and the summary says why
    cables: Mapping[str, list[str]] = field(default_factory=dict)  # by port, in both directions; JACK only
    period_ms: float = 0.0

    def runs(self, name: str) -> bool:
        return self.ports is not None and f"{name}:in" in self.ports.targets


@dataclass(frozen=True)
class Instance:
    """What `agogic run --name NAME` would be given."""

    backend: str
    wiring: Wiring
    choices: Choices
    control: ControlOptions


def survey(kind: str) -> System:
    try:
        return _survey_jack() if kind == "jack" else System(kind, "available", list_ports(kind))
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


def instance(name: str, settings: Settings) -> Instance:
    """Read its flags just as `run` would. Raises `AgogicError` for what would keep it from starting."""
    typed = [f"--name={name}", *([f"--settings={settings.path}"] if settings.path.exists() else [])]
    try:
        flags = run.command.make_context("run", typed).params
    except click.ClickException as error:
        raise AgogicError(error.format_message()) from None
    gathered: dict[str, Any] = {}
    performance_options(None)(control_options(lambda **given: gathered.update(given)))(**flags)
    choices: Choices = gathered["choices"]
    choices = replace(choices, setup=replace(choices.setup, notes_early_ms=flags["notes_early"]))
    choices.style()
    if flags["score"] and not flags["score"].is_file():
        raise AgogicError(f"there is no score {flags['score']}")
    lead = choices.setup.lead
    wiring = Wiring(name, flags["source"], flags["target"], flags["clock_in"], flags["clock_out"], lead)
    return Instance(flags["backend"], wiring, choices, gathered["control"])
