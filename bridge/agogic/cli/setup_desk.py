"""The page's Set-up: it changes what needs a new engine, and keeps that in the settings file."""

import sys
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path

from agogic.choices import Choices, parse_setup
from agogic.clock.follower import Follower
from agogic.clock.timeline import Timeline
from agogic.control.options import ControlOptions
from agogic.control.views import View
from agogic.daemon.daemon import Daemon
from agogic.daemon.settings import keep_settings
from agogic.daemon.status_text import recipe
from agogic.doctor import findings
from agogic.doctor.findings import Finding
from agogic.doctor.survey import Configuration, System, survey
from agogic.engine.setup import MAX_LOOKAHEAD_MS, Setup
from agogic.engine.shaping.conductor import Conductor
from agogic.errors import AgogicError, quoted
from agogic.live.link import drain
from agogic.models.parameters import Param
from agogic.ports.backend import BACKENDS, Backend, Wiring
from agogic.ports.cables import connect_again
from agogic.ports.names import matches, stable
from agogic.ports.systems import open_backend
from agogic.ports.timer_backend import TimerBackend

_MAX_WAITING = 8
_NOTES_EARLY = Param("the track delay", 0.0, 0, MAX_LOOKAHEAD_MS, "ms")
_SYSTEMS = {"jack": "JACK", "rtmidi": "this computer's MIDI"}


@dataclass(frozen=True)
class Routing:
    """What is fixed for as long as an engine runs."""

    backend: str
    wiring: Wiring
    setup: Setup
    position_ticks: int | None = None

    def timeline(self) -> Timeline:
        return Conductor() if self.setup.lead else Follower(self.position_ticks)

    def settings(self) -> dict[str, str]:
        """In the words of the settings file."""
        wiring, setup = self.wiring, self.setup
        return {
            "backend": self.backend,
            "in": wiring.source or "",
            "out": wiring.target or "",
            "clock-in": wiring.clock_source or "",
            "clock-out": wiring.clock_target or "",
            "meter": str(setup.metre.first_bars[0].metre) if setup.metre else "",
            "lookahead": f"{setup.lookahead_ms:g}",
            "notes-early": f"{setup.notes_early_ms:g}",
            "tempo": "lead" if setup.lead else "follow",
        }

    def changed(self, changes: Mapping[str, str]) -> "Routing":
        now = self.settings()
        for key, text in changes.items():
            if key not in now or not text.isprintable() or (key == "backend" and text not in BACKENDS):
                raise AgogicError(f"Set-up cannot make {quoted(key)} {quoted(text)}")
        new = now | dict(changes)
        read = parse_setup(new["lookahead"], new["tempo"], self.setup.max_late_ms, new["meter"].strip())
        setup = replace(
            self.setup,
            lookahead_ms=read.lookahead_ms,
            lead=read.lead,
            metre=read.metre,
            notes_early_ms=_NOTES_EARLY.parse(new["notes-early"]),
            echo_clock=self.setup.echo_clock and not read.lead,
        )
        clock_in, clock_out = ("", new["clock-out"]) if read.lead else (new["clock-in"], "")
        ports = new["in"] or None, new["out"] or None, clock_in or None, clock_out or None
        wiring = Wiring(self.wiring.name, *ports, read.lead)
        return Routing(new["backend"], wiring, setup, self.position_ticks)


def no_ports() -> Backend:
    return TimerBackend(lambda *_: None, exact=False)


class SetupDesk:
    """The control thread may `ask`. The main thread does the work."""

    def __init__(self, routing: Routing, choices: Choices, settings_file: Path) -> None:
        self.routing = routing
        self.trouble = ""  # why there are no ports
        self._choices, self._file = choices, settings_file
        self._waiting: deque[tuple[Mapping[str, str], Future[View]]] = deque()

    def try_ports(self, daemon: Daemon) -> None:
        """For a daemon that began without any. If they cannot be opened, the page says why."""
        self._fall_back(daemon, self.routing, [])

    def ask(self, changes: Mapping[str, str]) -> Future[View]:
        if len(self._waiting) >= _MAX_WAITING:
            raise AgogicError("Set-up is still busy")
        answer: Future[View] = Future()
        self._waiting.append((changes, answer))
        return answer

    def work(self, daemon: Daemon) -> None:
        for changes, answer in drain(self._waiting):
            try:
                result, failed = self._apply(daemon, changes), False
            except AgogicError as error:
                result, failed = str(error), True
            answer.set_result(self._view() | {"result": result, "failed": failed})

    def _apply(self, daemon: Daemon, changes: Mapping[str, str]) -> str:
        old, new = self.routing, self.routing.changed(changes)
        if new == old and not (self.trouble and self._system_is_there()):
            return ""
        cables = self._cables_to_keep(new)
        try:
            self._rebuild(daemon, new, cables)
        except AgogicError:
            had_ports = not self.trouble
            self._fall_back(daemon, old if had_ports else new, cables)
            if had_ports:
                raise
        ports = daemon.instance.backend
        daemon.say(*ports.describe(), *recipe(daemon.setup, ports.reports_latency))
        before = old.settings()
        if not (kept := {key: text for key, text in new.settings().items() if text != before[key]}):
            return ""
        unechoed = {"echo-clock": ""} if old.setup.echo_clock and not new.setup.echo_clock else {}
        try:
            keep_settings(self._file, new.wiring.name, kept | unechoed)
        except AgogicError as error:
            return f"In use, but only until Agogic stops: {error}"
        return f"In use, and kept in {self._file}"

    def _fall_back(self, daemon: Daemon, routing: Routing, cables: list[tuple[str, str]]) -> None:
        try:
            self._rebuild(daemon, routing, cables)
        except AgogicError as error:
            daemon.instance.rebuild(routing.setup, no_ports, routing.timeline())
            self.routing, self.trouble = routing, str(error)

    def _rebuild(self, daemon: Daemon, routing: Routing, cables: list[tuple[str, str]]) -> None:
        def open_ports() -> Backend:
            return open_backend(routing.backend, routing.wiring)

        daemon.instance.rebuild(routing.setup, open_ports, routing.timeline())
        self.routing, self.trouble = routing, ""
        if cables:
            connect_again(cables)

    def _system_is_there(self) -> bool:
        return any(system.ports for system in self._survey())

    def _cables_to_keep(self, new: Routing) -> list[tuple[str, str]]:
        """JACK drops them with our ports. One to a port that was chosen, and is no longer, stays away."""
        name, old_roles, new_roles = new.wiring.name, self.routing.wiring.roles(), new.wiring.roles()
        cables = []
        for system in self._survey():
            for role, chosen in old_roles.items():
                others = system.cables.get(own := f"{name}:{role}", [])
                dropped = matches(chosen, others) if chosen and chosen != new_roles.get(role) else []
                kept = [other for other in others if other not in dropped]
                cables += [(other, own) if role.endswith("in") else (own, other) for other in kept]
        return cables

    def _survey(self) -> list[System]:
        return [survey(kind) for kind in _SYSTEMS if self.routing.backend in ("auto", kind)]

    def _view(self) -> View:
        routing, systems = self.routing, self._survey()
        name = routing.wiring.name
        present = [each for each in systems if each.runs(name)] + [each for each in systems if each.ports]
        choices = replace(self._choices, setup=routing.setup)
        found = list(findings.in_systems(systems))
        if present:
            instance = Configuration(routing.backend, routing.wiring, choices, ControlOptions(port=0))
            found += [Finding(self.trouble)] if self.trouble else findings.in_instance(instance, systems)
        sources, targets = (
            [stable(port) for port in ports if not port.startswith(f"{name}:")]
            for ports in (present and present[0].ports) or ([], [])
        )
        return {
            "settings": routing.settings(),
            "name": name,
            "system": "no ports" if self.trouble or not present else _SYSTEMS[present[0].kind],
            "virtual": sys.platform != "win32",
            "sources": sources,
            "targets": targets,
            "findings": [(each.text.removeprefix(f"{name}: "), each.is_problem) for each in found],
        }
