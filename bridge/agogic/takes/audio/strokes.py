"""Finding when and how hard percussion is struck.

A stroke is a sudden rise of the spectrum. That finds it even under a ringing cymbal, but only to within a
window's length, so its time is then taken from the waveform. Three registers are heard apart, since a kick
and a hi-hat that are meant together seldom are.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from agogic.takes.audio.reading import Audio
from agogic.takes.curves import Array

_WINDOW_MS, _HOP_MS = 23.0, 2.9
_RISE_HOPS = 4  # a frame is compared with those from so many to twice so many before
_BAND_EDGES_HZ = (30, 70, 110, 150, 240, 370, 560, 850, 1300, 2000, 3700, 6000, 7700, 9800, 12_500, 16_000)
_FLOOR_SHARE = 10 ** (-60 / 20)  # of the loudest band: what is softer counts as silence
_LEAST_RISE = 0.4  # in the natural logarithm of amplitude, averaged over a register's bands
_APART_MS = 35.0  # closer strokes in one register, such as a flam's, are one
_SAME_DRUM_MS = 12.0  # one drum can speak this much later in another register; the earliest time counts
_AROUND_MS = 90.0  # of the waveform on each side of a stroke, that is filtered to time it
_ATTACK_MS, _BEFORE_MS, _BODY_MS = 3.0, 10.0, 30.0
_FRAMES_AT_ONCE = 1024


class Register(NamedTuple):
    low_hz: float
    high_hz: float
    least_share: float  # of its strong strokes' amplitude: what is softer has leaked in from another drum


REGISTERS = (Register(30, 150, 0.3), Register(150, 2000, 0.15), Register(3700, 16_000, 0.03))


class Stroke(NamedTuple):
    time_ms: float
    amplitude: float  # what it adds to its register, as a root mean square


def find_strokes(audio: Audio) -> list[list[Stroke]]:
    """For each register."""
    finder, found = _StrokeFinder(audio), []
    for register in REGISTERS:
        strokes = list(finder.strokes(register))
        least = register.least_share * np.percentile([stroke.amplitude for stroke in strokes] or [0.0], 90)
        found.append([stroke for stroke in strokes if stroke.amplitude > least])
    times_ms = sorted(stroke.time_ms for strokes in found for stroke in strokes)
    return [
        [Stroke(times_ms[bisect_left(times_ms, time_ms - _SAME_DRUM_MS)], size) for time_ms, size in strokes]
        for strokes in found
    ]


class _StrokeFinder:
    def __init__(self, audio: Audio) -> None:
        self._rate_hz, self._length = audio.rate_hz, len(audio.samples)
        self._window, self._hop = self._count(_WINDOW_MS), self._count(_HOP_MS)
        self._lead_in = 2 * self._count(_AROUND_MS)  # a stroke on the first sample rises from this
        self._samples = np.pad(audio.samples - audio.samples.mean(), self._lead_in)
        self._rises = _rises(self._bands())

    def strokes(self, register: Register) -> Iterator[Stroke]:
        bands = slice(_BAND_EDGES_HZ.index(register.low_hz), _BAND_EDGES_HZ.index(register.high_hz))
        rises, apart = self._rises[:, bands].mean(axis=1), round(_APART_MS / _HOP_MS)
        highest = sliding_window_view(np.pad(rises, apart), 2 * apart + 1).max(axis=1)
        for peak in np.flatnonzero((rises == highest) & (rises > _LEAST_RISE)).tolist():
            centre = peak * self._hop + self._window // 2
            if centre < self._lead_in + self._length - self._window:  # not the click of a cut end
                yield self._stroke_near(centre, register)

    def _count(self, ms: float) -> int:
        return max(round(ms * self._rate_hz / 1000), 1)

    def _bands(self) -> Array:
        """The amplitude in each frame and band."""
        hz = np.fft.rfftfreq(self._window, 1 / self._rate_hz)
        in_band = np.digitize(hz, _BAND_EDGES_HZ)[:, None] == np.arange(1, len(_BAND_EDGES_HZ))
        frames, taper = (
            sliding_window_view(self._samples, self._window)[:: self._hop],
            np.hanning(self._window),
        )
        blocks = (frames[at : at + _FRAMES_AT_ONCE] for at in range(0, len(frames), _FRAMES_AT_ONCE))
        bands: Array = np.sqrt(np.concatenate([abs(np.fft.rfft(b * taper)) ** 2 @ in_band for b in blocks]))
        return bands

    def _stroke_near(self, centre: int, register: Register) -> Stroke:
        """It starts where the energy just after most outweighs that just before. Slopes stress its click."""
        around, before, attack, body = map(self._count, (_AROUND_MS, _BEFORE_MS, _ATTACK_MS, _BODY_MS))
        sound = _filtered(
            self._samples[centre - around : centre + around].astype(float), self._rate_hz, register
        )
        energy = np.cumsum(np.diff(sound, prepend=sound[0]) ** 2)
        at = np.arange(around - self._window * 3 // 4, around + self._window // 2)
        ahead, behind = (
            (energy[at + attack] - energy[at]) / attack,
            (energy[at] - energy[at - before]) / before,
        )
        start = int(at[np.argmax(ahead / (behind + ahead.max() / 100 + 1e-20))])
        was, now = (float(np.mean(sound[first : first + body] ** 2)) for first in (start - body, start))
        since_start = max(centre - around + start - self._lead_in, 0)
        return Stroke(since_start * 1000 / self._rate_hz, max(now - was, now / 100) ** 0.5)


def _rises(bands: Array) -> Array:
    """Each frame counts against the loudest of a few before it, which a low drum's ripple cannot pass."""
    levels = np.log(bands + _FLOOR_SHARE * bands.max() + 1e-20)
    earlier = np.pad(levels, ((2 * _RISE_HOPS, 0), (0, 0)), "edge")
    loudest = sliding_window_view(earlier, _RISE_HOPS + 1, axis=0)[: len(levels)].max(axis=2)
    rises: Array = np.maximum(levels - loudest, 0)
    return rises


def _filtered(sound: Array, rate_hz: int, register: Register) -> Array:
    """Through two-pole high- and low-pass filters. They are causal: none rings before a stroke."""
    turn = 1j * np.fft.rfftfreq(len(sound), 1 / rate_hz)
    low, high = turn / register.low_hz, turn / register.high_hz
    response = low**2 / (low**2 + 2**0.5 * low + 1) / (high**2 + 2**0.5 * high + 1)
    return np.fft.irfft(np.fft.rfft(sound) * response, len(sound))
