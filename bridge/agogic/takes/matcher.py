"""Pairing a take's notes with a score's, in spite of rubato and of wrong, missing and extra notes.

The order of the pitches gives a first pairing. That says when each written note was due, and the notes of
each pitch are then paired again by their distance from those times.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby
from statistics import median
from typing import NamedTuple

import numpy as np

from agogic.takes.sequence import line_up
from agogic.takes.take import RecordedNote

_CHORD_MS = 45.0
_LEEWAY_MS = 250.0  # of a note from the rest of its chord
_CLICK_LEEWAY_BEATS = 0.2
_CLICK_SHARE = 0.96  # order alone always pairs a few more, by chance
_WRONG_MS, _WRONG_SEMITONES = 70.0, 2
_MOST_CANDIDATES = 8
_ROUNDS = 3

Pairing = dict[RecordedNote, RecordedNote]  # written: played


class _Expected(NamedTuple):
    time_ms: float
    leeway_ms: float


def match(played: Sequence[RecordedNote], written: Sequence[RecordedNote]) -> Pairing:
    """Both in order of time. A pair's pitches differ where a wrong note was played."""
    pairs = _by_order(played, written)
    if len(pairs) < max(len(played), len(written)):
        clicked = _by_click(played, written)
        pairs = clicked if len(clicked) >= _CLICK_SHARE * len(pairs) else pairs
    for _ in range(_ROUNDS):
        pairs = _by_time(played, _due_times(written, pairs))
    return pairs | _wrong_notes(played, _due_times(written, pairs), pairs)


def agreement(played: Sequence[RecordedNote], written: Sequence[RecordedNote], pairs: Pairing) -> float:
    """The share of the shorter side's notes that are paired, and not alone in that among their neighbours."""
    right = {note: partner for note, partner in pairs.items() if note.pitch == partner.pitch}
    theirs, ours = _in_runs(written, set(right)), _in_runs(_chords_upwards(played), set(right.values()))
    return sum(note in theirs and right[note] in ours for note in right) / min(len(played), len(written))


def _in_runs(notes: Sequence[RecordedNote], paired: set[RecordedNote]) -> set[RecordedNote]:
    runs = (list(run) for inside, run in groupby(notes, paired.__contains__) if inside)
    return {note for run in runs if len(run) >= min(2, len(notes)) for note in run}


def _chords_upwards(notes: Iterable[RecordedNote]) -> list[RecordedNote]:
    chord_ms, keyed = -np.inf, []
    for note in notes:
        if note.start_ms - chord_ms > _CHORD_MS:
            chord_ms = note.start_ms
        keyed.append((chord_ms, note))
    return [note for _, note in sorted(keyed, key=lambda entry: (entry[0], entry[1].pitch))]


def _by_order(played: Sequence[RecordedNote], written: Sequence[RecordedNote]) -> Pairing:
    ours, theirs = _chords_upwards(played), _chords_upwards(written)
    path = line_up(np.array([note.pitch for note in ours]), np.array([note.pitch for note in theirs]))
    return {theirs[column]: ours[row] for row, column in path}


def _by_click(played: Sequence[RecordedNote], written: Sequence[RecordedNote]) -> Pairing:
    """A take on its score's grid can be paired even where all bars are alike, as in a drum part."""
    beats, times_ms = [note.beat for note in played], [note.start_ms for note in played]
    centres = np.array([note.beat for note in written])
    early, late = (np.interp(centres + side * _CLICK_LEEWAY_BEATS, beats, times_ms) for side in (-1, 1))
    due = zip(written, ((early + late) / 2).tolist(), ((late - early) / 2).tolist(), strict=True)
    return _by_time(played, {note: _Expected(time_ms, leeway_ms) for note, time_ms, leeway_ms in due})


def _due_times(written: Sequence[RecordedNote], pairs: Pairing) -> dict[RecordedNote, _Expected]:
    """When each note was due, going by the others: its own partner may be a mistake."""
    chords = [(at, list(notes)) for at, notes in groupby(written, lambda note: note.start_ms)]
    heard = {at: times for at, notes in chords if (times := [pairs[n].start_ms for n in notes if n in pairs])}
    known, times_ms = list(heard), [median(times) for times in heard.values()]
    due = {}
    for at, notes in chords if known else ():
        between = _between(at, known, times_ms)
        for note in notes:
            others = heard.get(at, [])[:_MOST_CANDIDATES]
            if note in pairs and pairs[note].start_ms in others:
                others.remove(pairs[note].start_ms)
            if len(others) > 1:
                due[note] = _Expected(median([*others, between.time_ms]), _LEEWAY_MS + between.leeway_ms / 4)
            elif others:
                due[note] = _Expected((3 * others[0] + between.time_ms) / 4, between.leeway_ms)
            else:
                due[note] = between
    return due


def _between(at: float, known: Sequence[float], times_ms: Sequence[float]) -> _Expected:
    """The played time of the written time `at`, from the chords on either side of it."""
    index = bisect_left(known, at)
    before, after = index - 1, index + (known[index : index + 1] == [at])
    if before < 0:
        before, after = after, min(after + 4, len(known) - 1)
    elif after == len(known):
        before, after = max(before - 4, 0), before
    if before >= after:
        return _Expected(times_ms[0] + at - known[0], 4 * _LEEWAY_MS)
    pace = max(times_ms[after] - times_ms[before], 0.0) / (known[after] - known[before])
    nearest_ms = pace * min(abs(at - known[before]), abs(at - known[after]))
    leeway_ms = _LEEWAY_MS + min(nearest_ms, 8 * _LEEWAY_MS) * (1 if known[before] < at < known[after] else 2)
    return _Expected(times_ms[before] + pace * (at - known[before]), leeway_ms)


def _by_time(played: Sequence[RecordedNote], due: dict[RecordedNote, _Expected]) -> Pairing:
    """Within each channel first, which tells instruments in unison apart; then across them."""
    pairs: Pairing = {}
    keys: list[Callable[[RecordedNote], Hashable]] = [lambda note: note.pitch]
    if len({note.channel for note in played} & {note.channel for note in due}) > 1:
        keys.insert(0, lambda note: (note.channel, note.pitch))
    for key in keys:
        taken = set(pairs.values())
        groups: dict[Hashable, tuple[list[RecordedNote], list[RecordedNote]]] = defaultdict(lambda: ([], []))
        for side, notes in enumerate(
            ((n for n in played if n not in taken), (n for n in due if n not in pairs))
        ):
            for note in notes:
                groups[key(note)][side].append(note)
        for ours, theirs in groups.values():
            pairs |= _in_order(ours, theirs, due)
    return pairs


class _Chain(NamedTuple):
    worth: float
    pair: tuple[RecordedNote, RecordedNote] | None = None
    rest: "_Chain | None" = None


def _in_order(
    played: Sequence[RecordedNote], written: Sequence[RecordedNote], due: dict[RecordedNote, _Expected]
) -> Pairing:
    """The closest pairing of one pitch's notes that keeps their order."""
    times_ms = [note.start_ms for note in played]
    best = [_Chain(0.0)]  # using only the first 0, 1, 2 ... played notes; the last holds from there on
    for note in written:
        time_ms, leeway_ms = due[note]
        centre = bisect_left(times_ms, time_ms)
        low = max(bisect_left(times_ms, time_ms - leeway_ms), centre - _MOST_CANDIDATES)
        high = min(bisect_left(times_ms, time_ms + leeway_ms), centre + _MOST_CANDIDATES)
        if low >= high:
            continue
        best += [best[-1]] * (high + 1 - len(best))
        chain = best[low]
        for index, rest in enumerate(best[low:high], low):
            worth = rest.worth + 1 - abs(times_ms[index] - time_ms) / leeway_ms
            if worth > chain.worth:
                chain = _Chain(worth, (note, played[index]), rest)
            if chain.worth > best[index + 1].worth:
                best[index + 1] = chain
        while (high := high + 1) < len(best) and best[high].worth < chain.worth:
            best[high] = chain
    pairs, last = [], best[-1]
    while last.pair and last.rest:
        pairs.append(last.pair)
        last = last.rest
    return dict(pairs)


def _wrong_notes(
    played: Sequence[RecordedNote], due: dict[RecordedNote, _Expected], pairs: Pairing
) -> Pairing:
    """A neighbouring key struck just when a missing note was due stands for it."""
    taken = set(pairs.values())
    spare = [note for note in played if note not in taken and not note.drum]
    times_ms = [note.start_ms for note in spare]
    wrong = {}
    for note, (time_ms, _) in due.items():
        first = bisect_left(times_ms, time_ms - _WRONG_MS)
        for slip in () if note in pairs else spare[first : first + _MOST_CANDIDATES]:
            near = slip.start_ms < time_ms + _WRONG_MS and abs(slip.pitch - note.pitch) <= _WRONG_SEMITONES
            if near and slip not in taken:
                wrong[note] = slip
                taken.add(slip)
                break
    return wrong
