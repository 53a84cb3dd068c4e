"""How close is a sustain pedal to a pianist's?

A pedal is read against the chords of its own performance, so tempo does not enter. Frames are
50 ms of score time. A change is a release, and belongs to the nearest chord. Blur is the share of
chords at which 7 or more pitch classes have been struck since the last release.
"""

import csv
import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from agogic.files.smf import MidiFile

Array = NDArray[np.float64]  # a pedal has one row per controller message: time s, value
Flags = NDArray[np.bool_]
DOWN, FRAME_S, BLURRED = 64, 0.05, 7
RESAMPLES = 200


@dataclass
class Pedalling:
    frames: Flags  # down, per frame
    changes: Flags  # released, per chord
    blur: float
    minutes: float  # of score time


def load(path: Path) -> Array:
    with gzip.open(path, "rt") as file:
        rows = [(float(row["perf_time_s"]), float(row["value"])) for row in csv.DictReader(file)]
    return np.array(rows).reshape(-1, 2)


def of_song(song: MidiFile) -> Array:
    tempo, events = song.tempo_map(), song.tracks[0]
    rows = [
        (tempo.ms_at(tick / song.ticks_per_beat) / 1000, data[2])
        for tick, data in events
        if data[:2] == b"\xb0\x40"
    ]
    return np.array(rows).reshape(-1, 2)


def follow(written: Array, pitch: Array, played: Array, pedal: Array) -> Pedalling:
    """`written` and `played` are each note's onset in seconds; `played` is NaN for a missing note."""
    chords, chord = np.unique(written, return_inverse=True)
    each, ok = np.arange(len(chords)), ~np.isnan(played)
    struck = np.bincount(chord, ok)
    means = np.bincount(chord, np.nan_to_num(played))[struck > 0] / struck[struck > 0]
    when = np.maximum.accumulate(np.interp(chords, chords[struck > 0], means)) + each * 1e-6
    times, states = pedal[:, 0], np.r_[False, pedal[:, 1] >= DOWN]

    def down(seconds: Array) -> Flags:
        return np.take(states, np.searchsorted(times, seconds, "right"))

    frames = down(np.interp(np.arange(chords[0] + FRAME_S / 2, chords[-1], FRAME_S), chords, when))
    releases = times[states[:-1] & ~states[1:] & (times > when[0]) & (times < when[-1])]
    changes = np.isin(each, np.rint(np.interp(releases, when, each)))
    gaps = np.r_[np.diff(when), 0.5]
    held = np.mean([down(when + share * gaps) for share in (0.5, 0.7, 0.9)], axis=0) > 0.5
    cleared = np.maximum.accumulate(np.where(changes | ~np.r_[False, held[:-1]], each, 0))
    classes = np.zeros((len(chords) + 1, 12))
    classes[chord + 1, pitch.astype(int) % 12] = 1
    so_far = classes.cumsum(axis=0)
    sounding = np.count_nonzero(so_far[each + 1] - so_far[cleared], axis=1)
    return Pedalling(frames, changes, float(np.mean(sounding >= BLURRED)), float(np.ptp(chords)) / 60)


def habits(pedalling: Pedalling) -> list[float]:
    """Share down, changes a minute, blur."""
    return [pedalling.frames.mean(), pedalling.changes.sum() / pedalling.minutes, pedalling.blur]


def compare(output: Pedalling, humans: list[Pedalling]) -> Array:
    """Rows for the output, the pianists, and what they have in common, each as in `habits`."""
    common = [Pedalling(output.frames & h.frames, output.changes & h.changes, 0, h.minutes) for h in humans]
    return np.array([np.mean([habits(p) for p in side], axis=0) for side in ([output], humans, common)])


def agreement(results: Array) -> tuple[float, float]:
    """Frame MCC and change F1, from counts pooled with equal weight per piece."""
    (ours, our_rate, _), (theirs, their_rate, _), (both, hit_rate, _) = results.mean(axis=0)
    mcc = (both - ours * theirs) / np.sqrt(ours * (1 - ours) * theirs * (1 - theirs) + 1e-12)
    return float(mcc), float(2 * hit_rate / (our_rate + their_rate + 1e-12))


def summarise(results: list[Array]) -> dict[str, dict[str, float]]:
    """Each measure's `value`, with its `se` (bootstrapped over pieces) or the `players`' own figure."""
    pieces = np.array(results)
    draws = np.random.default_rng(0).integers(len(pieces), size=(RESAMPLES, len(pieces)))
    errors = np.std([agreement(pieces[draw]) for draw in draws], axis=0)
    summary = {}
    for name, value, se in zip(("frame_mcc", "change_f1"), agreement(pieces), errors, strict=True):
        summary[name] = {"value": value, "se": float(se)}
    for name, ours, theirs in zip(
        ("share_down", "changes_per_minute", "blur"), *pieces.mean(axis=0)[:2], strict=True
    ):
        summary[name] = {"value": float(ours), "players": float(theirs)}
    return summary
