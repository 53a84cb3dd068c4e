import pytest
from pytest import approx

from agogic.engine.setup import Setup
from tests.models.layers.playing import FOLLOW, chords, lateness, lengths, line, play, velocities

CHORD = chords([1])


@pytest.mark.parametrize("setup", [FOLLOW, Setup(lookahead_ms=80)])
@pytest.mark.parametrize(
    ("attributes", "late_ms"),
    [
        ('time="60"', [0, 20, 40, 60]),
        ('time="60" direction="down"', [60, 40, 20, 0]),
        ('time="45" early="100%"', [-45, -30, -15, 0]),
        ('time="90" shape="2"', [0, 10, 40, 90]),
        ('length="3/32"', [0, 62.5, 125, 187.5]),
    ],
)
def test_starts_spread_and_ends_stay(attributes, late_ms, setup):
    played = play(f"<roll {attributes}/>", CHORD, setup)
    assert lateness(played) == approx(late_ms, abs=0.01)
    assert [note.played_end_ms - note.written_end_ms for note in played] == approx([0] * 4, abs=1e-6)


@pytest.mark.parametrize("size", ['time="187.5"', 'length="3/32"'])
def test_ends_can_follow_or_hand_over(size):
    assert lengths(play(f'<roll {size} ends="follow"/>', CHORD)) == approx([500] * 4)
    assert lengths(play(f'<roll {size} ends="hand-over"/>', CHORD)) == approx([62.5, 62.5, 62.5, 312.5])


def test_a_roll_can_grow_louder():
    assert velocities(play('<roll time="60" crescendo="12"/>', CHORD)) == [58, 62, 66, 70]


def test_a_strum_turns_round_between_beats():
    played = play('<roll time="20" direction="strum"/>', chords([1, 1.5], (50, 60), 0.4))
    assert lateness(played) == approx([0, 20, 20, 0], abs=1e-6)


def test_single_notes_and_drums_are_left_alone():
    notes = line(2, start=2) + chords([1], (36, 42), channel=9)
    assert lateness(play('<roll time="60" early="50"/>', notes)) == approx([0] * 4, abs=1e-6)


def test_two_hands_roll_each_by_itself_or_as_one():
    hands = chords([1], (40, 47)) + chords([1], (64, 72), channel=1)
    assert lateness(play('<roll time="60"/>', hands)) == approx([0, 60, 0, 60], abs=1e-6)
    assert lateness(play('<roll time="60" together="on"/>', hands)) == approx([0, 20, 40, 60], abs=1e-6)
