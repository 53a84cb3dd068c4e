"""How close to real players does a preset play?

    python -m tests.bench.likeness asap --preset natural --lookahead studio

Each score is written deadpan, rendered, and compared with every recorded performance of it. `r` is
Pearson's r and `sd_ratio` our spread over the player's, both averaged over a piece's performances and
then over pieces. Read them together, as r ignores scale. A random humanizer is measured alongside.
A corpus whose index has a `bpm` column is drums, played to a click. One with `tempo_bpm` is
played to a click and has no loudness.
"""

import argparse
import csv
import gzip
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agogic.engine.setup import LOOKAHEADS_MS, WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.files.smf import META, TIME_SIGNATURE, Event, MidiFile, tempo_event
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.support import DATA

Array = NDArray[np.float64]  # a performance has a row for each score note: onset s, length s, velocity
Curves = dict[str, Array]
TICKS_PER_BEAT = 960
PLAYED = ("perf_onset_s", "perf_duration_s", "perf_velocity")
# Limits, so that a few fermatas, spread chords or alignment errors do not decide r.
MAX_TEMPO_RATIO, MAX_LENGTH_RATIO, MAX_ASYNCHRONY_S = 4.0, 16.0, 0.1
FLAT = 0.02  # below this share of the player's spread, an output is constant but for tick rounding


@dataclass
class Piece:
    name: str
    drums: bool
    beat_s: float
    onset: Array  # in beats, rising
    duration: Array
    pitch: Array
    metres: list[tuple[int, int, int]]  # tick, count, unit
    humans: list[Array]  # NaN where a note was not played
    timing_only: bool = False

    @cached_property
    def human_curves(self) -> list[Curves]:
        return [curves(self, human) for human in self.humans]


class Figure(NamedTuple):
    r: float
    se: float  # of r, between pieces
    sd_ratio: float


Performer = Callable[[Piece], Array]


def ticks(beats):
    return round(float(beats) * TICKS_PER_BEAT)


def load_corpus(folder: Path, split: str = "test", **where: str) -> list[Piece]:
    pieces = defaultdict(list)
    with (folder / "index.csv").open(encoding="utf-8") as file:
        for entry in csv.DictReader(file):
            if split in ("all", entry["split"]) and where.items() <= entry.items():
                pieces[entry["piece"]].append(entry)
    return [_load_piece(folder, entries) for entries in pieces.values()]


def _load_piece(folder, entries):
    """The score is the union of the notes that the performers played."""
    takes = []
    for entry in entries:
        with gzip.open(folder / entry["file"], "rt") as file:
            takes.append({(ticks(r["onset_beats"]), int(r["pitch"])): r for r in csv.DictReader(file)})
    score = dict(sorted({key: row for take in takes for key, row in take.items()}.items()))
    onset, pitch = np.array(list(score), dtype=float).T
    length = np.array([max(1, ticks(row["duration_beats"])) for row in score.values()], float)
    for value in np.unique(pitch):  # a key is released before it is struck again
        i = np.flatnonzero(pitch == value)
        length[i[:-1]] = np.minimum(length[i[:-1]], np.diff(onset[i]))
    humans = [
        np.array(
            [[float(take[key][column]) if key in take else np.nan for column in PLAYED] for key in score]
        )
        for take in takes
    ]
    onset, length, first = onset / TICKS_PER_BEAT, length / TICKS_PER_BEAT, entries[0]
    drums, bpm = (
        "bpm" in first or first.get("instrument") == "drums",
        first.get("bpm") or first.get("tempo_bpm"),
    )
    paces = [np.ptp(h[ok, 0]) / np.ptp(onset[ok]) for h in humans if (ok := h[:, 2] > 0).any()]
    beat_s = round(60 / float(bpm) if bpm else float(np.mean(paces)), 6)
    return Piece(
        first["piece"], drums, beat_s, onset, length, pitch, _metres(score), humans, "tempo_bpm" in first
    )


def _metres(score):
    """Each change of metre, and the metre again after an irregular bar."""
    metres = []
    for (tick, _), row in score.items():
        count, unit = map(int, row["time_signature"].split("/"))
        bar = round((tick - ticks(row["bar_beats"])) / 20) * 20
        start, *metre = metres[-1] if metres else (-1, 0, 0)
        if bar > start and (metre != [count, unit] or (bar - start) % ticks(4 * count / unit)):
            metres.append((bar, count, unit))
    return metres


def deadpan(piece: Piece) -> MidiFile:
    """The score, on the grid and at velocity 64."""
    events = [tempo_event(0, piece.beat_s * 1000)]
    for tick, count, unit in piece.metres:
        events.append(Event(tick, bytes((META, TIME_SIGNATURE, count, unit.bit_length() - 1, 24, 8))))
    channel, pitches = 9 if piece.drums else 0, piece.pitch.astype(int)
    for status, beats in ((0x80, piece.onset + piece.duration), (0x90, piece.onset)):
        events += [
            Event(ticks(b), bytes((status | channel, p, 64))) for b, p in zip(beats, pitches, strict=True)
        ]
    return MidiFile(0, TICKS_PER_BEAT, [sorted(events, key=lambda event: event.tick)])


def read_performance(piece: Piece, song: MidiFile) -> Array:
    """Match notes by pitch and order. It is an error if one was lost or added."""
    tempo, per_beat = song.tempo_map(), song.ticks_per_beat
    notes, sounding = defaultdict(list), defaultdict(deque)
    for tick, data in sorted((e for track in song.tracks for e in track), key=lambda event: event.tick):
        if data[0] & 0xE0 != 0x80:
            continue
        now_s, pitch = tempo.ms_at(tick / per_beat) / 1000, data[1]
        if data[0] & 0xF0 == 0x90 and data[2]:
            notes[pitch].append([now_s, np.nan, data[2]])
            sounding[pitch].append(notes[pitch][-1])
        elif sounding[pitch]:
            note = sounding[pitch].popleft()
            note[1] = now_s - note[0]
    performance = np.empty((len(piece.pitch), 3))
    for pitch in np.unique(piece.pitch):
        rows = np.flatnonzero(piece.pitch == pitch)
        if len(rows) != len(notes[pitch]):
            raise ValueError(f"{piece.name}: {len(notes[pitch])} notes of pitch {pitch:g}, not {len(rows)}")
        performance[rows] = notes[pitch]
    return performance


def preset_performer(style, setup: Setup) -> Performer:
    return lambda piece: read_performance(piece, render(deadpan(piece), style, setup))


def humanizer(seed: int = 0) -> Performer:
    """What a DAW's humanize button does: white noise on onset, length and velocity."""
    random = np.random.default_rng(seed)

    def perform(piece):
        onset, length, velocity = random.standard_normal((3, len(piece.pitch)))
        return np.column_stack(
            (
                piece.onset * piece.beat_s + 0.01 * onset,
                piece.duration * piece.beat_s * np.exp(0.05 * length),
                np.round(64 + 8 * velocity),
            )
        )

    return perform


def curves(piece: Piece, performance: Array) -> Curves:
    """The expressive dimensions of one performance."""
    time, length, velocity = performance.T
    if piece.drums and not piece.timing_only:
        drums, level, _ = _group_means(piece.pitch, velocity)
        accents = velocity - level[np.searchsorted(drums, piece.pitch)]
        offset = time - piece.onset * piece.beat_s
        return {"velocity": velocity, "velocity_within_drum": accents, "offset": offset}
    beats, when, count = _group_means(piece.onset, time)
    chord, ok = np.searchsorted(beats, piece.onset), count > 0
    lag = np.clip(time - when[chord], -MAX_ASYNCHRONY_S, MAX_ASYNCHRONY_S)
    lag[count[chord] < 2] = np.nan
    if piece.timing_only:
        found = {"offset": when - beats * piece.beat_s, "asynchrony": lag}
        if np.nanstd(piece.humans[0][:, 1]) > 1e-6:  # some corpora have onsets alone
            held = length / (piece.duration * piece.beat_s)
            found["articulation"] = np.log(np.clip(held, 1 / MAX_LENGTH_RATIO, MAX_LENGTH_RATIO))
        return found
    pace = np.ptp(when[ok]) / np.ptp(beats[ok])
    tempo = np.clip(np.diff(when) / np.diff(beats) / pace, 1 / MAX_TEMPO_RATIO, MAX_TEMPO_RATIO)
    end = piece.onset + piece.duration
    end_s = np.interp(end, beats[ok], when[ok]) + np.maximum(end - beats[ok][-1], 0) * pace
    nominal = np.maximum(end_s - when[chord], piece.duration * pace / MAX_TEMPO_RATIO)
    held = np.clip(length / nominal, 1 / MAX_LENGTH_RATIO, MAX_LENGTH_RATIO)
    return {"velocity": velocity, "tempo": np.log(tempo), "articulation": np.log(held), "asynchrony": lag}


def _group_means(keys, values):
    """The distinct keys, the mean of each one's values that are not NaN, and how many those were."""
    distinct, group = np.unique(keys, return_inverse=True)
    count = np.bincount(group, ~np.isnan(values)).astype(float)
    return distinct, np.bincount(group, np.nan_to_num(values)) / np.where(count, count, np.nan), count


def compare(output: Curves, humans: list[Curves]) -> dict[str, Array]:
    """For each dimension, r and the ratio of spreads, averaged over the players for whom they are defined."""
    pairs = defaultdict(list)
    for name, values in output.items():
        for human in humans:
            ok = ~np.isnan(values + human[name])
            ours, theirs = values[ok], human[name][ok]
            if ok.sum() >= 8 and theirs.std() > 1e-6:
                r = np.corrcoef(ours, theirs)[0, 1] if ours.std() > FLAT * theirs.std() else 0.0
                pairs[name].append((r, ours.std() / theirs.std()))
    return {name: np.mean(values, axis=0) for name, values in pairs.items()}


def measure(pieces: list[Piece], performer: Performer) -> dict[str, Figure]:
    results = [compare(curves(piece, performer(piece)), piece.human_curves) for piece in pieces]
    figures = {}
    for name in dict.fromkeys(name for result in results for name in result):
        r, ratio = np.array([result[name] for result in results if name in result]).T
        figures[name] = Figure(
            float(r.mean()), float(r.std() / max(len(r) - 1, 1) ** 0.5), float(ratio.mean())
        )
    return figures


def report(title: str, figures: dict[str, Figure]) -> None:
    print(title)
    for name, figure in figures.items():
        print(f"  {name:21} r {figure.r:+.3f} (se {figure.se:.3f})   SD ratio {figure.sd_ratio:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", help="a folder with an index.csv, or its name in the reference data")
    parser.add_argument("--preset", default="natural")
    parser.add_argument("--lookahead", choices=LOOKAHEADS_MS, help="the whole file if left out")
    parser.add_argument("--split", default="test", choices=["train", "test", "all"])
    arguments = parser.parse_args()
    folder = Path(arguments.corpus)
    folder = folder if (folder / "index.csv").exists() else DATA / "performances" / folder
    if not (folder / "index.csv").exists():
        parser.error(f"there is no corpus at {folder}; set AGOGIC_TEST_DATA")
    pieces = load_corpus(folder, arguments.split)
    setup = Setup(LOOKAHEADS_MS.get(arguments.lookahead, WHOLE_FILE))
    print(f"{len(pieces)} pieces")
    report(arguments.preset, measure(pieces, preset_performer(Style(load_preset(arguments.preset)), setup)))
    report("random humanizer", measure(pieces, humanizer()))


if __name__ == "__main__":
    main()
