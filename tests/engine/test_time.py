"""Following: drift and its limits, the hand, changes of style, and where notes are placed."""

from itertools import pairwise
from math import inf
from random import Random

import pytest

from agogic.engine.commands import SetStyle, SetValue
from agogic.engine.lookahead_needs import starved
from tests.engine.stage import Stage, cc, clock, left_sounding, notes, strikes, style, tune

RITARDANDO = '<tempo from="2" until="4" change="-50%"/>'
EIGHTHS = notes([(n / 2, 0.4, 60 + n % 5) for n in range(48)])


def intervals(stage):
    return [b.played_ms - a.played_ms for a, b in pairwise(stage.played)]


@pytest.mark.parametrize("lookahead_ms", [0, 80, 400])
def test_a_ritardando_keeps_its_shape_inside_the_limits_and_returns_to_the_grid(lookahead_ms):
    stage = Stage(RITARDANDO, lookahead_ms).play(EIGHTHS, clock(25))
    slowing = intervals(stage)[8:24]
    assert all(a < b for a, b in pairwise(slowing)) and slowing[-1] - slowing[0] > 10
    assert -lookahead_ms <= min(stage.lateness) and max(stage.lateness) <= 120
    assert stage.lateness[32:] == pytest.approx([0] * 16, abs=0.01)


def test_the_status_shows_a_curve_being_squeezed():
    def squeezed(preset):
        stage = Stage(preset, 400)
        stage.play([event for event in EIGHTHS + clock(25) if event[0] < 5000], until_ms=5000)
        return stage.engine.status(5000).squeezed

    assert squeezed(RITARDANDO) and not squeezed(RITARDANDO.replace("-50", "-2"))


def test_with_no_late_limit_the_music_falls_behind_until_a_locate():
    stage = Stage(RITARDANDO, max_late_ms=inf)
    stage.play(EIGHTHS, clock(25), notes([(0, 1, 60)], 30_000), clock(2, 30_000))
    assert stage.lateness[24:] == pytest.approx([2000] * 24 + [0], abs=0.1)


def test_swing_keeps_its_full_size_whatever_the_late_limit():
    stage = Stage('<rubato swing="75%"/>', max_late_ms=10).play(EIGHTHS, clock(25))
    assert stage.lateness == pytest.approx([0, 125] * 24, abs=0.01)


def test_an_absolute_tempo_is_ignored_with_a_notice():
    stage = Stage('<tempo bpm="60"/>').play(EIGHTHS, clock(25))
    assert not any(stage.lateness) and "--tempo lead" in stage.notices[0] and len(stage.notices) == 1


@pytest.mark.parametrize(("push", "furthest_ms"), [(-1, 96), (1, -96)])
def test_the_hand_moves_the_time_and_the_beat_is_found_again_smoothly(push, furthest_ms):
    hand = [(2000, SetValue("push", push)), (6000, SetValue("push", 0))]
    late = Stage("deadpan", 400).play(EIGHTHS, clock(25), hand).lateness
    assert max(late, key=abs) == pytest.approx(furthest_ms, abs=1)
    assert max(abs(b - a) for a, b in pairwise(late)) < 50 and late[-4:] == [0] * 4


def test_a_value_glides():
    roll = notes([(n / 25, 0.02, 60 + n) for n in range(20)])
    stage = Stage("deadpan").play(roll, [(1100, SetValue("loudness/level", 10.0))])
    velocities = [note.played_velocity for note in stage.played]
    assert velocities == sorted(velocities) and len(set(velocities)) >= 5 and velocities[-1] == 114


def test_a_part_takes_up_a_new_style_at_its_bar_line():
    louder = style('<change point="bar" glide="0"/><loudness level="6"/>')
    stage = Stage("deadpan").play(EIGHTHS, clock(25), [(1600, SetStyle(louder))])
    assert [note.played_velocity for note in stage.played] == [64] * 8 + [90] * 40


def test_a_morph_lies_between_its_presets():
    def late(morph):
        return (
            Stage(style('<morph to="swing"/>', morph=morph, variation=0)).play(EIGHTHS, clock(25)).lateness[9]
        )

    assert late(0) == 0 and late(1) > 30 and late(0.25) == pytest.approx(late(1) / 4)


def test_ten_minutes_of_fader_moves_and_style_changes_keep_the_limits_and_the_promises():
    random, bars = Random(3), 300
    drifting = [  # nothing in these moves a note but the drift
        '<phrase-arch k="3"/><duration-contrast k="3"/><punctuation k="3"/>',
        '<tempo from="1" until="3" every="4" change="-60%"/>',
        '<tempo from="2" until="3" every="2" change="150%"/><faster-uphill k="5"/>',
        "deadpan",
    ]
    moves = [(random.uniform(0, 600_000), SetValue("push", random.uniform(-1, 1))) for _ in range(600)]
    moves += [(random.uniform(0, 600_000), SetValue("amount", random.uniform(0, 2))) for _ in range(60)]
    moves += [(random.uniform(0, 600_000), SetValue("bypass", random.random() < 0.2)) for _ in range(30)]
    moves += [(random.uniform(0, 600_000), SetStyle(style(random.choice(drifting)))) for _ in range(120)]
    pedal = [(1100 + 1000 * n, cc(64, 127 * (n % 2 == 0))) for n in range(2 * bars)]
    written = notes(tune(bars))
    stage = Stage(drifting[0], 400).play(written, pedal, clock(4 * bars + 1), moves, block_ms=170.6)
    assert -120 <= min(stage.lateness) < -90 and 90 < max(stage.lateness) <= 120
    assert strikes(stage.out) == strikes(written) and not left_sounding(stage.out)
    assert [message for _, message in stage.out if message[0] == 0xB0] == [message for _, message in pedal]
    melody = [note for note in stage.played if note.pitch >= 72]
    assert (
        min((b.played_ms - a.played_ms) / (b.written_ms - a.written_ms) for a, b in pairwise(melody)) > 0.49
    )


def test_notes_flow_without_a_clock_and_models_that_need_none_still_act():
    stage = Stage('<rubato swing="75%"/><imprecision velocity="8"/>').play(EIGHTHS)
    assert not any(stage.lateness) and len({note.played_velocity for note in stage.played}) > 5


def test_a_note_that_comes_before_its_transport_message_is_placed_by_it():
    stage = Stage("natural").play([(ms - 3, message) for ms, message in EIGHTHS], clock(25, from_beat=64))
    assert [note.beat for note in stage.played[:3]] == [64, 64.5, 65]


def test_notes_early_reads_the_grid_under_a_track_delay_and_its_lack_is_noticed():
    early = [(ms - 80, message) for ms, message in EIGHTHS[4:]]
    stage = Stage('<rubato swing="75%"/>', notes_early_ms=80).play(early, clock(25))
    assert stage.lateness == pytest.approx([0, 125] * 23, abs=0.01) and not stage.notices
    assert ["--notes-early 80" in text for text in Stage("swing").play(early, clock(25)).notices] == [True]


def test_a_players_own_timing_is_kept():
    played = [(ms + 7, message) for ms, message in EIGHTHS]
    stage = Stage('<rubato swing="75%"/>').play(played, clock(25))
    assert stage.lateness == pytest.approx([0, 125] * 24, abs=0.01)


@pytest.mark.parametrize(("lookahead_ms", "held_ms"), [(0, 1000), (80, 947), (400, 627), (3000, 500)])
def test_a_note_is_cut_as_far_as_its_end_is_known(lookahead_ms, held_ms):
    (note,) = Stage('<articulation length="50%"/>', lookahead_ms).play(notes([(1, 2, 60)]), clock(9)).played
    assert note.played_end_ms - note.played_ms == pytest.approx(held_ms, abs=0.1)


def test_a_morph_with_no_target_gets_a_notice():
    assert "morph does nothing" in Stage(style("swing", morph=1)).play(EIGHTHS).notices[0]


def test_a_loop_that_finds_the_music_behind_is_caught_up_with_no_heap():
    again = [(ms + 12_003, message) for ms, message in EIGHTHS[:24] + clock(25)]
    stage = Stage(RITARDANDO, max_late_ms=inf).play(EIGHTHS, clock(24), again)
    assert min(intervals(stage)) >= 125 and min(n.played_end_ms - n.played_ms for n in stage.played) >= 100


@pytest.mark.parametrize("early_ms", [10, 30, 53, 150])
def test_the_lookahead_that_check_advises_is_enough(early_ms):
    ahead = style(f'<asynchrony offset="-{early_ms}"/>')
    (wish,) = starved(ahead, 0)
    for lookahead_ms, enough in (wish.lookahead_ms, True), (wish.lookahead_ms - 1, False):
        assert (min(Stage(ahead, lookahead_ms).play(EIGHTHS).lateness) < 0.1 - early_ms) == enough
