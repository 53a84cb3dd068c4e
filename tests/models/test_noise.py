"""The noise that every model draws on."""

from statistics import correlation, fmean, pstdev

import pytest

from agogic.models.noise import coloured, stream


def series(seed, colour, player=1):
    return [coloured(stream(seed, player, "timing"), n / 4, colour) for n in range(16_000)]


@pytest.mark.parametrize("colour", [0, 0.5, 1])
def test_its_deviation_is_1_whatever_the_colour(colour):
    assert pstdev(series(0, colour)) == pytest.approx(1, abs=0.05)
    assert fmean(series(0, colour)) == pytest.approx(0, abs=0.05)


def test_white_has_no_memory_and_1_over_f_loses_the_same_in_every_octave():
    def memory(colour, steps):
        return correlation(series(0, colour)[steps:], series(0, colour)[:-steps])

    assert abs(memory(0, 1)) < 0.03
    assert [memory(1, steps) for steps in (2, 8, 32)] == pytest.approx([0.72, 0.48, 0.24], abs=0.1)


def test_seeds_and_players_are_independent():
    others = [series(seed, 1) for seed in range(1, 5)] + [series(0, 1, player) for player in range(2, 6)]
    assert max(abs(correlation(series(0, 1), other)) for other in others) < 0.15
