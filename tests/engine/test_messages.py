"""Keyswitches, MPE, generated controllers, and notes that are not paired as they should be."""

import pytest

from agogic import midi
from agogic.engine.commands import Learn, SetBindings, SetValue
from agogic.engine.reports import PresetChosen
from tests.engine.stage import Stage, cc, clock, left_sounding, notes, off, on, tune

LOOSE = '<imprecision timing="12" colour="0" velocity="10"/>'


def test_a_chord_moves_as_one_and_parts_by_key_range_do_not():
    chords = notes([(beat, 1, pitch) for beat in range(1, 9) for pitch in (40, 47, 64, 67)])
    late = Stage(LOOSE).play(chords, clock(10)).lateness
    assert len(set(late)) == 8 and all(len(set(late[n : n + 4])) == 1 for n in range(0, 32, 4))
    split = '<part name="left" keys="C0-B3"><asynchrony offset="25"/></part>'
    assert Stage(split).play(chords, clock(10)).lateness == [25, 25, 0, 0] * 8


def test_a_keyswitch_passes_untouched_and_stays_ahead_of_its_note():
    written = []
    for beat in range(1, 17):
        written += [(1000 + 500 * beat - 1, on(24, 99)), (1000 + 500 * beat + 50, off(24))]
    stage = Stage(LOOSE + '<keyswitches keys="C1-B1"/>')
    stage.play(written, notes([(beat, 0.5, 60) for beat in range(1, 17)]), clock(18))
    struck = [message for _, message in stage.out if midi.is_note_on(message)]
    assert struck[::2] == [on(24, 99)] * 16 and {message[1] for message in struck[1::2]} == {60}
    assert min(stage.lateness) < -5


def test_mpe_expression_moves_with_its_note():
    written = [(0, cc(101, 0)), (0, cc(100, 6)), (0, cc(6, 15))]
    for n in range(1, 9):
        start_ms, channel = 1000 + 500 * n, n
        written += [(start_ms - 1, cc(74, n, channel)), (start_ms, on(60 + n, 64, channel))]
        written += [
            (start_ms + 200, bytes((midi.BEND | channel, 0, 70))),
            (start_ms + 400, off(60 + n, channel)),
        ]
    stage = Stage(LOOSE).play(written, clock(10))
    for note in stage.played:
        times_ms = [ms - note.played_ms for ms, message in stage.out if message[0] & 0x0F == note.channel]
        assert times_ms == pytest.approx([-1, 0, 200, 400])
    assert len(set(stage.lateness)) == 8


def test_a_key_struck_twice_and_lifted_once_does_not_hang():
    out = Stage("natural").play([(0, on(60)), (500, on(60)), (900, off(60))]).out
    assert [midi.is_note_on(message) for _, message in out] == [True, False, True, False]


def test_a_release_without_a_note_passes():
    assert Stage("natural").play([(0, off(60))]).out == [(80, off(60))]


def test_all_notes_off_ends_notes_that_lag_behind_it():
    stage = Stage('<asynchrony offset="150"/>').play([(0, on(60)), (1, cc(midi.ALL_NOTES_OFF, 0))])
    assert [message for _, message in stage.out] == [on(60), cc(midi.ALL_NOTES_OFF, 0)]


def test_clock_is_sent_back_only_when_asked():
    assert not Stage("natural").play(clock(1)).out
    assert Stage("natural", echo_clock=True).play(clock(1)).out == [(ms + 80, m) for ms, m in clock(1)]


SWELL = '<loudness from="1" until="2" change="-12 dB" via="cc11"/>'


def expression(stage):
    return [message[2] for _, message in stage.out if message[:2] == cc(11, 0)[:2]]


def test_a_swell_scales_the_users_controller_under_a_held_note():
    values = expression(Stage(SWELL).play([(900, cc(11, 80))], notes([(0, 3.99, 60)]), clock(4)))
    assert values[0] == 80 and values[-1] in (40, 41) and len(values) > 30
    assert values == sorted(values, reverse=True)


def test_bypass_and_exit_give_the_controller_back():
    written = [(900, cc(11, 80)), *notes([(0, 4, 60)]), *clock(4)]
    values = expression(Stage(SWELL).play(written, [(2500, SetValue("bypass", 1))]))
    assert values[-2] < 55 and values[-1] == 80
    stage = Stage(SWELL).play([event for event in written if event[0] < 2500], until_ms=2500)
    assert stage.engine.silence() == [off(60), cc(11, 80)]


def test_a_technique_is_chosen_ahead_of_its_note_and_only_when_it_changes():
    preset = '<articulation keyswitch="C1"/><articulation from="2" keyswitch="D1" switch-ahead="10"/>'
    out = Stage(preset).play(notes([(beat, 0.5, 60) for beat in range(2, 7)]), clock(8)).out
    assert [message[1] for _, message in out if midi.is_note_on(message)] == [24, 60, 60, 26, 60, 60, 60]
    assert (3070, on(26, 100)) in out and not left_sounding(out)


def test_tuning_bends_only_a_channel_that_the_note_has_to_itself():
    def bends(preset):
        out = Stage(preset).play(notes([(0, 1, 48), (1, 1, 84), (2, 1, 48)]), clock(4)).out
        return [message[1] | message[2] << 7 for _, message in out if message[0] == midi.BEND]

    assert not bends('<high-sharp k="1"/>')
    assert max(bends('<high-sharp k="1"/><part name="flute" channel="1" solo="yes"/>')) > midi.BEND_CENTRE


def test_a_learned_controller_is_kept_back_and_acts_at_its_place():
    moves = [(0, Learn("loudness/level")), (500, cc(20, 0)), (2000, cc(20, 127))]
    stage = Stage("deadpan").play(moves, notes([(beat, 0.5, 60) for beat in range(4)]))
    assert [note.played_velocity for note in stage.played] == [11, 11, 126, 126]
    assert all(message[0] < midi.KEY_PRESSURE for _, message in stage.out)
    assert [report.bindings[0].controller for report in stage.reports if isinstance(report, SetBindings)] == [
        20
    ]


def test_a_program_change_chooses_a_preset():
    stage = Stage('<program number="2" preset="natural"/>')
    stage.play([(2990, bytes((midi.PROGRAM, 1)))], notes(tune(2)), clock(9))
    assert not any(stage.lateness[:8]) and all(stage.lateness[8:])
    assert PresetChosen("natural") in stage.reports


def test_loud_notes_that_are_made_louder_still_differ():
    written = [(500 * n, on(60 + n, velocity)) for n, velocity in enumerate((80, 96, 102, 108, 127))]
    played = Stage('<loudness level="4 dB"/>').play(written).played
    assert [note.played_velocity for note in played] == [101, 120, 124, 125, 127]


def held_ms(stage):
    return [note.played_end_ms - note.played_ms for note in stage.played]


@pytest.mark.parametrize("overlap_beats", [0, 0.001, 0.4])
def test_a_repeated_long_note_is_held_to_its_end(overlap_beats):
    stage = Stage("happiness").play(notes([(0, 24 + overlap_beats, 60), (24, 32, 60)]), clock(60))
    assert held_ms(stage)[1] > 15_000


def test_overlapping_notes_of_one_key_are_paired_in_order():
    stage = Stage('<loudness level="1"/>').play(notes([(beat, 1.5, 60) for beat in range(4)]), clock(9))
    assert held_ms(stage) == [500, 500, 500, 750]


@pytest.mark.parametrize("spare", [[(1000, on(60))], [(200, on(60)), *clock(1, 100, from_beat=32)]])
def test_a_doubled_note_on_or_a_release_lost_at_a_locate_does_not_lengthen_later_notes(spare):
    stage = Stage('<loudness level="1"/>').play(spare, notes([(2 * n, 0.25, 60) for n in range(5)]), clock(9))
    assert held_ms(stage)[2:] == [125] * 4 and not left_sounding(stage.out)
