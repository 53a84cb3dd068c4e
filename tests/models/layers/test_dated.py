"""Dated entries in a whole piece: following, leading, starting in the middle and morphing."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from pytest import approx

from agogic.engine.setup import Setup
from agogic.files.render import render, rendition
from agogic.midi import is_note_on
from tests.engine.stage import Stage, clock, notes
from tests.models.layers.playing import FOLLOW, LEAD, chords, lateness, line, play, song, starts, style

RITARDANDO = '<tempo from="3" until="5" change="-40%"/>'
UNLIMITED = replace(FOLLOW, max_late_ms=inf)
EVERY_LAYER = """
<tempo from="15" until="19" change="-20%"/><tempo from="7" until="9" every="8" change="-10%"/>
<rubato from="10" frame="3/4" align="entry" intensity="0.9"/><imprecision from="5" timing="8" velocity="4"/>
<loudness from="13" until="21" change="10"/><accent from="2" depth="10" pattern="1 0 0" align="entry"/>
<articulation from="16" until="18" keyswitch="D1" length="70" pre-roll="20"/>
<roll at="1" every="2" time="60"/>
<part name="low" channel="2">
  <asynchrony from="12" offset="-15"/><loudness from="14" until="20" change="-9" via="cc11"/>
</part>"""


@pytest.mark.parametrize("lookahead_ms", [80, 400])
def test_a_start_from_bar_17_sounds_as_if_played_from_the_top(lookahead_ms):
    score = line(160, 0.5) + chords(range(0, 80, 2), (40, 47), 2, channel=1)

    def from_beat(first):
        part = notes([(beat - first, *rest) for beat, *rest in score if beat >= first])
        stage = Stage(EVERY_LAYER, lookahead_ms).play(clock(84 - first, from_beat=first), part)
        tail = [note for note in stage.played if note.beat >= 64]
        heard = [
            (n.played_ms - n.written_ms, n.played_end_ms - n.written_ms, n.played_velocity) for n in tail
        ]
        return np.array(heard), [message for _, message in stage.out]

    (top, _), (middle, sent) = from_beat(0), from_beat(64)
    assert middle == approx(top, abs=0.01)
    assert np.ptp(middle[:, 0]) > 50
    assert [tuple(m) for m in sent if m[0] in (0x91, 0xB1)][:2] == [(0x91, 26, 100), (0xB1, 11, 77)]


@pytest.mark.parametrize(("lookahead_ms", "early_ms"), [(inf, 120), (400, 120), (80, 80), (0, 0)])
def test_in_follow_a_ritardando_slows_all_the_way_and_returns_to_the_grid(lookahead_ms, early_ms):
    played = play(RITARDANDO, line(24), Setup(lookahead_ms))
    late = lateness(played)
    assert -early_ms - 1e-6 <= min(late) and max(late) <= 120
    assert min(np.diff(starts(played)[8:17], 2)) > 2
    assert late[:9] + late[20:] == approx([0] * 13, abs=1e-6)


@pytest.mark.parametrize("setup", [FOLLOW, Setup(0), Setup(80), Setup(80, max_late_ms=20)])
def test_curves_far_past_the_limits_make_no_heap(setup):
    preset = '<tempo from="2" change="-85%" shape="4"/><tempo from="3" until="4" change="300%" shape="0.3"/>'
    played = play(preset, line(128, 0.125), setup)
    assert min(np.diff(starts(played))) > 0.75 * 62.5
    assert max(lateness(played)) <= setup.max_late_ms


@pytest.mark.parametrize("setup", [UNLIMITED, Setup(80, max_late_ms=inf)])
def test_with_no_late_limit_a_ritardando_falls_behind_as_far_as_in_lead(setup):
    late = lateness(play(RITARDANDO, line(24), setup))
    assert late[-1] == approx(4000 / 3)
    assert starts(play(RITARDANDO, line(24), LEAD)) == approx(500 * np.arange(24) + late, abs=0.1)


@pytest.mark.parametrize("setup", [FOLLOW, UNLIMITED])
def test_one_parts_own_curve_comes_back_to_the_others(setup):
    preset = f'<part name="solo" channel="1">{RITARDANDO}</part>'
    late = lateness(play(preset, line(24) + line(24, channel=1), setup))
    assert min(late[::2]) < -50
    assert late[1::2] + late[32:] == approx([0] * 40, abs=1e-6)


@pytest.mark.parametrize("tempo", ['bpm="90"', 'from="2" speed="80%"'])
def test_follow_says_that_it_ignores_a_stated_tempo(tempo):
    (notice,) = rendition(song(line(8)), style(f"<tempo {tempo}/>"), FOLLOW).notices
    assert "--tempo lead" in notice


def test_in_lead_the_notes_stay_on_their_bar_lines():
    result = render(song(line(24)), style(RITARDANDO), LEAD)
    ticks = [event.tick for event in result.tracks[0] if is_note_on(event.data)]
    assert ticks == [n * result.ticks_per_beat for n in range(24)]
    assert result.tempo_map().ms_at(16) == approx(8000 + 4000 / 3, abs=0.1)


@pytest.mark.parametrize("morph", [0.0, 0.25, 1.0])
def test_a_morph_lies_between_its_presets(morph):
    played = play('<asynchrony offset="20"/><morph to="swing"/>', line(4, 0.5), morph=morph, variation=0.0)
    assert lateness(played) == approx([20 * (1 - morph), 20 + 50 * morph] * 2, abs=1e-6)
