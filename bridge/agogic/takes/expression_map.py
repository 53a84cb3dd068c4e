"""Lifting a take's tempo, dynamics and articulation from its notes, bar by bar."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import log10
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from agogic.music.metre import MetreMap
from agogic.takes.align import Alignment
from agogic.takes.calculus import Warp
from agogic.takes.passage import Passage, PlayedChord, Tone
from agogic.takes.structure import SLACK_BEATS

_CLOSING_BEATS = 2.0  # the tempo of these last beats goes on after the last onset
_SHORTEST_HELD_SHARE, _MOST_OVERLAP_MS = 0.05, 150.0


class Manner(NamedTuple):
    """How some notes were played, against how they are written."""

    level_db: float = 0.0
    held_share: float = 1.0  # of the written length, at most all of it
    overlap_ms: float = 0.0  # beyond that: a longer note is not overlapped by more


class BarPiece(NamedTuple):
    """One bar, beat or note of the take."""

    start_share: float  # of its bar
    start_ms: float
    end_ms: float
    manner: Manner


class BarRange(NamedTuple):
    first: int
    main: int  # the first that is more than an upbeat
    last: int

    @classmethod
    def of(cls, metre: MetreMap, first_beat: float, last_beat: float) -> "BarRange":
        first, last = metre.bar_at(first_beat), metre.bar_at(last_beat)
        upbeat = first_beat - first.start_beat > first.length_beats / 2 - SLACK_BEATS
        return cls(first.number, min(first.number + upbeat, last.number), last.number)


class ExpressionMap:
    """At level `beat` each onset is a piece, at `bar` each beat, and at `phrase` each bar."""

    def __init__(self, alignment: Alignment, level: str) -> None:
        self.name, self.scored = alignment.take.name, not alignment.own_grid
        self._level, self._take = level, alignment.take
        self._passage = passage = Passage(alignment)
        self._beats = [chord.beat for chord in passage.chords]
        self.bars = BarRange.of(passage.score.metre, self._beats[0], self._beats[-1])
        self._timing = passage.timing()
        self._closing = self._closing_timing()
        self._written_velocity = _written_velocities(passage, self.scored)
        self._manners = self._manners_by_start()

    def pieces(self, bar: int) -> list[BarPiece]:
        """Outside the take the bars are plain, at its tempo."""
        cuts = self._cuts(bar)
        return [
            BarPiece(
                (start - cuts[0]) / (cuts[-1] - cuts[0]),
                self._played_ms(start),
                self._played_ms(end),
                self._manners.get(start, Manner()),
            )
            for start, end in pairwise(cuts)
        ]

    def _cuts(self, bar: int) -> list[float]:
        """The beats at which the bar's pieces start, and its end."""
        metre = self._passage.score.metre
        start, end = metre.bar(bar).start_beat, metre.bar(bar + 1).start_beat
        inner = [] if self._level == "phrase" else list(self._beat_lines(start, end))
        inner += self._beats[:1]  # an upbeat is timed from its own note, and not from a beat before it
        if self._level == "beat":
            inner += self._beats[bisect_left(self._beats, start) : bisect_left(self._beats, end)]
        cuts = [start]
        for beat in sorted(inner):
            if cuts[-1] + SLACK_BEATS < beat < end - SLACK_BEATS:
                cuts.append(beat)
        return [*cuts, end]

    def _beat_lines(self, beat: float, end: float) -> Iterator[float]:
        while (beat := self._passage.structure.span("beat", beat)[1]) < end - SLACK_BEATS:
            yield beat

    def _played_ms(self, beat: float) -> float:
        timing = self._closing if beat > self._beats[-1] else self._timing
        return timing(self._passage.score.tempo.ms_at(beat))

    def _closing_timing(self) -> Warp:
        written_ms, last = self._passage.score.tempo.ms_at, self._beats[-1]
        before_ms, last_ms = written_ms(last - _CLOSING_BEATS), written_ms(last)
        slope = (self._timing(last_ms) - self._timing(before_ms)) / (last_ms - before_ms)
        return Warp([(last_ms, self._timing(last_ms))], slope)

    def _manners_by_start(self) -> dict[float, Manner]:
        """A piece in which nothing is struck lies between its neighbours."""
        bars = range(self.bars.first, self.bars.last + 1)
        spans = [span for bar in bars for span in pairwise(self._cuts(bar))]
        heard = {}
        for start, end in spans:
            first, stop = (bisect_left(self._beats, beat - SLACK_BEATS) for beat in (start, end))
            if first < stop:
                heard[start] = self._manner_of(self._passage.chords[first:stop])
        starts = [start for start, _ in spans]
        columns = [
            np.interp(starts, list(heard), each).tolist() for each in zip(*heard.values(), strict=True)
        ]
        return {start: Manner(*row) for start, *row in zip(starts, *columns, strict=True)}

    def _manner_of(self, chords: Sequence[PlayedChord]) -> Manner:
        tones = [tone for chord in chords for tone in chord.tones]
        played, written = sum(t.velocity for t in tones), sum(self._written_velocity[t] for t in tones)
        holds = [self._hold(chord, tone) for chord in chords for tone in chord.tones if not tone.played.drum]
        return Manner(40 * log10(played / written), *map(median, zip(*holds, strict=True)))

    def _hold(self, chord: PlayedChord, tone: Tone) -> tuple[float, float]:
        """Its held share and overlap. Under the pedal a note sounds on, however soon its key is let go."""
        assert tone.written
        due_ms = max(self._played_ms(tone.written.end_beat) - self._played_ms(chord.beat), 1.0)
        share = 1.0 if self._take.pedalled(tone.played) else tone.length_ms / due_ms
        overlap_ms = min(max(tone.length_ms - due_ms, 0.0), _MOST_OVERLAP_MS)
        return min(max(share, _SHORTEST_HELD_SHARE), 1.0), overlap_ms


def _written_velocities(passage: Passage, scored: bool) -> dict[Tone, float]:
    """Without a score, a note counts against the mean of its player or drum."""
    if scored:
        return {tone: tone.written.velocity for tone in passage.plain_tones() if tone.written}
    groups = defaultdict(list)
    for tone in passage.plain_tones():
        groups[tone.played.player, tone.played.drum and tone.played.pitch].append(tone)
    means = [fmean(tone.velocity for tone in tones) for tones in groups.values()]
    return {tone: mean for tones, mean in zip(groups.values(), means, strict=True) for tone in tones}
