"""Lifting a take's groove: its timing, accent and length at each position of the bar.

A position's own mean would copy the player's accidents too. So each is drawn towards what the part, and
all parts, do at like positions: the more so, the fewer and the more scattered its notes are.
"""

from collections import Counter
from collections.abc import Sequence
from math import floor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from agogic.errors import AgogicError
from agogic.models.layers.steps import MAX_STEPS, Steps
from agogic.models.parameters import Length, Value
from agogic.models.table import lookup
from agogic.presets.preset import Part, Preset
from agogic.takes.align import Alignment, Pair, align
from agogic.takes.curves import Array
from agogic.takes.ornaments import grace_notes
from agogic.takes.sequence import Whole
from agogic.takes.take import RecordedNote

_STEPS_BEATS = (1 / 4, 1 / 3, 1 / 6, 1 / 8, 1 / 12)
_ON_STEP_SHARE = 0.85  # of the notes, for a step to be fine enough
_CAUTION = 2.0  # a player's habits also drift, which the scatter at one position does not show
_ROUNDS = 8  # of fitting parts and steps in turn
_MOST_PARTS = 32
_DRUM_NAMES = {
    **{35: "low-kick", 36: "kick", 37: "side-stick", 38: "snare", 39: "clap", 40: "rim", 42: "closed-hat"},
    **{44: "pedal-hat", 46: "open-hat", 49: "crash", 51: "ride", 53: "bell", 54: "tambourine", 56: "cowbell"},
    **{pitch: f"tom-{pitch}" for pitch in (41, 43, 45, 47, 48, 50)},
}


def extract_groove(
    alignment: Alignment,
    step_beats: float | None = None,
    bars: int = 1,
    drums: bool = False,
    balance: bool = True,
) -> Preset:
    """`drums` takes every channel for a kit. `balance` gives each drum the velocity it had in the take."""
    groove = _GridSteps(alignment, step_beats, bars, drums)
    parts = []
    for (channel, key), members in groove.parts().items():
        values = groove.rows(members, with_lengths=key is None)
        if key is None:
            parts.append(Part(f"channel-{channel + 1}", frozenset({channel}), values=values))
            continue
        if balance:
            values["loudness/velocity"] = float(round(groove.velocity[members].mean()))
        name = _DRUM_NAMES.get(key, f"key-{key}")
        name += f"-{channel + 1}" * any(part.name == name for part in parts)
        parts.append(Part(name, frozenset({channel}), range(key, key + 1), drums or None, values=values))
    shared = {"groove/step": Length(groove.step_beats), "groove/bpm": min(round(groove.bpm, 2), 400.0)}
    if len(parts) == 1 and len(parts[0].keys) > 1:
        parts = []
    about = (
        f"The groove of {Path(alignment.take.name).name}: {len(alignment.pairs)} notes in {groove.metre}. "
        "Each row has a number for every step of the bar: how many ms late, how much velocity is added, "
        "and the share of the written length. The first groove is for every track that no part names."
    )
    everyone = groove.rows(
        np.ones(len(groove.pairs), bool), with_lengths=not all(map(groove.is_drum, groove.notes))
    )
    return Preset("groove", about, shared | everyone, parts=tuple(parts))


class _GridSteps:
    def __init__(self, alignment: Alignment, step_beats: float | None, bars: int, drums: bool) -> None:
        self._drums = drums
        bar_at, graces = alignment.score.metre.bar_at, grace_notes(alignment.take.notes)
        heard = [pair for pair in alignment.pairs if pair.played not in graces]
        self.step_beats = step_beats or _fitting_step([pair.written.beat for pair in heard])
        plain = heard if step_beats else _either_way(heard, align(alignment.take, None, self.step_beats))
        self.metre = Counter(bar_at(pair.written.beat).metre for pair in plain).most_common(1)[0][0]
        places = {
            pair: (bar.number - 1) % bars * bar.length_beats + pair.written.beat - bar.start_beat
            for pair in plain
            if (bar := bar_at(pair.written.beat)).metre == self.metre
        }
        self.count = max(floor(bars * self.metre.bar_beats / self.step_beats + 1e-6), 1)
        if self.count > MAX_STEPS:
            raise AgogicError(f"a groove of {self.count} steps is over the limit of {MAX_STEPS}")
        self.pairs = list(places)
        self.notes = [pair.played for pair in self.pairs]
        self.bpm = 60_000 / float(
            np.median([alignment.take.tempo.ms_per_beat_at(n.beat) for n in self.notes])
        )
        self.position = np.array([round(places[pair] / self.step_beats) % self.count for pair in self.pairs])
        self.velocity = np.array([note.velocity for note in self.notes], float)
        self._part = np.array([self._part_of(note) for note in self.notes])
        self._late_ms = np.array([p.beat - w.beat for w, p in self.pairs]) * 60_000 / self.bpm
        self._length = np.log([_held_share(pair) for pair in self.pairs])
        self._pitched = np.array([not self.is_drum(note) for note in self.notes])

    def is_drum(self, note: RecordedNote) -> bool:
        return self._drums or note.drum

    def _part_of(self, note: RecordedNote) -> int:
        return note.player * 256 + (note.pitch if self.is_drum(note) else 128)

    def parts(self) -> dict[tuple[int, int | None], NDArray[np.bool_]]:
        """Which notes belong to each channel, or to each channel and drum."""
        busiest = sorted(part for part, _ in Counter(self._part.tolist()).most_common(_MOST_PARTS))
        return {
            (part // 256, part % 256 if part % 256 < 128 else None): self._part == part for part in busiest
        }

    def rows(self, members: NDArray[np.bool_], with_lengths: bool) -> dict[str, Value]:
        everyone = np.ones_like(members)
        accent = self._row(self.velocity, members, everyone) - self.velocity[members].mean()
        rows = {
            "groove/timing": self._row(self._late_ms, members, everyone, between=True),
            "groove/accent": accent,
        }
        if with_lengths:
            rows["groove/length"] = 100 * np.exp(
                self._row(self._length, members & self._pitched, self._pitched)
            )
        values = {path: self._spelled(path, row) for path, row in rows.items()}
        return values if with_lengths or not self._pitched.any() else values | {"groove/length": Steps()}

    def _row(
        self, values: Array, members: NDArray[np.bool_], peers: NDArray[np.bool_], between: bool = False
    ) -> Array:
        """With `between`, positions that nobody plays lie on a line between their neighbours."""
        steps = np.arange(self.count)
        in_beat = steps % max(round(1 / self.step_beats), 1)
        centred = values - self._offsets_of_parts(values)
        row = np.zeros(self.count)
        for notes in (peers, members):
            for kinds in (in_beat, steps):
                at = self.position[notes]
                row += _drawn_in(kinds[at], centred[notes] - row[at], self.count)[kinds]
        if between:
            known = steps[np.isin(in_beat, in_beat[self.position])]
            row = np.interp(steps, known, row[known], period=self.count)
        return row + float((values[members] - row[self.position[members]]).mean())

    def _offsets_of_parts(self, values: Array) -> Array:
        """For each note, its part's own lateness or level, apart from that of the steps that it plays."""
        _, part = np.unique(self._part, return_inverse=True)
        of_steps = np.zeros(len(values))
        for _ in range(_ROUNDS):
            of_parts: Array = (np.bincount(part, values - of_steps) / np.bincount(part))[part]
            of_steps = _drawn_in(self.position, values - of_parts, self.count)[self.position]
        return of_parts

    def _spelled(self, path: str, row: Array) -> Steps:
        param = lookup(path)
        return _InBeats(np.clip(row, param.low, param.high).round().tolist(), round(1 / self.step_beats))


class _InBeats(Steps):
    """A row that is written with a stroke between its beats."""

    per_beat: int

    def __new__(cls, values: Sequence[float], per_beat: int) -> "_InBeats":
        row = tuple.__new__(cls, values)
        row.per_beat = per_beat if per_beat > 1 else len(values)
        return row

    def __str__(self) -> str:
        return " | ".join(
            str(Steps(self[at : at + self.per_beat])) for at in range(0, len(self), self.per_beat)
        )


def _drawn_in(groups: Whole, values: Array, size: int) -> Array:
    """Each group's mean, drawn towards 0 by as much as chance could account for it."""
    counts = np.bincount(groups, minlength=size)
    means = np.bincount(groups, values, size) / np.maximum(counts, 1)
    seen = int(np.count_nonzero(counts))
    scatter = float(((values - means[groups]) ** 2).sum()) / max(len(values) - seen, 1)
    habit = max(float((counts * means**2).sum()) - seen * scatter, 0.0) / len(values)
    return means * counts * habit / np.maximum(counts * habit + _CAUTION * scatter, 1e-12)


def _either_way(heard: Sequence[Pair], nearest: Alignment) -> list[Pair]:
    """Each note on its nearest step. A swung eighth also counts on the half beat, where some write it."""
    stepped = {played: written for written, played in nearest.pairs}
    swung = [(w, p) for w, p in heard if w.beat % 1 == 0.5 and stepped[p].beat > w.beat]
    return [Pair(*pair) for pair in [(stepped[played], played) for _, played in heard] + swung]


def _fitting_step(beats: Sequence[float]) -> float:
    """The coarsest step that holds nearly all notes."""
    fits = (
        s for s in _STEPS_BEATS if sum(_on_step(beat, s) for beat in beats) >= _ON_STEP_SHARE * len(beats)
    )
    return next(fits, _STEPS_BEATS[-1])


def _on_step(beat: float, step_beats: float) -> bool:
    return abs(beat / step_beats - round(beat / step_beats)) < 1e-3


def _held_share(pair: Pair) -> float:
    return min(max(pair.played.length_ms / pair.written.length_ms, 0.01), 4.0)
