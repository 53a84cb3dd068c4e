"""Sending numbered messages out of one port and timing their return to another."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from statistics import median, pstdev
from time import monotonic, perf_counter, sleep
from typing import NamedTuple

from agogic import midi
from agogic.errors import AgogicError
from agogic.ports.names import resolve
from agogic.ports.relay.client import open_client, others_ports
from agogic.ports.rtmidi_ports import RtPort

PROBES = 100
PATIENCE_S = 2.0
_SPACING_S = 0.0103  # no fraction of a usual period, so that the probes fall all over it
_PROBE = bytes((midi.CONTROL | 15, 90))  # undefined in MIDI, so silent; and DAWs pass it, unlike SysEx
_CLIENT = "agogic-doctor"


class RoundTrip(NamedTuple):
    times_ms: list[float]  # of the probes that came back
    repeats: int  # those that came back more than once

    @property
    def latency_ms(self) -> float:
        return median(self.times_ms)

    @property
    def jitter_ms(self) -> float:
        return pstdev(self.times_ms)


class _Log:
    def __init__(self) -> None:
        self.sent_ms: list[float] = []
        self._back_ms: dict[int, float] = {}
        self._repeated: set[int] = set()

    def next_probe(self, time_ms: float) -> bytes:
        self.sent_ms.append(time_ms)
        return _PROBE + bytes((len(self.sent_ms) - 1,))

    def hear(self, time_ms: float, message: bytes) -> None:
        if len(message) == 3 and message[:2] == _PROBE and message[2] < len(self.sent_ms):
            if message[2] in self._back_ms:
                self._repeated.add(message[2])
            self._back_ms.setdefault(message[2], time_ms)

    def result(self) -> RoundTrip:
        _wait(lambda: len(self._back_ms) == PROBES, PATIENCE_S)
        back_ms = self._back_ms.copy()
        return RoundTrip([back_ms[n] - self.sent_ms[n] for n in sorted(back_ms)], len(self._repeated))


def measure(system: str, target: str | None = None, source: str | None = None) -> RoundTrip:
    """Send to `target` and listen at `source`. With neither, loop through the MIDI system alone."""
    return (_through_jack if system == "jack" else _through_rtmidi)(target, source)


def _through_jack(target: str | None, source: str | None) -> RoundTrip:
    """One client sends and listens, as a DAW does, so the period that such a loop costs is counted."""
    with closing(open_client(_CLIENT)) as client:
        others, log, rate = others_ports(client), _Log(), client.samplerate
        out, back = client.midi_outports.register("out"), client.midi_inports.register("in")
        spacing, elapsed, started = round(_SPACING_S * rate), 0, False

        def process(frames: int) -> None:
            nonlocal elapsed
            # A copy first: in a loop of two ports, JACK may give both the same buffer.
            heard = [(offset, bytes(data)) for offset, data in back.incoming_midi_events()]
            out.clear_buffer()
            for offset, message in heard:
                log.hear((elapsed + offset) * 1000 / rate, message)
            while (
                started
                and len(log.sent_ms) < PROBES
                and (due := len(log.sent_ms) * spacing) < elapsed + frames
            ):
                out.write_midi_event(due - elapsed, log.next_probe(due * 1000 / rate))
            elapsed += frames * started

        client.set_process_callback(process)
        client.activate()
        out.connect(resolve(target, others.targets) if target else back)
        if source:
            back.connect(resolve(source, others.sources))
        sleep(0.2)  # connections take effect with a later period
        started = True
        if not _wait(lambda: len(log.sent_ms) == PROBES, 10.0):
            raise AgogicError("the JACK server has stalled")
        return log.result()


def _through_rtmidi(target: str | None, source: str | None) -> RoundTrip:
    log, own_port = _Log(), "agogic-loopback"
    with ExitStack() as stack:
        back = RtPort(_CLIENT, own_port, lambda message: log.hear(perf_counter() * 1000, message))
        stack.callback(back.close)
        out = stack.enter_context(closing(RtPort(f"{_CLIENT}-out", "out")))
        back.attach(source) if source else back.offer()
        out.attach(target or own_port)
        sleep(0.2)
        for _ in range(PROBES):
            out.send(log.next_probe(perf_counter() * 1000))
            sleep(_SPACING_S)
        return log.result()


def _wait(done: Callable[[], bool], seconds: float) -> bool:
    deadline_s = monotonic() + seconds
    while not done() and monotonic() < deadline_s:
        sleep(0.02)
    return done()
