"""Noise that is a function of seed, player and song position, so that every pass plays the same take."""

from functools import lru_cache
from itertools import pairwise
from math import floor, sqrt
from operator import add
from statistics import NormalDist
from zlib import crc32

from agogic.music.grid import STEPS_PER_BEAT

_MASK = (1 << 64) - 1
_QUANTILES = [NormalDist().inv_cdf((i + 0.5) / 1024) for i in range(1024)]  # none beyond 3.3 deviations
_STRIDE = 0x9E3779B97F4A7C15
_LAST = 4095  # point of a curve
_PRIME = 4093  # two white loops of these lengths repeat together only after days of music


@lru_cache(maxsize=1024)
def stream(seed: int, player: int, purpose: str) -> int:
    """The key of one independent series. Player 0 is what all players share."""
    return _scramble(_scramble(seed + (player << 32)) + crc32(purpose.encode()))


def uniform(key: int, index: int) -> float:
    """Value number `index` of a series, from 0 up to 1."""
    return _scramble(key + index * _STRIDE) / 2**64


def gaussian(key: int, index: int) -> float:
    """Value number `index` of a series, with mean 0 and deviation 1."""
    return _QUANTILES[_scramble(key + index * _STRIDE) >> 54]


def white(key: int, beat: float, pitch: int = 0) -> float:
    return gaussian(key, round(beat * STEPS_PER_BEAT) * 128 + pitch)


def coloured(key: int, beat: float, colour: float) -> float:
    """Noise of deviation 1, from white (colour 0) to 1/f (colour 1).

    Equal power in every octave is 1/f. So three fixed curves, a quick, a middle and a slow one, are added
    to white noise. The key chooses where each curve is entered, which costs far less than making one.
    """
    step = floor(beat * STEPS_PER_BEAT + 0.5)
    own, quick, middle, slow, first, second, third, fourth = _mixture(key, colour)
    return (
        own * (_WHITE[(first + step) % _PRIME] + _WHITE[(second - step) & _LAST])
        + quick * _QUICK[(second + step // 6) & _LAST]
        + middle * _MIDDLE[(third + step // 12) & _LAST]
        + slow * _SLOW[(fourth + step // 48) & _LAST]
    )


@lru_cache(maxsize=1024)
def _mixture(key: int, colour: float) -> tuple[float, float, float, float, int, int, int, int]:
    """How much of each curve, and where each is entered."""
    powers = [colour * 2 ** ((colour - 1) * octave) for octave in range(1, 8)]
    bands = (0.5, sum(powers[:2]), sum(powers[2:4]), sum(powers[4:]))  # the white one is counted twice
    own, quick, middle, slow = (sqrt(power / (1 + sum(powers))) for power in bands)
    return own, quick, middle, slow, key & _LAST, key >> 12 & _LAST, key >> 24 & _LAST, key >> 36 & _LAST


def _curve(*wavelengths: int) -> list[float]:
    """A loop of deviation 1, with one random knot every so many points for each octave."""
    points = [0.0] * (_LAST + 1)
    for size in wavelengths:
        key = stream(size, 0, str(wavelengths))
        knots = [gaussian(key, n) for n in range(len(points) // size)]
        fades = [(sqrt(1 - n / size), sqrt(n / size)) for n in range(size)]
        octave = [a * left + b * right for left, right in pairwise([*knots, knots[0]]) for a, b in fades]
        points = list(map(add, points, octave))
    mean = sum(points) / len(points)
    deviation = sqrt(sum((point - mean) ** 2 for point in points) / len(points))
    return [(point - mean) / deviation for point in points]


def _scramble(value: int) -> int:
    """The SplitMix64 finaliser."""
    value &= _MASK
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    value = (value ^ value >> 27) * 0x94D049BB133111EB & _MASK
    return value ^ value >> 31


# From an eighth note to eight bars of 4/4, at 8, 4 and 1 points to the beat.
_QUICK, _MIDDLE, _SLOW = _curve(4, 8), _curve(8, 16), _curve(8, 16, 32)
_WHITE = _curve(1)
