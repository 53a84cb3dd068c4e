"""RtMidi on ALSA's sequencer, where there is one. These check behaviour, and never timing."""

import ctypes
import os
import signal
import struct
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from agogic.ports.rtmidi_client import RtClient
from tests.rig import Daemon, Process, left_down, note_ons, process, wait_until
from tests.support import agogic, need_rtmidi

pytestmark = pytest.mark.skipif(not Path("/dev/snd/seq").exists(), reason="ALSA has no sequencer here")
CHORD = [b"\xb0\x40\x7f", b"\x90\x3c\x50", b"\x90\x40\x50"]
RELEASES = [b"\x80\x3c\x00", b"\x80\x40\x00", b"\xb0\x40\x00"]
MARK = b"\xc0\x07"


@pytest.fixture(autouse=True)
def installed():
    need_rtmidi()


class Device:
    """A port of another program: virtual, or connected to the daemon's port `other`."""

    def __init__(self, name, sends, other=None):
        self.heard, self.port = [], RtClient(name, is_input=not sends)
        if not sends:
            self.port.listen(lambda message: self.heard.append((0, message)))
        if other:
            self.port.open(next(each for each in self.port.ports() if other in each), "port")
        else:
            self.port.open_virtual("port")

    def send(self, *messages):
        for message in messages:
            assert self.port.send(message)

    def holds(self, count):
        wait_until(lambda: len(left_down(self.heard)) == count, lambda: f"{count} down in {self.heard[-8:]}")

    def holds_chord_on(self, synth):
        """An emulated machine can be so slow that notes are dropped as stale. Then strike them again."""
        for _ in range(10):
            before = len(synth.heard)
            self.send(*CHORD, MARK)
            wait_until(lambda before=before: (0, MARK) in synth.heard[before:])
            if len(left_down(synth.heard[before:])) == 3:
                return
            self.send(*RELEASES)
        pytest.fail("the chord never came through")

    def close(self):
        if self.port:
            self.port.close()
            self.port.native.delete()
            self.port = None


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """The sequencer may be that of an emulated machine."""
    monkeypatch.setattr(process, "PATIENCE_S", 120)


def run(*flags, **options):
    flags = ("--preset", "deadpan", "--lookahead", "studio", *flags)
    return Daemon(None, *flags, backend="auto", env=dict(os.environ), **options)


def test_virtual_ports_carry_notes_sysex_and_clock_and_a_vanished_sender_is_released():
    sent = [b"\xfa", *[b"\xf8"] * 24, b"\xf0\x7d" + bytes(2000) + b"\xf7", b"\xc0\x05"]
    with run("--echo-clock") as daemon, closing(Device("synth", False, f"{daemon.name}:out")) as synth:
        assert "ALSA" in daemon.output
        with closing(Device("daw", True, f"{daemon.name}:in")) as daw:
            daw.send(*sent)
            wait_until(lambda: len(synth.heard) >= len(sent))
            assert [message for _, message in synth.heard] == sent
            daw.holds_chord_on(synth)
        synth.holds(0)
        with closing(Device("daw", True, f"{daemon.name}:in")) as daw:
            daw.holds_chord_on(synth)
            assert daemon.stop() == 0
            synth.holds(0)


def test_ports_unplugged_and_back_under_other_numbers():
    keys, synth = Device("keys", True), Device("synth", False)
    with closing(keys), closing(synth), run("--in", "keys", "--out", "synth") as daemon:
        keys.holds_chord_on(synth)
        keys.close()
        synth.holds(0)
        with closing(Device("squatter", True)), closing(Device("keys", True)) as keys:
            daemon.wait_for("again")
            keys.holds_chord_on(synth)
            synth.close()
            daemon.wait_for("has gone", 2)
            keys.send(b"\x90\x30\x50", b"\x80\x30\x00", *RELEASES)
            time.sleep(2)
            with closing(Device("squatter", False)), closing(Device("synth", False)) as back:
                daemon.wait_for("again", 2)
                wait_until(lambda: not left_down(synth.heard + back.heard))
                keys.holds_chord_on(back)
                assert all(message in CHORD for _, message in note_ons(back.heard))


def test_a_port_back_under_the_same_number_before_it_was_missed():
    keys, synth = Device("keys", True), Device("synth", False)
    with closing(keys), closing(synth), run("--in", "keys", "--out", "synth") as daemon:
        keys.holds_chord_on(synth)
        daemon.signal(signal.SIGSTOP)
        keys.close()
        with closing(Device("keys", True)) as keys:
            daemon.signal(signal.SIGCONT)
            synth.holds(0)
            daemon.wait_for("again")
            keys.holds_chord_on(synth)


def test_after_a_kill_the_next_start_silences_what_was_left():
    with closing(Device("keys", True)) as keys, closing(Device("synth", False)) as synth:
        with run("--in", "keys", "--out", "synth") as daemon:
            keys.holds_chord_on(synth)
            daemon.stop(signal.SIGKILL)
        with run("--out", "synth", name=daemon.name):
            synth.holds(0)


def send_events(address, *events):
    """Through alsa-lib itself, as Qtractor does: no stream of bytes makes these types of event."""
    alsa, handle, direct = ctypes.CDLL("libasound.so.2"), ctypes.c_void_p(), 253
    assert alsa.snd_seq_open(ctypes.byref(handle), b"default", 1, 0) == 0
    own = alsa.snd_seq_create_simple_port(handle, b"port", 1, 1 << 20)
    for kind, parameter, value in events:
        event = struct.pack("=BxxB8xxB2B4xIi", kind, direct, own, *address, parameter, value)
        assert alsa.snd_seq_event_output_direct(handle, event) >= 0
    alsa.snd_seq_close(handle)


def test_wide_controllers_rpn_and_nrpn_come_through():
    wanted = ["0107", "2168", "6500", "6400", "060c", "2600", "6301", "6202", "0603", "2604"]
    with run() as daemon, closing(Device("synth", False, f"{daemon.name}:out")) as synth:
        (port,) = (each for each in RtClient("finder", False).ports() if f"{daemon.name}:in" in each)
        address = tuple(map(int, port.rpartition(" ")[2].split(":")))
        send_events(address, (14, 1, 1000), (16, 0, 12 << 7), (15, 1 << 7 | 2, 3 << 7 | 4))
        wait_until(lambda: len(synth.heard) >= len(wanted), lambda: f"more than {synth.heard}")
    assert [message.hex() for _, message in synth.heard] == [f"b0{each}" for each in wanted]


FLOOD = """
import time
from agogic.ports.rtmidi_ports import RtPort
port = RtPort("flood", "out")
port.offer()
print("flooding", flush=True)
while port.send(b"\\xb0\\x01\\x01"):
    time.sleep(0.004)
"""
CLOSING = """
import time
from agogic.ports.rtmidi_ports import RtPort
heard = []
port = RtPort("closer", "in", heard.append)
for number in range(30):
    port.attach("flood")
    before = len(heard)
    while len(heard) == before:
        time.sleep(0.01)
    sum(range(200_000))  # holds the interpreter's lock, so that RtMidi's thread waits for it
    port.close()
    print("closed", flush=True)
"""


def test_closing_a_busy_input_does_not_freeze():
    with Process([sys.executable, "-c", FLOOD]) as flood:
        flood.wait_for("flooding")
        with Process([sys.executable, "-c", CLOSING]) as closer:
            closer.wait_for("closed", 30)


def test_one_cable_both_ways_is_refused():
    result = agogic("run", "--backend", "rtmidi", "--osc-port", 0, "--in", "through", "--out", "through")
    assert result.returncode == 1
    assert "feedback loop" in result.stderr
