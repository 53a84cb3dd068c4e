"""Our sustain pedal through a real JACK server."""

import pytest

from agogic.files.smf import read_midi
from tests import rig
from tests.ports.test_jack_playing import after_a_bar
from tests.rig import Daemon, disagreements, play, rendered, song_script, struck
from tests.rig.scripts import RATE

SUSTAIN = b"\xb0\x40"


def test_recital_pedals_live_as_in_a_file(server, tmp_path):
    song, flags = after_a_bar(rig.piece()), ("--preset", "recital", "--lookahead", 400)
    with Daemon(server, *flags) as daemon:
        live = play(server, daemon.name, song_script(song))
    assert not disagreements(struck(live, 400), rendered(song, tmp_path, *flags))
    file = song_script(read_midi(tmp_path / "played.mid"))
    heard, written = (
        [(frame * 1000 / RATE - delay_ms, data[2]) for frame, data in events if data[:2] == SUSTAIN]
        for events, delay_ms in ((live, 400), (file, 0))
    )
    assert len(heard) > 16 and heard[-1][1] == 0
    assert heard[:-1] == [
        (pytest.approx(ms, abs=1), value) for ms, value in written[:-1]
    ]  # a stop lifts sooner
