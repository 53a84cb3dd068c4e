"""Playing a take's score with the engine, and measuring that and the take in the same way."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from agogic.engine.reports import Played
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.engine.shaping.drift import KNEE
from agogic.files.render import perform
from agogic.files.smf import MidiFile
from agogic.models.parameters import Value
from agogic.presets.preset import Date
from agogic.style.style import Style
from agogic.takes.align import Alignment
from agogic.takes.curves import Array, Performance
from agogic.takes.sketch import Sketch
from agogic.takes.take import RecordedNote, Recording
from agogic.takes.terms import preset_of

ASPECTS = ("timing", "spread", "loudness", "articulation")
RESOLUTION = (0.7, 0.5, 0.3, 0.5)  # of each in a MIDI file: ms, ms, velocity, % of the length

_USUAL_INTERVAL_MS = 250.0
_CONTEXT_BEATS = 32
_ENDING_MS = 2600.0


class Replay:
    def __init__(self, alignment: Alignment, tick: Callable[[], object]) -> None:
        """`tick` is called for each performance that the engine plays."""
        self._alignment, self._tick = alignment, tick
        self.take = Performance.of(alignment)
        self._score = alignment.score
        first, last = self.take.beat[0] - _CONTEXT_BEATS, self.take.beat[-1] + _CONTEXT_BEATS
        near = [note for note in self._score.notes if first <= note.beat <= last]
        self._song, self._sketch = _with_only(self._score, near), Sketch(self._score, near)
        self._sketch_order = _counterparts(self.take.notes, near)
        self._plays: dict[Hashable, Performance] = {}
        self.span = self._date(self.take.beat[0]), self._date(self.take.beat[-1])
        # A longer interval varies more, and must not outweigh the others for that.
        self._scale = np.sqrt(np.maximum(np.diff(self.take.onset_written_ms) / _USUAL_INTERVAL_MS, 1.0))
        self._in_chord = np.bincount(self.take.onset)[self.take.onset] > 1
        self.measured, self.aspect = self.measure(self.take), self._aspects()

    def ending(self, notes: int) -> "Replay":
        return Replay(replace(self._alignment, pairs=self._alignment.pairs[-notes:]), self._tick)

    def likely_leads(self) -> tuple[bool, ...]:
        """Whether the take may have followed the score's tempo (False), or set its own (True)."""
        if not self.take.keeps_to_click:
            return (True,)
        return (False,) if self._alignment.take.tempo.paces == self._score.tempo.paces else (False, True)

    def near_limit(self) -> NDArray[np.bool_]:
        """Which of the measured numbers follow mode would compress, so that the rules do not add up."""
        far = abs(self.take.onset_played_ms - self.take.onset_written_ms) > KNEE * Setup().max_late_ms
        return np.pad(far[:-1] | far[1:], (0, len(self.measured) - len(far) + 1))

    def near_end(self) -> NDArray[np.bool_]:
        """Which of the measured numbers a final ritardando may have changed."""
        take, times_ms = self.take, self.take.onset_written_ms
        since_ms = times_ms[-1] - min(_ENDING_MS, np.ptp(times_ms) / 4)
        lengths = (take.written_end_ms > since_ms)[take.pitched]
        between = np.zeros(len(self.measured) - len(lengths) - len(times_ms) + 1, bool)
        return np.concatenate([times_ms[1:] > since_ms, between, lengths])

    def play(self, values: Mapping[str, Value], lead: bool) -> Performance:
        """The take's notes as the engine plays them with these parameters."""
        if (key := (lead, *values.items())) not in self._plays:
            self._tick()
            setup = Setup(WHOLE_FILE, lead, metre=self._score.metre)
            played = perform(self._song, self._style(values), setup)
            pairs = zip(self.take.notes, _counterparts(self.take.notes, played), strict=True)
            self._plays[key] = Performance(
                Played._make(note[:7] + played[index][7:]) for note, index in pairs
            )
        return self._plays[key]

    def sketch(self, values: Mapping[str, Value], lead: bool, heard_as: Mapping[str, Value]) -> Performance:
        """Much as `play`, but far quicker. The rules hear the music at the tempo of `heard_as`."""
        tempo = {path: value for path, value in heard_as.items() if path.startswith("tempo/")}
        columns = self._sketch.play(self._style(values).everyone, lead, self._style(tempo).everyone)
        return self.take.played_as(*(column[self._sketch_order] for column in columns))

    def _style(self, values: Mapping[str, Value]) -> Style:
        return Style(preset_of(values, self.span))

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
            total = float(((theirs - even * (even @ theirs) / (even @ even + 1e-9)) ** 2).sum())
            varies = total > len(theirs) * resolution**2
            shares[aspect] = max(1 - float(((theirs - ours) ** 2).sum()) / total, 0.0) if varies else None
        return shares

    def _date(self, beat: float) -> Date:
        bar = self._score.metre.bar_at(beat)
        return Date(bar.number, max(float(beat) - bar.start_beat, 0.0) / bar.metre.unit_beats)


def _with_only(score: Recording, notes: Iterable[RecordedNote]) -> MidiFile:
    dropped = {place for note in set(score.notes).difference(notes) for place in (note.on, note.off)}
    tracks = [
        [e for i, e in enumerate(track) if (t, i) not in dropped] for t, track in enumerate(score.song.tracks)
    ]
    return replace(score.song, tracks=tracks)


def _counterparts(wanted: Sequence[Played], among: Sequence[Played | RecordedNote]) -> NDArray[np.intp]:
    """For each wanted note, the index of the nearest on its key."""
    ours, theirs = (
        np.array([(note.channel * 128 + note.pitch) * 1e6 + note.beat for note in notes])
        for notes in (wanted, among)
    )
    order = theirs.argsort(kind="stable")
    return order[np.searchsorted((theirs[order][:-1] + theirs[order][1:]) / 2, ours)]
