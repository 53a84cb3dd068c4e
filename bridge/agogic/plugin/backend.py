"""The plug-in's stream as a backend: time is the host's count of frames, and passes when it says so."""

import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from math import inf, isfinite
from threading import Thread

from agogic.engine.commands import Reset
from agogic.live.runner import Runner
from agogic.plugin.knobs import HIGHEST_RATE, LOWEST_RATE, daemon_knobs
from agogic.plugin.position import HostPosition, RawTransport
from agogic.plugin.wire import (
    HEAD,
    TIMING,
    TRANSPORT,
    VALUE,
    BadRecordError,
    PluginSocket,
    RecordKind,
    StreamTiming,
)
from agogic.ports.backend import Backend

_MAX_RECORD_BYTES = 1 << 16
_BETWEEN_STARTS_MS = 30_000.0  # on the engine's scale: long enough for any change of style to be over
_LONGEST_BLOCK_S = 600
_DONE = HEAD.pack(RecordKind.DONE, 0, 0)

OnTurn = Callable[[float, Mapping[int, float]], None]  # a time, and the knobs' positions from then on


class StreamBackend(Backend):
    """`attach` gives it its thread, the engine's."""

    reports_latency = True

    def __init__(self, position: HostPosition) -> None:
        self.timing = StreamTiming(LOWEST_RATE, 0, 0, False)
        self._position = position
        self._wire: PluginSocket | None = None
        self._origin_frame, self._origin_ms = 0, 0.0
        self._frame: int | None = None  # the latest heard of, once the stream has started
        self._turns: dict[int, float] = {}  # not yet passed on, as no note has come since
        self._turned_ms = 0.0
        self._answer = bytearray()

    @property
    def known_ms(self) -> float:
        """How far the input has come. Any thread may ask."""
        return self._runner.known_ms

    def start(self, runner: Runner) -> None:
        self._runner = runner
        runner.set_period(inf, True)  # nothing comes back round to a plug-in, so never probe for a loop

    def attach(self, wire: PluginSocket, on_turn: OnTurn) -> None:
        """Play the stream until it ends."""
        self._wire, self._on_turn = wire, on_turn
        self._thread = Thread(target=self._play, args=(wire,), name="engine", daemon=True)
        self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def close(self) -> None:
        """The plug-in releases the notes."""
        if self._wire:
            self._wire.hang_up()
        self.wait()

    def _play(self, wire: PluginSocket) -> None:
        try:
            with suppress(OSError, struct.error):
                while True:
                    self._take(wire, *wire.read(_MAX_RECORD_BYTES))
        finally:
            wire.hang_up()

    def _take(self, wire: PluginSocket, kind: int, frame: int, payload: bytes) -> None:
        if kind == RecordKind.START:
            self._begin(frame, StreamTiming(*TIMING.unpack(payload)))
            return
        if self._frame is None or not 0 <= frame - self._frame < _LONGEST_BLOCK_S * self.timing.rate:
            raise BadRecordError("a frame out of order")
        self._frame, runner = frame, self._runner
        time_ms = self._origin_ms + (frame - self._origin_frame) * 1000 / self.timing.rate
        if kind == RecordKind.END:
            self._pass_on_turns()
            self._advance(time_ms)
            wire.write(bytes(self._answer) + _DONE)
            self._answer.clear()
            runner.publish()
        elif kind == RecordKind.TRANSPORT:
            latency_ms = self.timing.reported_frames * 1000 / self.timing.rate
            self._position.update(time_ms, RawTransport(*TRANSPORT.unpack(payload)), latency_ms)
        elif kind == RecordKind.MIDI:
            self._pass_on_turns()
            runner.receive(time_ms, payload)
        elif kind == RecordKind.VALUE:
            knob, position = VALUE.unpack(payload)
            if knob not in range(len(daemon_knobs())) or not isfinite(position):
                raise BadRecordError("no such knob")
            if not self._turns:
                self._turned_ms = time_ms
            self._turns[knob] = position
        else:
            raise BadRecordError(f"record {kind} in a stream")

    def _begin(self, frame: int, timing: StreamTiming) -> None:
        """The plug-in has settled all that went before."""
        if not LOWEST_RATE <= timing.rate <= HIGHEST_RATE or not 0 <= frame < 1 << 62:
            raise BadRecordError("no such timing")
        runner = self._runner
        self._pass_on_turns()
        self._position.restart(runner.known_ms, is_bounce=bool(timing.offline))
        runner.silence()
        runner.link.send(Reset())
        runner.set_period(inf, not timing.offline)
        runner.advance(runner.known_ms, runner.known_ms)
        self._origin_ms = (runner.known_ms // _BETWEEN_STARTS_MS + 2) * _BETWEEN_STARTS_MS
        runner.advance(self._origin_ms, self._origin_ms)
        self.timing, self._origin_frame, self._frame = timing, frame, frame
        self._answer.clear()

    def _pass_on_turns(self) -> None:
        if self._turns:
            turns, self._turns = self._turns, {}
            # With no music under way they act at once, as the host may now stop calling.
            at_once = not self._position.running or self._turned_ms == self._origin_ms
            self._on_turn(self._turned_ms - at_once * self._runner.setup.delay_ms, turns)
            self._advance(self._turned_ms)  # which takes the commands, before any later note is decided

    def _advance(self, known_ms: float) -> None:
        runner, timing = self._runner, self.timing
        runner.link.set_time(known_ms)
        # The delay is counted in whole frames, so that an unmoved note is exact at any rate.
        zero_ms, zero_frame = (
            self._origin_ms + runner.setup.delay_ms,
            self._origin_frame + timing.delay_frames,
        )
        for due_ms, message, _ in runner.advance(known_ms, known_ms):
            frame = max(zero_frame + round((due_ms - zero_ms) * timing.rate / 1000), 0)
            self._answer += HEAD.pack(RecordKind.MIDI, len(message), frame) + message
