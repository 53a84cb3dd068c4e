"""The JACK backend: the engine's thread, fed period by period by the relay, and exact to the sample."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict, replace
from math import ceil
from threading import Event, Thread
from time import monotonic
from typing import TYPE_CHECKING, Any

from agogic import midi
from agogic.clock.host_transport import BarsAndBeats
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.ports.backend import Backend, PortList, Unavailable, Wiring, port_lines
from agogic.ports.relay.client import NOT_ON_WINDOWS, open_client, others_ports
from agogic.ports.relay.wire import Period, RelayCounts, Say, Wire
from agogic.ports.thread_priority import be_prompt

if TYPE_CHECKING:
    from agogic.live.runner import Runner

_ANSWER_S = 10.0
_RETRY_S = 1.0


class Relay:
    """The daemon's end of one relay process, which lasts as long as its server.

    Engine's thread, once that runs.
    """

    def __init__(self, wiring: Wiring, old_cables: object = None) -> None:
        if sys.platform == "win32":
            raise Unavailable(NOT_ON_WINDOWS)
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "agogic.ports.relay", json.dumps([asdict(wiring), old_cables])],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,  # Ctrl-Z in our terminal must not stop a JACK client
            )
        self.wire = Wire(ours)
        self.unread: list[tuple[Any, ...]] = []
        self.rate, self.period = self.expect(Say.OPEN)

    def expect(self, wanted: Say) -> tuple[Any, ...]:
        """Wait for a packet, keeping the others. On a refusal, end the relay and raise it."""
        error: AgogicError = Unavailable("the JACK server does not answer")
        deadline_s = monotonic() + _ANSWER_S
        while not self.wire.closed and monotonic() < deadline_s:
            self.unread += self.wire.receive(0.1)
            for index, (kind, *items) in enumerate(self.unread):
                if kind == wanted:
                    return self.unread.pop(index)[1:]
                if kind in (Say.UNAVAILABLE, Say.REFUSED):
                    error = (Unavailable if kind == Say.UNAVAILABLE else AgogicError)(items[0])
                    deadline_s = 0.0
        self.close()
        raise error

    def start(self, setup: Setup) -> dict[str, str]:
        """A track delay has already made up for its share of the lookahead; only the rest is reported."""
        latency_ms = max(setup.lookahead_ms - setup.notes_early_ms, 0)
        margin_frames = int(setup.margin_ms * self.rate / 1000 + 1e-6)
        self.wire.send(Say.START, round(latency_ms * self.rate / 1000), margin_frames)
        connected: dict[str, str] = self.expect(Say.READY)[0]
        return connected

    def close(self) -> None:
        self.wire.close()
        try:
            self._process.wait(3)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


class JackBackend(Backend):
    """Its owner's thread calls the public methods; the engine's thread runs the rest."""

    reports_latency = True

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._relay = Relay(wiring)
        self._connected: dict[str, str] = {}
        self._cables: object = []
        self._counts = RelayCounts()
        self._origin_ms, self._rate = 0.0, self._relay.rate  # the relay's frame 0, at the rate in force
        self._owed: list[bytes] = []  # what silences the instruments, once there is a server again
        self._closing = Event()
        self._answered = 0
        self._woken = False
        self._alarm, self._alarm_pull = socket.socketpair()

    def fit(self, setup: Setup) -> Setup:
        """A lookahead of whole frames. With two periods or more of it, the engine works a period ahead."""
        frame_ms = 1000 / self._relay.rate
        frames, period = round(setup.lookahead_ms / frame_ms), self._relay.period
        reserve_ms = period * frame_ms if frames >= 2 * period else 0.0
        return replace(setup, lookahead_ms=frames * 1000 / self._relay.rate, reserve_ms=reserve_ms)

    def start(self, runner: "Runner") -> None:
        self._connected = self._relay.start(runner.setup)
        runner.link.wake_by(self._wake)
        self._thread = Thread(target=self._run, args=(runner,), name="timing", daemon=True)
        self._thread.start()

    def describe(self) -> list[str]:
        system = f"JACK at {self._rate} Hz, {self._relay.period} frames"
        return port_lines(system, self._wiring, self._connected)

    def close(self) -> None:
        self._closing.set()
        self._wake()
        if self._thread:
            self._thread.join(_ANSWER_S)
        self._relay.close()
        self._alarm.close()
        self._alarm_pull.close()

    def _wake(self) -> None:
        """From any thread. At most a byte or two is ever on its way, so this cannot block."""
        if not self._woken:
            self._woken = True
            with suppress(OSError):
                self._alarm_pull.send(b"!")

    def _run(self, runner: "Runner") -> None:
        be_prompt()
        try:
            while not self._closing.is_set():
                wire = self._relay.wire
                packets, self._relay.unread = self._relay.unread or wire.receive(1, self._alarm), []
                while wire.brimming:
                    packets += wire.receive()
                self._serve(runner, packets)
                if self._woken or not packets:  # a command may be waiting for a period to tell it the time
                    with suppress(BlockingIOError):
                        self._alarm.recv(64, socket.MSG_DONTWAIT)
                    if self._woken:
                        self._woken = False
                        wire.send(Say.OUTPUT, self._answered, 0, [])
                if wire.closed:
                    self._outlast_server(runner)
        finally:
            self._relay.wire.send(Say.OUTPUT, 0, 0, _at_once(runner.silence()))
            self._relay.wire.close()

    def _serve(self, runner: "Runner", packets: list[tuple[Any, ...]]) -> None:
        """More than one period here means that we are behind, and the newest says what time it is."""
        periods = [Period(*packet[1:]) for packet in packets if packet[0] == Say.PERIOD]
        if periods:
            now_ms = self._ms_at(periods[-1].start_frame)
            runner.link.set_time(now_ms)
            for period in periods:
                self._play_period(runner, now_ms, period)
        for kind, item, *_ in packets:
            if kind == Say.PATCHED:
                self._cables = item
            elif kind == Say.NOTICE:
                runner.link.notify(item)

    def _play_period(self, runner: "Runner", now_ms: float, period: Period) -> None:
        if period.rate != self._rate:
            self._change_rate(runner, period)
        origin_ms, frame_ms = self._origin_ms, 1000 / self._rate
        start, frames, position = period.start_frame, period.frames, period.position
        runner.set_period(frames * frame_ms, in_real_time=not period.freewheeling)
        sender_left = period.counts != self._counts and self._take_counts(runner, RelayCounts(*period.counts))
        stated_ms = self._ms_at(start - period.position_age_frames)
        runner.receive_position(stated_ms, BarsAndBeats(*position) if position else None)
        for offset, message in period.events:
            runner.receive(origin_ms + (start + offset) * frame_ms, message)
        if sender_left:
            runner.release_input()
        due = runner.advance(self._ms_at(start + frames - 1), now_ms, frame_ms / 2)
        output = [
            (round((time_ms - origin_ms) / frame_ms), message, clock) for time_ms, message, clock in due
        ]
        wake_frame = ceil((runner.next_ms() - origin_ms) / frame_ms)
        # This always fits: a relay that has stopped reading has stopped reporting too.
        self._relay.wire.send(Say.OUTPUT, period.number, wake_frame, _at_once(self._owed) + output)
        self._owed, self._answered = [], period.number
        runner.publish()

    def _change_rate(self, runner: "Runner", period: Period) -> None:
        self._origin_ms = self._ms_at(period.start_frame) - period.start_frame * 1000 / period.rate
        self._rate = period.rate
        runner.link.notify(f"JACK now runs at {period.rate} Hz")

    def _take_counts(self, runner: "Runner", counts: RelayCounts) -> bool:
        """Pass on what the relay has counted, and say whether a sender has left."""
        before, self._counts = self._counts, counts
        runner.count_late(counts.late - before.late, counts.worst_late_frames * 1000 / self._rate)
        runner.count_lost(counts.lost - before.lost, counts.dropouts - before.dropouts)
        if counts.gaps > before.gaps:
            runner.doubt_input()
        return counts.departures > before.departures

    def _outlast_server(self, runner: "Runner") -> None:
        """Keep taking commands until JACK is back. The new relay begins by releasing what was sounding."""
        self._relay.close()
        self._owed = [message for message in runner.silence() if not midi.is_note_off(message)]
        runner.set_fault("no JACK server")
        runner.link.notify("the JACK server has gone; waiting for it")
        while not self._closing.is_set():
            runner.advance(runner.link.now_ms(), runner.link.now_ms())
            runner.publish()
            try:
                relay = Relay(self._wiring, self._cables)
                relay.start(runner.setup)
            except (AgogicError, OSError):
                self._closing.wait(_RETRY_S)
                continue
            self._relay, self._rate = relay, relay.rate
            self._counts, self._answered = RelayCounts(), 0
            runner.set_fault("")
            self._origin_ms = max(runner.link.now_ms(), runner.known_ms)
            runner.link.notify("the JACK server is back")
            return

    def _ms_at(self, frame: float) -> float:
        return float(self._origin_ms + frame * (1000 / self._rate))


def list_ports() -> PortList:
    client = open_client("agogic-list")
    try:
        return others_ports(client)
    finally:
        client.close()


def _at_once(messages: list[bytes]) -> list[tuple[float, bytes, bool]]:
    return [(float("-inf"), message, message[0] in midi.TRANSPORT) for message in messages]
