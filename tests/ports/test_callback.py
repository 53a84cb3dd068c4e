"""Orders of waking that a real server produces only by chance, when the machine is overloaded."""

import socket
from types import SimpleNamespace

import pytest

from agogic.ports.relay.wire import Period, RelayCounts, Say, Wire
from agogic.sounding import Sounding
from tests.support import missing

PERIOD = 1024
ON, OFF = b"\x90\x3c\x50", b"\x80\x3c\x00"


class Port:
    number_of_connections = 1

    def __init__(self):
        self.events = []

    def incoming_midi_events(self):
        return self.events

    def clear_buffer(self):
        self.events = []

    def write_midi_event(self, offset, message):
        self.events.append((offset, message))


@pytest.fixture
def relay():
    try:
        from agogic.ports.relay.callback import ProcessCallback
    except OSError:
        missing("JACK")
    daemon, wire = map(Wire, socket.socketpair())
    client = SimpleNamespace(samplerate=48_000, transport_query_struct=lambda: (0, None))
    ports = {"in": Port(), "out": Port()}
    callback = ProcessCallback(client, ports, wire, Sounding(), PERIOD)

    def run(frame, *messages):
        """One callback. Returns the input that the daemon got, with its frames, and the port's output."""
        client.last_frame_time, ports["in"].events = frame & 0xFFFFFFFF, [(5, each) for each in messages]
        callback.process(PERIOD)
        periods = [Period(*packet[1:]) for packet in daemon.receive()]
        run.periods += periods
        got = [(each.start_frame + at, message) for each in periods for at, message in each.events]
        return got, ports["out"].events

    run.send = lambda *events: daemon.send(Say.OUTPUT, 0, 0, [(*event, False) for event in events])
    run.client, run.periods = client, []
    yield run
    daemon.close()
    wire.close()


def test_running_twice_in_a_period_neither_doubles_input_nor_wipes_output(relay):
    relay.send((9, OFF))
    assert relay(0, ON) == ([(5, ON)], [(9, OFF)])
    assert relay(0, ON) == ([], [(9, OFF)])
    assert relay(0, OFF) == ([(5, OFF)], [(9, OFF)])


def test_releases_written_before_a_dropout_are_written_again(relay):
    relay.send((9, OFF))
    relay(0)
    assert relay(3 * PERIOD)[1] == [(0, OFF)]
    assert relay(4 * PERIOD)[1] == []


def test_time_runs_on_when_the_servers_count_wraps(relay):
    relay(2**32 - PERIOD)
    assert relay(2**32, ON)[0] == [(PERIOD + 5, ON)]


def test_a_new_sample_rate_is_reported_and_time_runs_on(relay):
    relay(0)
    relay.client.samplerate = 96_000
    assert relay(50 * PERIOD, ON)[0] == [(PERIOD + 5, ON)]
    assert (relay.periods[-1].rate, relay.periods[-1].counts) == (96_000, RelayCounts())


def test_pipewires_bars_and_beats_are_a_period_old_except_after_a_start_or_a_locate(relay):
    """A stand-in. tests/bench/hosts has the same against PipeWire itself."""
    import jack

    from agogic.ports.relay.transport import TransportReader

    reader, ages = TransportReader(relay.client, lags=True), []
    for state, period in [(jack.STOPPED, 0), *((jack.ROLLING, each) for each in (0, 1, 1, 3, 90, 91))]:
        at = SimpleNamespace(frame=period * PERIOD, valid=0)
        relay.client.transport_query_struct = lambda state=state, at=at: (state, at)
        reader.read(PERIOD)
        ages.append(reader.age_frames // PERIOD)
    assert ages == [0, 0, 1, 1, 1, 0, 1]
