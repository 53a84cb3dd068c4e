"""Key and chord: as the preset states them, else as the file does, else from the notes."""

from collections.abc import Iterable
from functools import cache
from math import floor, inf
from operator import mul
from typing import NamedTuple

from agogic.listening.markers import markers_of
from agogic.listening.ornaments import ornament_of
from agogic.listening.scope import (
    SLACK_BEATS,
    all_onsets,
    hears_whole_piece,
    is_final,
    kept_once_final,
    onsets_between,
)
from agogic.listening.symbols import DIMINISHED, MAJOR, MINOR, Chord, Tonality
from agogic.listening.voices import texture_at
from agogic.music.scene import Scene
from agogic.music.sheet import Onset

# How much each degree speaks for a key: its tonic triad most, then the rest of its scale.
_DEGREES = {
    False: (3, -2, 1, -2, 2, 1, -2, 2.5, -2, 1, -2, 0.5),
    True: (3, -2, 1, 2, -2, 1, -2, 2.5, 1, -1.5, -1, 0),
}
_KEY_PROFILES = {
    Tonality(tonic, minor): degrees[-tonic:] + degrees[:-tonic]
    for minor, degrees in _DEGREES.items()
    for tonic in range(12)
}
_KEY_BARS_AHEAD = 4
_CELLS_KEPT = 32
_KEYS_KEPT = 8  # a rule that follows a line asks about the bars around its note, by turns
# Of triads that fit the notes about equally, the key's own are likelier: by semitones above its tonic.
_USUAL_TRIADS = {
    False: {(0, MAJOR): 1.2, (7, MAJOR): 1.18, (5, MAJOR): 1.12, (2, MINOR): 1.1, (9, MINOR): 1.1},
    True: {(0, MINOR): 1.2, (7, MAJOR): 1.18, (5, MINOR): 1.12, (3, MAJOR): 1.1, (8, MAJOR): 1.1},
}
_ROOT_WEIGHT, _BASS_WEIGHT, _HELD_WEIGHT = 1.15, 1.5, 0.5


class Harmony(NamedTuple):
    """A chord, and the beats that it lasts."""

    chord: Chord
    start_beat: float
    end_beat: float
    fresh: bool  # False where an inferred chord merely goes on
    following: Chord | None


@kept_once_final
def key_at(onset: Onset, scene: Scene | None = None) -> Tonality:
    if scene and isinstance(stated := scene.settings_at("key", onset.beat).name, Tonality):
        return stated
    sheet, bar = onset.sheet, onset.bar
    if marked := markers_of(sheet).keys.at(onset.beat):
        return marked[0]
    whole = hears_whole_piece(sheet, scene)
    heard = None if whole else (bar.start_beat, sheet.last and sheet.last.beat)
    keys: dict[object, Tonality] = sheet.memo.setdefault("keys", {})
    if heard not in keys:
        start_beat, end_beat = (bar.start_beat + bars * bar.length_beats for bars in (-1, _KEY_BARS_AHEAD))
        weights = _weights(all_onsets(sheet) if whole else onsets_between(onset, start_beat, end_beat))
        if len(keys) >= _KEYS_KEPT:
            del keys[next(iter(keys))]
        keys[heard] = max(_KEY_PROFILES, key=lambda key: round(sum(map(mul, _KEY_PROFILES[key], weights)), 6))
    return keys[heard]


@kept_once_final
def chord_at(onset: Onset, scene: Scene | None = None) -> Chord | None:
    """None only where no pitched note sounds."""
    stated = stated_chord(onset, onset.beat, scene)
    return stated[0] if stated else _inferred(onset, *_cell(onset), key_at(onset, scene))


@kept_once_final
def harmony_at(onset: Onset, scene: Scene | None = None) -> Harmony | None:
    if stated := stated_chord(onset, onset.beat, scene):
        chord, start_beat, end_beat = stated
        following = stated_chord(onset, end_beat, scene) if end_beat < inf else None
        return Harmony(chord, start_beat, end_beat, True, following[0] if following else None)
    start_beat, end_beat = _cell(onset)
    key = key_at(onset, scene)
    if not (heard := _inferred(onset, start_beat, end_beat, key)):
        return None
    earlier = _inferred(onset, 2 * start_beat - end_beat, start_beat, key)
    later = _inferred(onset, end_beat, 2 * end_beat - start_beat, key)
    return Harmony(heard, start_beat, end_beat, heard != earlier, later)


def stated_chord(near: Onset, beat: float, scene: Scene | None) -> tuple[Chord, float, float] | None:
    """The chord that the preset or the file names at `beat`, and the beats at which it starts and ends."""
    if scene and isinstance((entry := scene.settings_at("chord", beat)).name, Chord):
        return entry.name, entry.start_beat, entry.end_beat
    return markers_of(near.sheet).chords.at(beat)


def _cell(onset: Onset) -> tuple[float, float]:
    """The stretch that one inferred chord covers: half a bar where that divides evenly, else a bar."""
    bar = onset.bar
    size = bar.length_beats / (2 if bar.metre.count % 2 == 0 and bar.length_beats >= 2 else 1)
    start_beat = bar.start_beat + size * floor((onset.beat - bar.start_beat + SLACK_BEATS) / size)
    return start_beat, start_beat + size


def _inferred(near: Onset, start_beat: float, end_beat: float, key: Tonality) -> Chord | None:
    """The triad that covers most of what is known of a cell."""
    if not is_final(near.sheet):
        return _inferred_so_far(near, start_beat, end_beat, key)
    cells: dict[tuple[float, float, Tonality], Chord | None] = near.sheet.memo.setdefault("cells", {})
    if (cell := (start_beat, end_beat, key)) not in cells:
        if len(cells) >= _CELLS_KEPT:
            del cells[next(iter(cells))]
        cells[cell] = _inferred_so_far(near, *cell)
    return cells[cell]


def _inferred_so_far(near: Onset, start_beat: float, end_beat: float, key: Tonality) -> Chord | None:
    onsets = onsets_between(near, start_beat, end_beat)
    if not onsets:
        return None
    heard = len(onsets), len(onsets[-1].notes), start_beat, end_beat, key
    kept: tuple[object, Chord | None] = onsets[0].memo.get("chord", (None, None))
    if kept[0] != heard:
        kept = onsets[0].memo["chord"] = heard, _best_triad(onsets, key)
    return kept[1]


def _best_triad(onsets: list[Onset], key: Tonality) -> Chord | None:
    weights, first = _weights(onsets), texture_at(onsets[0])
    for note in first.held:
        if note.onset.bar.number == onsets[0].bar.number:
            weights[note.pitch % 12] += _HELD_WEIGHT
    if not any(weights):
        return None
    fits = [
        round((_ROOT_WEIGHT * weights[chord.root] + weights[third] + weights[fifth]) * likelihood, 6)
        for chord, third, fifth, likelihood in _triads(key)
    ]
    return _triads(key)[fits.index(max(fits))][0]


@cache
def _triads(key: Tonality) -> list[tuple[Chord, int, int, float]]:
    """Every triad, with its third, its fifth and how likely it is in a key."""
    usual = _USUAL_TRIADS[key.minor]
    return [
        (
            Chord(root, shape),
            (root + shape[1]) % 12,
            (root + shape[2]) % 12,
            usual.get(((root - key.tonic) % 12, shape), 1.0),
        )
        for shape in (MAJOR, MINOR, DIMINISHED)
        for root in range(12)
    ]


def _weights(onsets: Iterable[Onset]) -> list[float]:
    """How much each pitch class counts: more on a beat, and more in the bass.

    Lengths are left out, as a live port tells them too late.
    """
    weights = [0.0] * 12
    for onset in onsets:
        texture, beats = texture_at(onset), onset.beat - onset.bar.start_beat
        weight = 1.0 if abs(beats - round(beats)) < SLACK_BEATS else 0.5
        for note in texture.struck:
            if not ornament_of(note):
                weights[note.pitch % 12] += weight * (_BASS_WEIGHT if note is texture.bass else 1.0)
    return weights
