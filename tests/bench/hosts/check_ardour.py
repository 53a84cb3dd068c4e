"""Real Ardour 7.3 on jackd: its song position without the flag, and following our clock."""

from statistics import median
from time import sleep

import pytest

from agogic.files.smf import write_midi
from tests.bench.hosts.ardour import Ardour, scale
from tests.bench.hosts.conducting import SWING, conduct
from tests.rig import Daemon, JackServer


@pytest.fixture
def server(monkeypatch):
    with JackServer() as running:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", running.name)
        yield running


def test_two_pauses_show_that_its_position_counts_ticks(server, tmp_path):
    with (
        Ardour(server.env, tmp_path) as ardour,
        Daemon(server, "--in", ardour.part, "--clock-in", ardour.clock) as daemon,
    ):
        for seconds in (2.7, 2.7, 2):
            sleep(1)
            ardour.do("s:request_roll(UI)")
            sleep(seconds)
            if seconds > 2:
                ardour.do("s:request_stop(false, false, UI)")
    assert "song position counts ticks" in daemon.output
    assert "| bar 4:" in daemon.lines[-1]


def test_in_lead_its_early_notes_are_swung_in_full_and_found_in_the_score(server, tmp_path):
    write_midi(tmp_path / "scale.mid", scale())
    flags = ["--tempo", "lead", "--preset", "deadpan", "--set", f"rubato/swing={SWING}"]
    with Ardour(server.env, tmp_path, chases=True) as ardour:
        flags += ["--in", ardour.part, "--clock-out", ardour.clock_in, "--score", tmp_path / "scale.mid"]
        with Daemon(server, *flags) as daemon:
            ardour.do("s:cfg():set_external_sync(true)")
            sleep(1)
            eighths = conduct(daemon, ardour.part, 40)[12:]
    print(daemon.output)
    assert median(each.after_tick_ms for each in eighths) == pytest.approx(-80 + 1024 / 48, abs=4)
    assert median(abs(each.misplayed_ms) for each in eighths) < 2
    assert "knows the part" in daemon.output and "before the clock" in daemon.output
