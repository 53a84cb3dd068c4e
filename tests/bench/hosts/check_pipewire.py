"""Real PipeWire, with the stand-in DAW, in real time."""

import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import pytest

from tests import rig
from tests.bench.hosts.pipewire import pipewire
from tests.rig import Daemon, note, note_ons, play
from tests.support import program

SWING = ("--preset", "deadpan", "--set", "rubato/swing=66")


@pytest.fixture
def server():
    with TemporaryDirectory() as folder, pipewire(Path(folder)) as env:  # a socket's path must be short
        libraries = output(env, "pw-jack", "printenv", "LD_LIBRARY_PATH").strip()
        yield SimpleNamespace(env=env | {"LD_LIBRARY_PATH": libraries}, rate=48_000)


def output(env, name, *arguments):
    command = [program(name), *map(str, arguments)]
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True, timeout=30).stdout


def swung_ms(server, daemon, clock):
    """The median delay of the eighths on the beat and off it, beyond the lookahead."""
    eighths = [event for n in range(2, 18) for event in note(250 * n, 100, 50 + n)]
    script = [
        (at * server.rate // rig.RATE, m) for at, m in (rig.with_clock(eighths, 10) if clock else eighths)
    ]
    heard = play(server, daemon.name, script, freewheel=False, transport=None if clock else (120, 4, 4, 1))
    late_ms = {m[1]: frame * 1000 / server.rate - 250 * (m[1] - 50) - 80 for frame, m in note_ons(heard)}
    return [median(ms for pitch, ms in late_ms.items() if pitch % 2 == odd) for odd in (0, 1)]


def test_bars_and_beats_are_dated_rightly(server):
    with Daemon(server, *SWING) as daemon:
        assert swung_ms(server, daemon, clock=False) == pytest.approx([0, 80], abs=0.5)


@pytest.mark.parametrize("rate", [96_000, 44_100])
def test_a_change_of_sample_rate_is_followed(server, rate):
    with Daemon(server, *SWING) as daemon:
        assert swung_ms(server, daemon, clock=True) == pytest.approx([0, 80], abs=0.1)
        output(server.env, "pw-metadata", "-n", "settings", 0, "clock.force-rate", rate)
        server.rate = rate
        assert swung_ms(server, daemon, clock=True) == pytest.approx([0, 80], abs=0.1)
        daemon.wait_for(f"JACK now runs at {rate} Hz")
        assert f"playback latency = [ {rate * 80 // 1000} " in output(
            server.env, "jack_lsp", "-l", daemon.name
        )
    assert "120.0 bpm" in daemon.lines[-1]
