"""A performance beat by beat: its tempo, timing, loudness and articulation."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from agogic.engine.reports import Played
from agogic.midi import DRUM_CHANNEL
from agogic.takes.align import Alignment

Array = NDArray[np.float64]

_MOST_POINTS = 4000
_ON_CLICK_MS = 300.0  # a performance that strays further has a tempo of its own
_PULSE_BEATS = 4  # and is read against its own pulse, averaged over this far on each side
_LONGEST_SHARE = 3.0


@dataclass(frozen=True)
class Curve:
    beats: Array
    values: Array


class Performance:
    """Notes as written and as played, as columns in written order. There must be at least one."""

    def __init__(self, played: Iterable[Played]) -> None:
        """Of two traces of one note, the later counts."""
        self.notes = sorted({note.number: note for note in played}.values(), key=lambda n: (n.beat, n.pitch))
        table = np.array(self.notes, float)  # an end that never came is NaN
        _, channel, self.pitch, self.beat, self.written_ms, written_end_ms = table.T[:6]
        self.written_velocity, self.played_ms, played_end_ms, self.velocity = table.T[6:]
        self.written_end_ms: Array = np.fmax(written_end_ms, self.written_ms)
        self.played_end_ms: Array = np.fmax(played_end_ms, self.played_ms)
        self.pitched = channel != DRUM_CHANNEL
        self.onset_beats, self.onset = np.unique(self.beat, return_inverse=True)
        self.onset_written_ms = _means(self.onset, self.written_ms)
        self.onset_played_ms = _means(self.onset, self.played_ms)

    @classmethod
    def of(cls, alignment: Alignment) -> "Performance":
        return cls(
            Played(
                i,
                w.channel,
                w.pitch,
                w.beat,
                w.start_ms,
                w.end_ms,
                w.velocity,
                p.start_ms,
                p.end_ms,
                p.velocity,
            )
            for i, (w, p) in enumerate(alignment.pairs)
        )

    def played_as(self, start_ms: Array, end_ms: Array, velocity: Array) -> "Performance":
        """The same notes in other columns. Its `notes` still tell of this performance."""
        other = copy(self)
        other.played_ms, other.played_end_ms, other.velocity = start_ms, np.fmax(end_ms, start_ms), velocity
        other.onset_played_ms = _means(self.onset, start_ms)
        return other

    @property
    def keeps_to_click(self) -> bool:
        return bool(np.percentile(abs(self.onset_played_ms - self.onset_written_ms), 95) < _ON_CLICK_MS)

    @property
    def bpm(self) -> float:
        return float(60_000 * np.ptp(self.onset_beats) / max(np.ptp(self.onset_played_ms), 1.0))

    @property
    def speed(self) -> float:
        """The played tempo over the written one."""
        return float(np.ptp(self.onset_written_ms) / max(np.ptp(self.onset_played_ms), 1.0))

    def beat_of(self, written_ms: Array) -> Array:
        return along(written_ms, self.onset_written_ms, self.onset_beats, 1 / 500)

    def shown_beat(self, played_ms: Array) -> Array:
        """Where a played time lies against the click or, failing that, against the player's own pulse."""
        return self.beat_of(along(played_ms, self._pulse_ms(), self.onset_written_ms, 1.0))

    def held_share(self) -> Array:
        """How much of its written length each note sounds, at the tempo of the moment."""
        due_ms = along(self.written_end_ms, self.onset_written_ms, self.onset_played_ms, 1.0)
        span_ms = np.maximum(due_ms - self.onset_played_ms[self.onset], 20.0)
        share: Array = (self.played_end_ms - self.played_ms) / span_ms
        return np.minimum(share, _LONGEST_SHARE)

    def curves(self) -> dict[str, Curve]:
        late_ms = self.played_ms - self._pulse_ms()[self.onset]
        return {
            "tempo": self._tempo(self.onset_played_ms),
            "timing": self._by_step(late_ms, 0.25),
            "loudness": self._by_step(self.velocity),
            "articulation": self._by_step(100 * self.held_share(), notes=self.pitched),
        }

    def written_curves(self) -> dict[str, Curve]:
        ends = self.onset_beats[[0, -1]]
        return {
            "tempo": self._tempo(self.onset_written_ms),
            "timing": Curve(ends, np.zeros(2)),
            "loudness": self._by_step(self.written_velocity),
            "articulation": Curve(ends, np.full(2, 100.0)),
        }

    def _pulse_ms(self) -> Array:
        if self.keeps_to_click:
            return self.onset_written_ms
        beats = self.onset_beats
        reach = np.minimum(np.minimum(beats - beats[0], beats[-1] - beats), _PULSE_BEATS)
        behind_ms = self.onset_played_ms - self.onset_written_ms
        around = [np.interp(beats + side * reach, beats, behind_ms) for side in np.linspace(-1, 1, 17)]
        pulse_ms: Array = np.maximum.accumulate(self.onset_written_ms + np.mean(around, axis=0))
        return pulse_ms

    def _step_beats(self, least: float) -> float:
        return least * max(ceil((self.beat[-1] - self.beat[0]) / least / _MOST_POINTS), 1)

    def _tempo(self, times_ms: Array) -> Curve:
        first, last, step = self.beat[0], self.beat[-1], self._step_beats(1.0)
        edges = np.arange(ceil(first / step), floor(last / step) + 1) * step
        edges = edges if len(edges) > 1 else np.unique([first, last])
        lengths_ms = np.maximum(np.diff(np.interp(edges, self.onset_beats, times_ms)), 1.0)
        return Curve((edges[:-1] + edges[1:]) / 2, 60_000 * np.diff(edges) / lengths_ms)

    def _by_step(self, values: Array, least: float = 1.0, notes: NDArray[np.bool_] | None = None) -> Curve:
        beats, values = (self.beat, values) if notes is None else (self.beat[notes], values[notes])
        _, step = np.unique(np.floor(beats / self._step_beats(least) + 1e-6), return_inverse=True)
        return Curve(_means(step, beats), _means(step, values))


def along(at: Array, known: Array, values: Array, lone_slope: float) -> Array:
    """Straight lines between the points, and their overall slope beyond the ends."""
    slope = (values[-1] - values[0]) / (known[-1] - known[0]) if known[-1] > known[0] else lone_slope
    beyond: Array = slope * (at - np.clip(at, known[0], known[-1]))
    return np.interp(at, known, values) + beyond


def _means(groups: NDArray[np.intp], values: Array) -> Array:
    return np.bincount(groups, values) / np.bincount(groups)
