"""What the maps mean, above all where meico has a defect and so is no guide."""

import pytest
from pytest import approx

from agogic.engine.setup import Setup
from tests.models.layers.playing import LEAD, chords, lateness, lengths, line, play, starts, velocities
from tests.presets.mpm.writing import part, save, styled, styles

RITARDANDO = """<tempoMap><tempo date="0" bpm="120" beatLength="0.25" transition.to="60"/>
<tempo date="2880" bpm="60" beatLength="0.25"/></tempoMap>"""


def test_the_worked_ritardando(tmp_path):
    played = play(save(tmp_path, RITARDANDO), line(6), LEAD, bpm=77)
    assert starts(played) == approx([0, 534.1, 1150.7, 1880.0, 2772.6, 3772.6], abs=0.06)


@pytest.mark.parametrize(
    ("dated", "beat_ms"),
    [
        ("", 500),
        ("<tempoMap/>", 600),
        ('<tempoMap><tempo date="9000" bpm="30" beatLength="0.5"/></tempoMap>', 600),
    ],
)
def test_a_tempo_map_starts_at_100_and_without_one_the_host_leads(tmp_path, dated, beat_ms):
    assert starts(play(save(tmp_path, dated), line(3), LEAD)) == approx([0, beat_ms, 2 * beat_ms], abs=0.01)


def test_in_follow_the_curve_stays_near_the_hosts_grid(tmp_path):
    late = lateness(play(save(tmp_path, RITARDANDO), line(24)))
    assert 20 < max(map(abs, late)) <= 120
    assert late[-1] == approx(0, abs=1)


def test_dynamics_start_at_100_and_without_any_the_written_velocity_stays(tmp_path):
    dated = """<dynamicsMap><dynamics date="720" volume="0" transition.to="80"/>
<dynamics date="2160" volume="80"/></dynamicsMap>"""
    played = play(
        save(tmp_path, dated, parts=part(1, "<dynamicsMap/>")), line(4) + line(1, channel=1, start=4)
    )
    assert velocities(played) == [100, 1, 40, 80, 64]


def test_parts_go_by_channel_not_by_number(tmp_path):
    late = '<asynchronyMap><asynchrony date="0" milliseconds.offset="{}"/></asynchronyMap>'.format
    path = save(
        tmp_path, late(5), parts=part(0, late(99), port=1) + part(0, late(20)) + part(2, "<asynchronyMap/>")
    )
    notes = [(1, 1, 60, channel) for channel in range(3)]
    assert lateness(play(path, notes, Setup(lookahead_ms=80))) == approx([20, 5, 0], abs=1e-6)


def test_accent_ramps_end_at_the_next_point_and_count_from_their_entry(tmp_path):
    points = """<accentuation beat="2" value="0"/>
<accentuation beat="1" value="1" transition.from="0" transition.to="1"/>"""
    header = styles(
        "metricalAccentuation",
        f'<accentuationPatternDef name="a" length="2">{points}</accentuationPatternDef>',
    )
    entry = '<accentuationPattern date="720" name.ref="a" scale="20" stickToMeasures="False"/>'
    played = play(save(tmp_path, styled("metricalAccentuation", entry), header), line(8, 0.5))
    assert velocities(played) == [64, 64, 84, 74, 64, 64, 64, 64]


def test_an_articulation_between_notes_hits_none_and_inline_attributes_chain(tmp_path):
    entries = """<articulation date="360" relativeDuration="0.1"/>
<articulation date="1440" absoluteDuration="720" relativeDuration="0.5" absoluteDurationChange="72"/>"""
    played = play(save(tmp_path, f"<articulationMap>{entries}</articulationMap>"), line(3))
    assert lengths(played) == approx([500, 500, 300])


def test_a_default_articulation_starts_at_its_switch_and_outlasts_an_unknown_style(tmp_path):
    header = styles("articulation", '<articulationDef name="short" relativeDuration="0.5"/>')
    switches = """<style date="720" name.ref="s" defaultArticulation="short"/>
<style date="1440" name.ref="nowhere"/><style date="2160" name.ref="s"/>"""
    played = play(save(tmp_path, f"<articulationMap>{switches}</articulationMap>", header), line(4))
    assert lengths(played) == approx([500, 250, 250, 500])


@pytest.mark.parametrize(
    ("attributes", "late_ms", "length_ms"),
    [
        ('absoluteDurationChangeMs="-600"', 0, 200),
        ('absoluteDurationChangeMs="-1200"', 0, 350),
        ('absoluteDelayMs="600"', 300, 200),
    ],
)
def test_changes_in_ms_are_scaled_back_until_the_note_has_a_length(tmp_path, attributes, late_ms, length_ms):
    played = play(
        save(tmp_path, f'<articulationMap><articulation date="0" {attributes}/></articulationMap>'), line(1)
    )
    assert (*lateness(played), *lengths(played)) == approx((late_ms, length_ms))


def test_ornaments_add_up_and_a_global_one_leaves_out_parts_with_their_own_map(tmp_path):
    header = styles(
        "ornamentation",
        '<ornamentDef name="o"><temporalSpread frameLength="30" time.unit="milliseconds"/></ornamentDef>',
    )
    dated = styled("ornamentation", '<ornament date="720" name.ref="o"/>' * 2)
    path = save(tmp_path, dated, header, part(2, "<ornamentationMap/>"))
    notes = chords([1], (40, 70)) + chords([1], (60,), channel=1) + chords([1], (50,), channel=2)
    assert lateness(play(path, notes)) == approx([0, 60, 30, 0], abs=1e-6)
