"""The RtMidi backend: the timer path between real ports, which are watched as they come and go."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event, Thread
from time import sleep

from agogic import midi
from agogic.errors import AgogicError, quoted
from agogic.live.runner import Runner
from agogic.ports.backend import Wiring, port_lines
from agogic.ports.name_lock import claim_name, instance_file
from agogic.ports.names import feedback_advice, feeds_back, stable
from agogic.ports.rtmidi_client import Api
from agogic.ports.rtmidi_ports import RtPort, alias_on_jack, alsa_connections
from agogic.ports.timer_backend import TimerBackend
from agogic.sounding import Sounding

_POLL_S = 0.5
_DRAIN_S = 0.1  # for the last releases to leave before their port closes


class RtMidiBackend(TimerBackend):
    """RtMidi's threads only queue input; the engine's thread sends."""

    def __init__(self, wiring: Wiring) -> None:
        super().__init__(self._send_out)
        self._wiring, self._wanted = wiring, wiring.roles()
        self._ports = {role: RtPort(wiring.name, role, self._listener(role)) for role in self._wanted}
        if self._ports["in"].api is Api.WINDOWS and wiring.conducts and not wiring.clock_target:
            del self._wanted["clock"], self._ports["clock"]  # it shares the cable of the notes
        self._claim = claim_name(wiring.name, "rtmidi")
        self._sounding = Sounding(str(instance_file(wiring.name, "rtmidi", "notes")))
        self._owes_releases = True  # for whatever a run that was killed has left sounding
        self._senders = self._unsent = 0
        self._stopped = Event()
        self._watcher: Thread | None = None

    def start(self, runner: Runner) -> None:
        for role, name in self._wanted.items():
            self._ports[role].attach(name) if name else self._ports[role].offer()
        self._refuse_one_cable()
        if self._ports["in"].on_jack:
            alias_on_jack(self._wiring.name)
        super().start(runner)
        self._watcher = Thread(target=self._watch, args=(runner,), name="ports", daemon=True)
        self._watcher.start()

    def describe(self) -> list[str]:
        connected = {role: stable(port.attached) for role, port in self._ports.items() if port.attached}
        first = self._ports["in"]
        system = f"{first.system}, through {first.library}"
        if first.on_jack:
            system += ", which rounds all timing to periods; --backend jack is exact"
        return port_lines(system, replace(self._wiring, name=first.client), connected)

    def close(self) -> None:
        self._stopped.set()
        if self._watcher:
            self._watcher.join(2)
        super().close()
        sleep(_DRAIN_S)
        for port in self._ports.values():
            port.close()
        if self._claim:
            self._claim.close()

    def _listener(self, role: str) -> Callable[[bytes], None] | None:
        if not role.endswith("in"):
            return None
        return partial(self._receive_only, role == "clock-in") if "clock-in" in self._wanted else self.receive

    def _receive_only(self, clock: bool, message: bytes) -> None:
        if (bool(message) and message[0] in midi.TRANSPORT) == clock:
            self.receive(message)

    def _refuse_one_cable(self) -> None:
        source, target = (self._ports[role].attached or "" for role in ("in", "out"))
        if feeds_back(source, target):
            raise AgogicError(feedback_advice(source, target))

    def _send_out(self, message: bytes, is_clock: bool) -> None:
        if self._owes_releases and not is_clock:
            self._release_leftovers()
        if self._ports["clock" if is_clock and "clock" in self._ports else "out"].send(message):
            self._sounding.follow(message)
        else:
            self._unsent += 1

    def _release_leftovers(self, _: object = None) -> None:
        if self._owes_releases and self._ports["out"].is_open:
            self._owes_releases = False
            for release in self._sounding.releases():
                self._send_out(release, False)

    def _watch(self, runner: Runner) -> None:
        """No MIDI system tells RtMidi of an unplugged port, so look."""
        while True:
            for role, name in self._wanted.items():
                if name:
                    with suppress(AgogicError):  # it went again, or is not ready; try in the next round
                        self._mend(runner, self._ports[role], name)
            self._count_senders()
            listened = self._ports["out"].attached or alsa_connections(self._wiring.name, "out")
            if self._owes_releases and listened:
                self.ask(self._release_leftovers)
            self.ask(self._account)
            if self._stopped.wait(_POLL_S):
                return

    def _mend(self, runner: Runner, port: RtPort, name: str) -> None:
        if port.attached and not port.still_attached():
            runner.link.notify(f"the port {quoted(stable(port.attached))} has gone; waiting for it")
            port.close()
            if port.role == "in":
                self.ask(Runner.release_input)
        if not port.attached and port.can_attach(name):
            self._owes_releases |= port.role == "out"
            port.attach(name)
            runner.link.notify(f"connected to {quoted(stable(port.attached or name))} again")

    def _count_senders(self) -> None:
        senders, self._senders = self._senders, alsa_connections(self._wiring.name, "in") or 0
        if self._senders < senders:
            self.ask(Runner.release_input)

    def _account(self, runner: Runner) -> None:
        runner.lost, self._unsent = runner.lost + self._unsent, 0
        gone = [role for role, port in self._ports.items() if self._wanted[role] and not port.attached]
        runner.set_fault(f"'{gone[0]}' is unplugged" if gone else "")
