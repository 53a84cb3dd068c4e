"""Finding what was meant in a take that was played to a click."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import floor
from statistics import fmean, median
from typing import NamedTuple

from agogic.takes.ornaments import grace_notes
from agogic.takes.take import RecordedNote, Recording

_SCATTER_BEATS = 0.05  # of a fair player about the grid
_COLLISION_COST = 2.5  # of putting two chords on one grid point
_TOGETHER_MS, _TOGETHER_BEATS = 35.0, 0.08
_ROLLED_MS, _ROLLED_BEATS = 70.0, 0.3
_CRUSHED_BEATS = 0.2  # a grace note nearer than this to its main note has no place of its own


class _Grid(NamedTuple):
    """One way to divide a beat: where its points are played, and what choosing it costs."""

    played: tuple[float, ...]
    cost: float

    @classmethod
    def even(cls, steps: int, cost: float) -> "_Grid":
        return cls(tuple(step / steps for step in range(steps + 1)), cost)

    def step(self, phase: float) -> int:
        return min(range(len(self.played)), key=lambda step: abs(self.played[step] - phase))

    def misfit(self, phases: Sequence[float]) -> float:
        steps = [self.step(phase) for phase in phases]
        misses = sum((self.played[step] - phase) ** 2 for step, phase in zip(steps, phases, strict=True))
        return self.cost + misses / (2 * _SCATTER_BEATS**2) + _COLLISION_COST * (len(steps) - len(set(steps)))


def quantise(take: Recording, grid_beats: float | None = None) -> dict[RecordedNote, RecordedNote]:
    """Each note as it would be written: on `grid_beats`, or on whichever division suits each beat."""
    graces = {g: main for g, main in grace_notes(take.notes).items() if main.beat - g.beat < _CRUSHED_BEATS}
    players = defaultdict(list)
    for note in take.notes:
        if note not in graces:
            players[note.player].append(note)
    written = {}
    for notes in players.values():
        chords = _chords(notes)
        played = [fmean(note.beat for note in chord) for chord in chords]
        beats = [_on_step(take, beat, grid_beats) for beat in played] if grid_beats else _on_best_grid(played)
        for chord, beat in zip(chords, beats, strict=True):
            for note in chord:
                written[note] = take.placed(note, beat, _written_end(note, beat, beats, grid_beats or 0.25))
    for grace, main in graces.items():
        written[grace] = take.placed(grace, written[main].beat, written[main].beat + 1 / 16)
    return written


def _on_step(take: Recording, beat: float, step_beats: float) -> float:
    start = take.metre.bar_at(beat).start_beat
    return max(start + round((beat - start) / step_beats) * step_beats, 0.0)


def _chords(notes: Iterable[RecordedNote]) -> list[list[RecordedNote]]:
    chords: list[list[RecordedNote]] = []
    for note in notes:
        if chords and _joins(chords[-1], note):
            chords[-1].append(note)
        else:
            chords.append([note])
    return chords


def _joins(chord: Sequence[RecordedNote], note: RecordedNote) -> bool:
    first, last = chord[0], chord[-1]
    if note.start_ms - first.start_ms <= _TOGETHER_MS and note.beat - first.beat <= _TOGETHER_BEATS:
        return True
    held = not note.drum and min(first.end_ms, last.end_ms) > note.start_ms + 100
    soon = note.start_ms - last.start_ms < _ROLLED_MS and note.beat - last.beat < 0.15
    return held and soon and note.beat - first.beat < _ROLLED_BEATS


def _on_best_grid(played: Sequence[float]) -> list[float]:
    lag = median([d for beat in played if abs(d := beat - round(beat)) < 0.125] or [0.0])
    phases = defaultdict(list)
    for beat in played:
        whole = floor(max(beat - lag, 0.0))
        phases[whole].append(max(beat - lag, 0.0) - whole)
    grids = _likely_grids(list(phases.values()))
    written = []
    for whole, within in phases.items():
        grid = min(grids, key=lambda grid: grid.misfit(within))
        written += [whole + grid.step(phase) / (len(grid.played) - 1) for phase in within]
    return written


def _likely_grids(beats: Sequence[Sequence[float]]) -> list[_Grid]:
    """Sixteenths unless there is good reason; less reason is needed in a take full of triplets or swing."""
    twelfths = [{round(phase * 12) for phase in phases} - {0, 1, 11, 12} for phases in beats]
    triplets = sum(found == {4, 8} for found in twelfths)
    counts = Counter(step for found in twelfths for step in found)
    straight = counts[3] + counts[6]
    grids = [_Grid.even(4, 0.0), _Grid.even(3, -0.5 if triplets > straight else 1.5)]
    swung = counts[7] + counts[8] - 2 * triplets
    if swung > straight and swung >= counts[9]:
        offbeat = median(phase for phases in beats for phase in phases if 0.54 < phase < 0.76)
        grids.append(_Grid((0.0, offbeat, 1.0), -1.0))
    return [*grids, _Grid.even(6, 4.0), _Grid.even(8, 4.5)]


def _written_end(note: RecordedNote, beat: float, onsets: Sequence[float], step_beats: float) -> float:
    """The onset that the note is held to, or nearly. Before a rest, its length in whole steps."""
    length = note.end_beat - note.beat
    index = bisect_left(onsets, beat + max(0.75 * length, 1e-6))
    if index < len(onsets) and onsets[index] - beat < max(2.5 * length, 0.51):
        after = bisect_left(onsets, beat + length, index)
        return min(onsets[max(after - 1, index) : after + 1], key=lambda onset: abs(onset - beat - length))
    return beat + max(round(length / step_beats), 1) * step_beats
