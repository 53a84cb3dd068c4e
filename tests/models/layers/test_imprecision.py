import numpy as np
import pytest
from pytest import approx

from agogic.models.noise import coloured, stream
from tests.models.layers.playing import chords, lateness, lengths, line, play, velocities

NOTES = line(600, 0.5, 0.25, start=1)


def slope(rows):
    """Of the mean power spectrum against frequency, both logarithmic, by octaves."""
    rows = np.array(rows)
    power = (abs(np.fft.rfft((rows - rows.mean(1, keepdims=True)) * np.hanning(256))) ** 2).mean(0)
    octaves = [4, 8, 16, 32, 64]
    return np.polyfit(np.log(octaves), np.log([power[low : 2 * low].mean() for low in octaves]), 1)[0]


@pytest.mark.parametrize("colour", [0, 0.5, 1])
def test_noise_on_eighths_has_the_spectral_slope_of_its_colour(colour):
    rows = [[coloured(stream(seed, 1, "timing"), n / 2, colour) for n in range(256)] for seed in range(40)]
    assert slope(rows) == approx(-colour, abs=0.1)
    assert np.std(rows) == approx(1, abs=0.05)


@pytest.mark.parametrize("colour", [0, 1])
def test_played_timing_has_that_slope_too(colour):
    played = play(f'<imprecision timing="8" colour="{colour}"/>', line(2048, 0.5, 0.25, start=1))
    assert slope(np.reshape(lateness(played), (8, 256))) == approx(-colour, abs=0.2)


def test_sizes_are_standard_deviations():
    played = play('<imprecision timing="12" velocity="6" length="9" colour="0"/>', NOTES)
    assert np.std(lateness(played)) == approx(12, rel=0.1)
    assert np.std(velocities(played)) == approx(6, rel=0.1)
    assert np.std(lengths(played)) == approx(9, rel=0.1)
    assert abs(np.corrcoef(lateness(played), velocities(played))[0, 1]) < 0.15


def test_an_end_never_comes_before_its_start():
    assert min(lengths(play('<imprecision timing="60" length="100"/>', line(200, 0.25, 0.05)))) > 0


def test_a_chord_moves_as_one_unless_it_is_spread():
    notes = chords(range(1, 101), length=0.5)
    whole = play('<imprecision timing="12" velocity="5"/>', notes)
    ragged = play('<imprecision timing="12" spread="5" unevenness="4"/>', notes)

    def within(values):
        return np.sqrt(np.reshape(values, (-1, 4)).var(1, ddof=1).mean())

    assert (within(lateness(whole)), within(velocities(whole))) == approx((0, 0), abs=1e-6)
    assert (within(lateness(ragged)), within(velocities(ragged))) == approx((5, 4), rel=0.15)


def test_the_take_depends_on_seed_and_position_alone():
    preset = '<imprecision timing="10" velocity="5"/>'
    whole, tail = play(preset, NOTES[:80]), play(preset, NOTES[40:80])
    assert lateness(tail) == approx(lateness(whole[40:]))
    assert velocities(tail) == velocities(whole[40:])
    assert lateness(play(preset, NOTES[:80], seed=1)) != approx(lateness(whole), abs=1)
    assert lateness(play(preset, NOTES[:80], variation=0.5)) == approx(np.array(lateness(whole)) / 2)
    assert lateness(play(preset, NOTES[:80], variation=0.0)) == approx([0] * 80, abs=1e-6)


@pytest.mark.parametrize("tightness", [0, 50, 90, 100])
def test_ensemble_tightness_is_the_correlation_between_players(tightness):
    preset = f'<imprecision timing="10" colour="0"/><ensemble tightness="{tightness}%"/>'
    late = lateness(play(preset, NOTES + line(600, 0.5, 0.25, start=1, channel=1)))
    assert np.corrcoef(late[::2], late[1::2])[0, 1] == approx(tightness / 100, abs=0.12)  # 3 standard errors
    assert np.std(late) == approx(10, rel=0.1)
