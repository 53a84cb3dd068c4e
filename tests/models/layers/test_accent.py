import pytest

from agogic.errors import AgogicError
from agogic.models.table import lookup
from agogic.music.metre import MetreMap, parse_metre
from agogic.music.strength import metrical_strength
from tests.models.layers.playing import line, play, velocities


@pytest.mark.parametrize(
    ("signature", "quarters_of_strength"),
    [
        ("4/4", "41213121"),
        ("3/4", "412121"),
        ("2/2", "40102010"),
        ("3/8", "422"),
        ("6/8", "411211"),
        ("9/8", "411211211"),
        ("12/8", "411211311211"),
        ("6/4", "412121312121"),
        ("5/4", "4121213121"),
        ("7/8", "4121211"),
        ("3+2+2/8", "4112121"),
        ("3+3+2/8", "41121121"),
        ("1/4", "41"),
    ],
)
def test_strength_of_each_eighth(signature, quarters_of_strength):
    bar = MetreMap.from_bars([(1, parse_metre(signature))]).bar(3)
    eighths = [bar.start_beat + n / 2 for n in range(round(2 * bar.length_beats))]
    assert "".join(str(round(4 * metrical_strength(beat, bar))) for beat in eighths) == quarters_of_strength


def test_depth_spans_the_weakest_note_to_the_downbeat_and_a_plain_beat_is_unchanged():
    assert velocities(play('<accent depth="20"/>', line(9, 0.25))) == [74, 54, 59, 54, 64, 54, 59, 54, 69]


def test_accents_follow_a_pickup_and_a_change_of_metre():
    metres = '<meter signature="3/4" pickup="1/4"/><meter from="2" signature="2/4"/>'
    assert velocities(play(metres + '<accent depth="20"/>', line(8))) == [64, 74, 64, 64, 74, 64, 74, 64]


def test_a_pattern_restarts_at_bar_lines_and_leaves_notes_between_steps():
    played = play('<meter signature="3/4"/><accent depth="10" pattern="1 -0,5"/>', line(8, 0.5))
    assert velocities(played) == [74, 64, 59, 64, 74, 64, 74, 64]


def test_a_named_pattern_can_run_across_bar_lines():
    preset = """<meter signature="3/4"/>
        <define name="hemiola"><accent depth="10" pattern="1 0" align="entry"/></define>
        <accent from="2" until="4" use="hemiola"/>"""
    assert velocities(play(preset, line(10))) == [64, 64, 64, 74, 64, 74, 64, 74, 64, 64]


@pytest.mark.parametrize("text", ["1 0 -0.5", "1, 0, -0.5", "1;0;-0,5", " 1 0 |\n −.5 "])
def test_a_row_reads_as_people_write_it(text):
    param = lookup("accent/pattern")
    assert param.parse(text) == (1, 0, -0.5)
    assert param.format(param.parse(text)) == "1 0 -0.5"


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 x", "not a number"), ("1 nan", "not a number"), ("2", "range"), ("0 " * 9999, "limit")],
)
def test_a_bad_row_names_its_fault(text, cause):
    with pytest.raises(AgogicError, match=cause):
        lookup("accent/pattern").parse(text)
