"""Real Hydrogen as JACK's timebase master."""

from contextlib import closing
from pathlib import Path
from statistics import median

import pytest

from agogic.ports.relay.client import open_client
from tests.bench.hosts.tap import Tap
from tests.rig import RATE, Daemon, JackServer, Process, note_ons, wait_until
from tests.support import program

DATA = Path("/usr/share/hydrogen/data")
BPM = 115  # of its first demo song
CHANGES = {
    "<jack_timebase_enabled>false": "<jack_timebase_enabled>true",
    "NO_JACK_TIME_MASTER": "USE_JACK_TIME_MASTER",
    "<driverName>ALSA": "<driverName>JACK-MIDI",
    "<jack_connect_defaults>true": "<jack_connect_defaults>false",
}


def eighths_through(daemon):
    """Roll the transport and play by its frames. Returns how late each eighth was, from the second bar."""
    with closing(open_client("player")) as player:
        out = player.midi_outports.register("out")

        def process(frames):
            out.clear_buffer()
            state, at = player.transport_query_struct()
            for eighth in range(8, 40) if state else ():
                if 0 <= (offset := round(eighth * RATE * 30 / BPM) - at.frame) < frames:
                    out.write_midi_event(offset, (0x80, 39 + eighth, 0))
                    out.write_midi_event(offset, (0x90, 40 + eighth, 80))

        player.set_process_callback(process)
        player.activate()
        out.connect(f"{daemon.name}:in")
        with Tap({"sent": out.name, "played": f"{daemon.name}:out"}, {}) as tap:
            player.transport_start()
            wait_until(lambda: len(note_ons(tap.events["played"])) == 32)
    both = zip(*map(note_ons, tap.events.values()), strict=True)
    return [(played - sent) * 1000 / RATE - 80 for (sent, _), (played, _) in both]


def test_eighths_on_hydrogens_transport_are_swung(user_folders, monkeypatch):
    song = DATA / "demo_songs/GM_kit_demo1.h2song"
    command = ["setpriv", "--bounding-set", "-sys_nice", program("h2cli"), "-d", "jack", "-s", song]
    settings = (DATA / "hydrogen.default.conf").read_text()
    for old, new in CHANGES.items():
        settings = settings.replace(old, new)
    (user_folders / ".hydrogen").mkdir()
    (user_folders / ".hydrogen/hydrogen.conf").write_text(settings)
    with JackServer() as server, Process(command, server.env):
        server.wait_for("Hydrogen-midi:TX")
        monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
        with Daemon(server, "--preset", "deadpan", "--set", "rubato/swing=66") as daemon:
            late_ms = eighths_through(daemon)
    assert "as Hydrogen 1.2 does" in daemon.output
    assert [median(late_ms[n::8]) for n in range(8)] == pytest.approx([0, 83.5] * 4, abs=4)
