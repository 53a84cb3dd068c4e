"""In lead: measuring how far ahead of our clock the notes come back.

A host sends them early by what it makes up for, if it does, and late by its own round trip. Of the few such
times that put a note on the grid, the one that suits the last few notes best is taken.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import product
from math import floor
from statistics import median
from typing import NamedTuple

from agogic.clock.timeline import Timeline
from agogic.engine.reading.known_part import KnownPart, step_of
from agogic.engine.setup import Setup
from agogic.music.sheet import CHORD_MS

_LONGEST_TRIP_MS = 50.0  # two periods of 1024 frames
_ON_GRID_MS = 4.0
_ONSETS, _FEWEST_ONSETS = 8, 4
_GRIDS = (1, 2, 4, 3)  # notes to a beat, the likeliest first


class _Arrival(NamedTuple):
    time_ms: float
    channel: int
    pitch: int


class _Evidence(NamedTuple):
    hits: int  # one for each onset that is on the grid, and one for each that is in the known part
    plainness: int  # more for beats than for what lies between them


class ReturnTime:
    """Engine's thread."""

    def __init__(
        self, setup: Setup, timeline: Timeline, known: KnownPart | None, notify: Callable[[str], None]
    ) -> None:
        self._timeline, self._known, self._notify = timeline, known, notify
        self._early_ms = self._told_ms = setup.notes_early_ms
        self._delay_ms = setup.delay_ms
        # The track delay alone, or with the latency that the port reports.
        self._made_up_ms = sorted({setup.notes_early_ms, max(setup.notes_early_ms, setup.delay_ms)})
        self._arrivals: deque[_Arrival] = deque(maxlen=_ONSETS)
        self._heard = 0

    def hear(self, time_ms: float, note_on: bytes) -> float:
        """Take a note as it arrives, and say how early the notes come."""
        in_chord = self._arrivals and time_ms - self._arrivals[-1].time_ms <= CHORD_MS
        if not in_chord and self._timeline.place_at(time_ms, time_ms):
            self._arrivals.append(_Arrival(time_ms, note_on[0] & 0x0F, note_on[1]))
            self._heard += 1
            self._measure()
        return self._early_ms

    def _measure(self) -> None:
        """At first the plainest reading wins. Later another must fit more notes, not only fit them better."""
        count, best, chosen_ms = len(self._arrivals), self._fit(self._early_ms), self._early_ms
        least_hits = max(min(_FEWEST_ONSETS, 2 * count), 0.75 * count)
        for early_ms in self._candidates():
            fit = self._fit(early_ms)
            better = fit > best if self._heard <= _ONSETS else fit.hits > best.hits + 1
            if better and fit.hits >= least_hits:
                best, chosen_ms = fit, early_ms
        if chosen_ms != self._early_ms:
            misses_ms = [self._read(arrival, chosen_ms)[0] for arrival in self._arrivals]
            self._early_ms = chosen_ms - median([ms for ms in misses_ms if abs(ms) < _ON_GRID_MS] or [0.0])
        elif self._heard > _ONSETS:
            self._tell()

    def _candidates(self) -> Iterator[float]:
        """Not only the latest note's: where the clock will be by then is a guess while the tempo changes."""
        for (time_ms, _, _), made_up_ms in product(list(self._arrivals)[-2:], self._made_up_ms):
            most_ms = made_up_ms + _ON_GRID_MS / 2
            if place := self._timeline.place_at(time_ms + most_ms, time_ms):
                early_ms = most_ms - (place.beat - floor(place.beat * 4) / 4) * place.ms_per_beat
                if early_ms >= made_up_ms - _LONGEST_TRIP_MS:
                    yield early_ms

    def _fit(self, early_ms: float) -> _Evidence:
        fits = [self._read(arrival, early_ms)[1] for arrival in self._arrivals]
        return _Evidence(*map(sum, zip(*fits, strict=True)))

    def _read(self, arrival: _Arrival, early_ms: float) -> tuple[float, _Evidence]:
        """How far after the grid it would be, and what speaks for reading it so."""
        place = self._timeline.place_at(arrival.time_ms + early_ms, arrival.time_ms)
        if not place:
            return _ON_GRID_MS, _Evidence(0, 0)
        known = self._is_known(arrival, step_of(place.beat))
        for rank, notes in enumerate(_GRIDS):
            miss_ms = (place.beat - round(place.beat * notes) / notes) * place.ms_per_beat
            if abs(miss_ms) < _ON_GRID_MS:
                return miss_ms, _Evidence(known + 1, len(_GRIDS) - rank)
        return _ON_GRID_MS, _Evidence(known, 0)

    def _is_known(self, arrival: _Arrival, step: int) -> bool:
        chord = self._known.chord(step) if self._known else []
        return any((note.channel, note.pitch) == arrival[1:] for note in chord)

    def _tell(self) -> None:
        if abs(self._early_ms - self._told_ms) > 2 * _ON_GRID_MS:
            early_ms = self._told_ms = self._early_ms
            self._notify(
                f"notes come back {abs(early_ms):.0f} ms {'before' if early_ms > 0 else 'after'} the clock, "
                f"and are read accordingly; they leave {self._delay_ms - early_ms:.0f} ms after it"
            )
