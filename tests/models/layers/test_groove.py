from pytest import approx

from tests.models.layers.playing import lateness, lengths, line, play, velocities

GROOVE = '<groove step="1/8" timing="0 20 ms | -10 30 ms" accent="10 -4 2 -8" length="100 50 80 50" {}/>'


def test_each_step_has_its_timing_accent_and_length():
    played = play(GROOVE.format(""), line(8, 0.5, 0.4))
    assert lateness(played) == approx([0, 20, -10, 30] * 2, abs=1e-6)
    assert velocities(played) == [74, 60, 66, 56] * 2
    assert lengths(played) == approx([200, 100, 160, 100] * 2)


def test_a_note_between_steps_moves_with_its_neighbours_and_keeps_its_velocity():
    played = play(GROOVE.format(""), line(4, 0.5, 0.1, start=0.25))
    assert lateness(played) == approx([10, 5, 10, 15])
    assert velocities(played) == [64] * 4


def test_timing_scales_with_the_tempo_if_the_groove_states_its_own():
    notes = line(2, 0.5, 0.4)
    assert lateness(play(GROOVE.format('bpm="120"'), notes, bpm=60))[1] == approx(40)
    assert lateness(play(GROOVE.format(""), notes, bpm=60))[1] == approx(20)


def test_depth_scales_it():
    note = play(GROOVE.format('depth="50%"'), line(2, 0.5, 0.4))[1]
    assert (note.played_ms, note.played_velocity) == approx((260, 62))


def test_a_row_of_two_bars_alternates_and_belongs_to_its_part():
    preset = '<part name="snare" channel="10" keys="38"><groove step="1/2" accent="1 2 | 3 4"/></part>'
    hits = [(beat, 0.1, pitch, 9) for beat in range(0, 12, 2) for pitch in (36, 38)]
    played = velocities(play(preset, hits))
    assert (played[::2], played[1::2]) == ([64] * 6, [65, 66, 67, 68, 65, 66])
