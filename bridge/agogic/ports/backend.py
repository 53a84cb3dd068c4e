"""What the daemon asks of a MIDI system."""

from collections.abc import Mapping
from dataclasses import dataclass
from threading import Thread
from typing import TYPE_CHECKING, NamedTuple

from agogic.errors import AgogicError

if TYPE_CHECKING:
    from agogic.engine.setup import Setup
    from agogic.live.runner import Runner

BACKENDS = ("auto", "jack", "rtmidi")


class Unavailable(AgogicError):
    """This MIDI system is not installed, or not running."""


@dataclass(frozen=True)
class Wiring:
    """Our name, and the other programs' ports that we are to use."""

    name: str = "agogic"
    source: str | None = None
    target: str | None = None
    clock_source: str | None = None
    clock_target: str | None = None
    conducts: bool = False

    def roles(self) -> dict[str, str | None]:
        """Each of our ports, and the other program's that it is to use."""
        roles = {"in": self.source, "out": self.target}
        if self.clock_source:
            roles["clock-in"] = self.clock_source
        if self.conducts:
            roles["clock"] = self.clock_target
        return roles


class PortList(NamedTuple):
    sources: list[str]  # what --in and --clock-in can name
    targets: list[str]  # what --out and --clock-out can name


class Backend:
    """Open from when it is made. From `start` to `close`, a thread of its own runs the engine."""

    reports_latency = False
    _thread: Thread | None = None

    def fit(self, setup: "Setup") -> "Setup":
        """The setup as these ports can keep it."""
        return setup

    def start(self, runner: "Runner") -> None:
        raise NotImplementedError

    def alive(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def describe(self) -> list[str]:
        """Lines for the terminal."""
        return []

    def close(self) -> None:
        """Release every note, and give up the ports. It may be called again."""


def port_lines(system: str, wiring: Wiring, connected: Mapping[str, str]) -> list[str]:
    """Our ports, and what they are connected to."""
    lines = [f"{'ports':<9} {system}"]
    for role in wiring.roles():
        arrow = "<-" if role.endswith("in") else "->"
        other = f" {arrow} {connected[role]}" if role in connected else ""
        lines.append(f"{role:<9} {wiring.name}:{role}{other}")
    return lines
