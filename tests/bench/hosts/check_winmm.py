"""Our ports in a Windows program, on WinMM's, which Wine makes from ALSA's. Run it under with-alsa."""

import os
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from tests.ports.test_alsa import MARK, Device
from tests.rig import Process, process, wait_until

# Three of RtMidi's four buffers. Wine fills them all at once and drops the rest.
DUMP = b"\xf0\x7d" + bytes(n % 128 for n in range(3000)) + b"\xf7"
THROUGH = """
import time
from agogic.ports.rtmidi_ports import RtPort
out = RtPort("agogic", "out")
source = RtPort("agogic", "in", out.send)
out.attach("synth")
source.attach("R\\u00e9seau")
print(source.system, source.library, source.others(), "ready", flush=True)
time.sleep(600)
"""


@pytest.fixture
def devices(monkeypatch):
    monkeypatch.setattr(process, "PATIENCE_S", 1200)
    with closing(Device("Réseau", True)) as keys, closing(Device("synth", False)) as synth:
        yield keys, synth


@contextmanager
def python(*arguments):
    command = [Path(__file__).with_name("with-windows"), r".venv\Scripts\python", "-u", *arguments]
    program = Process(command, os.environ | {"PYTHONUTF8": "1"})
    try:
        yield program
    finally:
        print(program.output, flush=True)
        program.child.kill()  # the machine is switched off in the end


def test_a_long_sysex_comes_whole_from_a_port_with_an_accent(devices, tmp_path):
    keys, synth = devices
    (tmp_path / "through.py").write_text(THROUGH)
    with python(f"Z:{tmp_path}/through.py") as program:
        assert "Windows MultiMedia" in program.wait_for("ready")
        keys.send(DUMP, MARK)
        wait_until(lambda: (0, MARK) in synth.heard, seconds=60)
    assert [message for _, message in synth.heard] == [DUMP, MARK]


def test_the_daemon_plays(devices):
    keys, synth = devices
    flags = ["--in", "seau", "--out", "synth", "--osc-port", 0, "--preset", "deadpan", "--lookahead", 1000]
    with python("-m", "agogic", "run", *flags) as daemon:
        daemon.wait_for("track delay")
        keys.holds_chord_on(synth)
