from itertools import pairwise

import pytest
from pytest import approx

from agogic.models.layers.loudness import eased
from tests.models.layers.playing import line, messages, play, velocities


def test_level_scales_the_written_velocity_within_midi_range():
    assert velocities(play('<loudness level="-12 dB"/>', line(1))) == [32]
    assert velocities(play('<loudness level="18 dB"/>', line(1))) == [126]


def test_a_crescendo_runs_to_the_next_entry():
    preset = '<loudness from="2" level="-12" change="12"/><loudness from="3"/>'
    assert velocities(play(preset, line(7, start=3))) == [64, 32, 38, 45, 54, 64, 64]


def test_fixed_velocities_replace_the_written_ones():
    played = play('<loudness from="1" until="2" velocity="100" to="20"/>', line(5))
    assert velocities(played) == [100, 80, 60, 40, 64]


def test_ease_and_skew_shape_the_curve():
    assert eased(0.3, 1e-9, 0) == approx(0.3, abs=1e-3)
    assert eased(0.25, 0.8, 0) < 0.1
    assert eased(0.25, 0.8, 0) == approx(1 - eased(0.75, 0.8, 0), abs=1e-3)
    assert eased(0.5, 0, 0.6) < 0.3 < 0.7 < eased(0.5, 0, -0.6)


@pytest.mark.parametrize("controller", [7, 11, 1])
def test_a_swell_scales_the_users_controller_under_a_held_note_and_gives_it_back(controller):
    preset = f'<loudness from="2" until="3" change="-12 dB" via="cc{controller}"/>'
    sent = messages(preset, [(4, 4, 60, 0), (9, 1, 62, 0)], others=[(0, (0xB0, controller, 80))])
    values = [(ms, data[2]) for ms, data in sent if data[:2] == bytes((0xB0, controller))]
    during = [(ms, value) for ms, value in values if 2000 < ms < 3990]
    assert len(during) > 20
    assert [value for _, value in during] == approx(
        [80 * 10 ** (-0.3 * (ms / 2000 - 1)) for ms, _ in during], abs=1.5
    )
    assert values[-1][1] == 80 and values[-1][0] <= 4500
    assert [data[2] for _, data in sent if data[0] == 0x90 and data[2]] == [64, 64]


def test_with_no_value_from_the_user_a_swell_neither_starts_nor_ends_with_a_jump():
    preset = """<loudness from="2" change="-6" via="cc11"/>
        <loudness from="3" until="4" level="-6" change="6" via="cc11"/>"""
    sent = messages(preset, [(0, 14, 60, 0), (14, 1, 62, 0)])
    values = [data[2] for _, data in sent if data[0] == 0xB0]
    assert sent[0] == (0, bytes((0xB0, 11, 100)))
    assert (min(values), values[-1]) == (71, 100)
    assert max(abs(a - b) for a, b in pairwise(values)) == 1


def test_a_swell_goes_on_under_the_pedal():
    pedal = [(0, (0xB0, 64, 127)), (4, (0xB0, 64, 0))]
    sent = messages('<loudness from="1" until="2" change="-12" via="cc11"/>', line(1, 0.5), others=pedal)
    assert min(data[2] for _, data in sent if data[:2] == bytes((0xB0, 11))) == 50
