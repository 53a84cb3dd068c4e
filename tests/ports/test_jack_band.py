"""Bands and producers' parts through a real JACK server."""

import pytest

from agogic.files.smf import read_midi
from tests.engine.test_written import WRITTEN
from tests.ports.test_jack_playing import after_a_bar
from tests.presets.test_casting import BAND
from tests.rig import Daemon, disagreements, play, rendered, song_script, struck
from tests.support import data


@pytest.mark.parametrize("name", ["our own", "openmsx-flying_scotsman.mid"])
def test_band_casts_live_says_so_and_equals_its_file(server, tmp_path, name):
    (tmp_path / "band.mid").write_bytes(BAND)
    song = after_a_bar(read_midi(data("songs", name) if name.endswith(".mid") else tmp_path / "band.mid"))
    with Daemon(server, "--preset", "band") as daemon:
        live = struck(play(server, daemon.name, song_script(song)), 80)
        daemon.wait_for("channel 10 looks like: kit")
    assert not disagreements(live, rendered(song, tmp_path, "--preset", "band", "--lookahead", 80))
    assert disagreements(live, struck(song_script(song)))


@pytest.mark.parametrize(
    ("name", "preset"), [("mono_abut", "natural"), ("kit_ch1", "drums"), ("gallop", "jazz")]
)
def test_a_written_part_plays_live_as_in_a_file(server, tmp_path, name, preset):
    song = after_a_bar(read_midi(WRITTEN / f"{name}.mid"))
    with Daemon(server, "--preset", preset) as daemon:
        live = struck(play(server, daemon.name, song_script(song)), 80)
    assert not disagreements(live, rendered(song, tmp_path, "--preset", preset, "--lookahead", 80))
    assert disagreements(live, struck(song_script(song)))


def test_an_idle_preset_is_told_of_in_the_terminal(server):
    with Daemon(server, "--preset", "swing") as daemon:
        play(server, daemon.name, song_script(read_midi(WRITTEN / "mono_abut.mid"), clock=False))
        daemon.wait_for("Send MIDI clock")
