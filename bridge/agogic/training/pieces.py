"""A score with the ways it was played, and what there is to learn from them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray

from agogic.models.learned.performer import room
from agogic.music.grid import snap
from agogic.music.metre import MetreMap
from agogic.music.sheet import Note, Onset, Sheet
from agogic.takes.curves import Array

# So that a few fermatas, rolled chords and false matches do not outweigh all the rest.
_MAX_TEMPO_RATIO, _MAX_LENGTH_RATIO, _MAX_LAG_MS = 2.0, 4.0, 100.0
_PACE_BARS = 1.0  # local tempo is measured against this much music on either side


@dataclass(frozen=True)
class Playing:
    """One performance: a value for each note of the score, or NaN where it was not played."""

    start_ms: Array
    length_ms: Array
    velocity: Array


@dataclass(frozen=True)
class Piece:
    """The notes are in order of beat, then of pitch."""

    name: str
    beat: Array
    length_beats: Array
    pitch: NDArray[np.int64]
    velocity: Array
    ms_per_beat: Array
    metre: MetreMap
    playings: tuple[Playing, ...]
    feel: str = "any"
    group_starts: tuple[float, ...] = ()  # beats, in a melody that is marked with its commas

    @cached_property
    def chords(self) -> tuple[Array, NDArray[np.int64]]:
        """The beats of the onsets, and for each note the number of its onset."""
        beats, numbers = np.unique([snap(beat) for beat in self.beat.tolist()], return_inverse=True)
        return beats, numbers

    @cached_property
    def written_ms(self) -> Array:
        """When each note is due."""
        steps_ms = np.diff(self.beat) * self.ms_per_beat[:-1]
        return np.cumsum(np.append(self.beat[0] * self.ms_per_beat[0], steps_ms))


def sight_read(piece: Piece, ahead_ms: float, drums: bool = False, placed: bool = True) -> Iterator[Onset]:
    """Each onset in turn, on a sheet that shows what the engine's would: `ahead_ms` beyond it."""
    sheet = Sheet()
    beats, numbers = piece.chords
    edges = np.searchsorted(numbers, np.arange(len(beats) + 1)).tolist()
    times_ms, paces = piece.written_ms[edges[:-1]].tolist(), piece.ms_per_beat[edges[:-1]].tolist()
    notes = list(zip(piece.pitch.tolist(), piece.velocity.tolist(), piece.length_beats.tolist(), strict=True))
    waiting: deque[Onset] = deque()
    held: list[tuple[Note, float]] = []
    shown = 0
    for number, beat in enumerate(beats.tolist()):
        while shown < len(beats) and times_ms[shown] <= times_ms[number] + ahead_ms:
            start = float(beats[shown])
            onset = sheet.append(times_ms[shown], start, placed, paces[shown], piece.metre.bar_at(start))
            for pitch, velocity, length_beats in notes[edges[shown] : edges[shown + 1]]:
                onset.notes.append(Note(onset, 0, pitch, round(velocity), 1, drums))
                held.append((onset.notes[-1], length_beats))
            waiting.append(onset)
            shown += 1
        sheet.complete = ahead_ms == inf
        sheet.known_beat = beat + ahead_ms / paces[number]
        for note, length_beats in held:
            if note.onset.beat + length_beats <= sheet.known_beat:
                note.length_beats = length_beats
        held = [entry for entry in held if entry[0].length_beats is None]
        onset = waiting.popleft()
        sheet.forget_before(beat - 4 * onset.bar.length_beats)
        yield onset


def drumming(piece: Piece, playing: Playing) -> dict[str, Array]:
    """How a drummer departed from the score, note by note."""
    offset_ms = _centred(playing.start_ms - piece.written_ms)
    return {"loudness": _loudness(piece, playing), "timing": np.clip(offset_ms, -_MAX_LAG_MS, _MAX_LAG_MS)}


def pianism(piece: Piece, playing: Playing) -> dict[str, Array]:
    """How a pianist departed from the score, note by note. Tempo is that of the step into a note's onset."""
    beats, chord = piece.chords
    when_ms, played = group_means(chord, playing.start_ms)
    due_ms, _ = group_means(chord, piece.written_ms)
    found = played > 0

    def heard_ms(beat: Array) -> Array:
        return np.interp(beat, beats[found], when_ms[found])

    reach = _PACE_BARS * np.array([piece.metre.bar_at(beat).length_beats for beat in beats.tolist()])
    low, high = (np.clip(beats + side * reach, *beats[found][[0, -1]]) for side in (-1, 1))
    end = piece.beat + piece.length_beats
    with np.errstate(all="ignore"):
        pace = (heard_ms(high) - heard_ms(low)) / (
            np.interp(high, beats, due_ms) - np.interp(low, beats, due_ms)
        )
        tempo = np.diff(when_ms, prepend=np.nan) / np.diff(due_ms, prepend=np.nan) / pace
        held = playing.length_ms / np.where(end <= beats[found][-1], heard_ms(end) - when_ms[chord], np.nan)
    lag_ms = np.where(played[chord] > 1, playing.start_ms - when_ms[chord], np.nan)
    return {
        "loudness": _loudness(piece, playing),
        "tempo": _centred(_log_within(tempo, _MAX_TEMPO_RATIO))[chord],
        "asynchrony": np.clip(lag_ms, -_MAX_LAG_MS, _MAX_LAG_MS),
        "articulation": _centred(_log_within(held, _MAX_LENGTH_RATIO)),
    }


def group_means(groups: NDArray[np.int64], values: Array) -> tuple[Array, Array]:
    """The mean of the known values in each group (NaN if it has none), and how many they are."""
    count = np.bincount(groups, ~np.isnan(values)).astype(float)
    return np.bincount(groups, np.nan_to_num(values)) / np.where(count, count, np.nan), count


def _loudness(piece: Piece, playing: Playing) -> Array:
    return _centred(playing.velocity - piece.velocity) / [
        room(velocity) for velocity in piece.velocity.tolist()
    ]


def _log_within(ratios: Array, limit: float) -> Array:
    return np.log(np.clip(ratios, 1 / limit, limit))


def _centred(values: Array) -> Array:
    known = values[~np.isnan(values)]
    return values - known.mean() if len(known) else values
