"""Bound controllers and program changes act at their place in the music."""

import pytest

from agogic.files.smf import Event, MidiFile, read_midi, write_midi
from tests.control.fixtures import user_preset
from tests.support import agogic

BEAT = 480


@pytest.mark.parametrize("lookahead", [[], ["--lookahead", "live"], ["--lookahead", "studio"]])
def test_an_automation_lane_and_a_program_change_land_on_their_note_in_render(tmp_path, lookahead):
    user_preset("soft", '<loudness level="-6"/>')
    user_preset(
        "song",
        """<macro name="energy"><target path="loudness/level" values="0 0 6" at="0 0.6 1"/></macro>
        <bind cc="20" path="macro/energy"/> <program number="2" preset="soft"/>""",
    )
    before_beat = {1: b"\xb0\x14\x40", 2: b"\xb0\x14\x7f", 3: b"\xb0\x15\x01", 4: b"\xc0\x01", 5: b"\xc0\x09"}
    track = []
    for beat in range(6):
        track += [Event(beat * BEAT, before_beat[beat])] if beat else []
        track += [Event(beat * BEAT, b"\x90\x3c\x40"), Event(beat * BEAT + 200, b"\x80\x3c\x00")]
    write_midi(tmp_path / "in.mid", MidiFile(0, BEAT, [track], []))

    result = agogic("render", tmp_path / "in.mid", tmp_path / "out.mid", "--preset", "song", *lookahead)
    assert result.returncode == 0, result.stderr
    played = [event.data for event in read_midi(tmp_path / "out.mid").tracks[0]]
    assert [data[2] for data in played if data[0] == 0x90] == [64, 64, 90, 90, 45, 45]
    assert [data for data in played if data[0] in (0xB0, 0xC0)] == [before_beat[3], before_beat[5]]
