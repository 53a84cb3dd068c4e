"""The daemon as a Windows program on WinMM's ports, which Wine makes from ALSA's. Run it under with-alsa."""

import os
from contextlib import closing
from pathlib import Path

from tests.ports.test_alsa import MARK, Device
from tests.rig import Process, process, wait_until


def test_notes_a_long_sysex_and_an_accented_name(monkeypatch):
    monkeypatch.setattr(process, "PATIENCE_S", 900)
    dump = b"\xf0\x7d" + bytes(n % 128 for n in range(4100)) + b"\xf7"
    command = [Path(__file__).with_name("with-windows"), r".venv\Scripts\python", "-u", "-m", "agogic", "run"]
    command += [
        "--in",
        "Réseau",
        "--out",
        "synth",
        "--osc-port",
        0,
        "--preset",
        "deadpan",
        "--lookahead",
        1000,
    ]
    with closing(Device("Réseau", True)) as keys, closing(Device("synth", False)) as synth:
        daemon = Process(command, os.environ | {"PYTHONUTF8": "1"})
        try:
            daemon.wait_for("track delay")
            print(daemon.output)
            assert "Windows MultiMedia" in daemon.output and "<- Réseau" in daemon.output
            keys.holds_chord_on(synth)
            before = len(synth.heard)
            keys.send(dump, MARK)
            wait_until(lambda: (0, MARK) in synth.heard[before:])
            assert [message for _, message in synth.heard[before:]] == [dump, MARK]
        finally:
            daemon.child.kill()  # the machine is switched off next
