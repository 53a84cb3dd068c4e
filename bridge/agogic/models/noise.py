"""Noise that is a function of seed, player and song position, so that every pass plays the same take."""

from functools import lru_cache
from math import floor, sqrt
from statistics import NormalDist
from zlib import crc32

from agogic.music.grid import STEPS_PER_BEAT

_MASK = (1 << 64) - 1
_QUANTILES = [NormalDist().inv_cdf((i + 0.5) / 1024) for i in range(1024)]  # none beyond 3.3 deviations
_OCTAVE_STEPS = (24, 48, 96, 192, 384, 768, 1536)  # from an eighth note to eight bars of 4/4


@lru_cache(maxsize=1024)
def stream(seed: int, player: int, purpose: str) -> int:
    """The key of one independent series. Player 0 is what all players share."""
    return _scramble(_scramble(seed + (player << 32)) + crc32(purpose.encode()))


def uniform(key: int, index: int) -> float:
    """Value number `index` of a series, from 0 up to 1."""
    return _scramble(key + index * 0x9E3779B97F4A7C15) / 2**64


def gaussian(key: int, index: int) -> float:
    """Value number `index` of a series, with mean 0 and deviation 1."""
    return _QUANTILES[_scramble(key + index * 0x9E3779B97F4A7C15) >> 54]


def white(key: int, beat: float, pitch: int = 0) -> float:
    return gaussian(key, round(beat * STEPS_PER_BEAT) * 128 + pitch)


@lru_cache(maxsize=256)
def coloured(key: int, beat: float, colour: float) -> float:
    """Noise of deviation 1, from white (colour 0) to 1/f (colour 1).

    Equal power in every octave is 1/f, so this sums one slow random curve per octave.
    """
    step = round(beat * STEPS_PER_BEAT)
    total, power, weight = gaussian(key, step * 128), 1.0, 1.0
    if colour <= 0:
        return total
    fall, onset = 2 ** ((colour - 1) / 2), sqrt(colour)
    for size in _OCTAVE_STEPS:
        weight *= fall
        knot, left, right = _knots(key + size, floor(step / size))
        share = step / size - knot
        total += onset * weight * (left * sqrt(1 - share) + right * sqrt(share))
        power += colour * weight * weight
    return total / sqrt(power)


@lru_cache(maxsize=1024)
def _knots(key: int, knot: int) -> tuple[int, float, float]:
    return knot, gaussian(key, knot), gaussian(key, knot + 1)


def _scramble(value: int) -> int:
    """The SplitMix64 finaliser."""
    value &= _MASK
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    value = (value ^ value >> 27) * 0x94D049BB133111EB & _MASK
    return value ^ value >> 31
