"""Playing a take's score with the engine, and measuring that and the take in the same way."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from agogic.engine.messages import Played
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.engine.style import Style
from agogic.files.render import perform
from agogic.models.parameters import Value
from agogic.presets.preset import Date
from agogic.takes.align import Alignment
from agogic.takes.curves import Array, Performance
from agogic.takes.terms import preset_of

ASPECTS = ("timing", "spread", "loudness", "articulation")
RESOLUTION = (0.7, 0.5, 0.3, 0.5)  # of each in a MIDI file: ms, ms, velocity, % of the length

_USUAL_INTERVAL_MS = 250.0


class Replay:
    def __init__(self, alignment: Alignment) -> None:
        self.take = Performance.of(alignment)
        self._score = alignment.score
        self.span = self._date(self.take.beat[0]), self._date(self.take.beat[-1])
        self._order: list[int] = []
        # A longer interval varies more, and must not outweigh the others for that.
        self._scale = np.sqrt(np.maximum(np.diff(self.take.onset_written_ms) / _USUAL_INTERVAL_MS, 1.0))
        self._in_chord = np.bincount(self.take.onset)[self.take.onset] > 1
        self.measured, self.aspect = self.measure(self.take), self._aspects()

    def play(self, values: Mapping[str, Value], lead: bool) -> Performance:
        """The take's notes as the engine plays them with these parameters."""
        setup = Setup(WHOLE_FILE, lead, metre=self._score.metre)
        played = perform(self._score.song, Style(preset_of(values, self.span)), setup)
        played = sorted(played, key=lambda note: (note.channel, note.pitch, note.beat))
        self._order = self._order or _counterparts(self.take.notes, played)
        return Performance(
            Played._make(note[:7] + played[index][7:])
            for note, index in zip(self.take.notes, self._order, strict=True)
        )

    def measure(self, performance: Performance) -> Array:
        """One long row of what departs from the score. `aspect` says what each of its numbers is."""
        return np.concatenate(self._measures(performance))

    def _measures(self, p: Performance) -> tuple[Array, ...]:
        return (
            np.diff(p.onset_played_ms - p.onset_written_ms) / self._scale,
            (p.played_ms - p.onset_played_ms[p.onset])[self._in_chord],
            p.velocity - p.written_velocity,
            100 * p.held_share()[p.pitched],
        )

    def _aspects(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(ASPECTS)), [len(row) for row in self._measures(self.take)])

    def explained(self, performance: Performance) -> dict[str, float | None]:
        """For each aspect, the share of the take's variance about a steady tempo, level and touch.

        None where the take does not vary.
        """
        steady = np.diff(self.take.onset_written_ms) / self._scale
        shares: dict[str, float | None] = {}
        rows = zip(ASPECTS, RESOLUTION, self._measures(self.take), self._measures(performance), strict=True)
        for aspect, resolution, theirs, ours in rows:
            even = steady if aspect == "timing" else np.ones_like(theirs)
            total = float(((theirs - even * (even @ theirs) / max(even @ even, 1e-9)) ** 2).sum())
            varies = total > len(theirs) * resolution**2
            shares[aspect] = max(1 - float(((theirs - ours) ** 2).sum()) / total, 0.0) if varies else None
        return shares

    def _date(self, beat: float) -> Date:
        bar = self._score.metre.bar_at(beat)
        return Date(bar.number, max(float(beat) - bar.start_beat, 0.0) / bar.metre.unit_beats)


def _counterparts(wanted: Sequence[Played], played: Sequence[Played]) -> list[int]:
    """For each wanted note, the index of the nearest on its key. `played` is in order of key, then time."""
    keys = np.array([(note.channel * 128 + note.pitch) * 1e6 + note.beat for note in played])
    between = (keys[:-1] + keys[1:]) / 2
    return [
        int(i) for i in np.searchsorted(between, [(n.channel * 128 + n.pitch) * 1e6 + n.beat for n in wanted])
    ]
