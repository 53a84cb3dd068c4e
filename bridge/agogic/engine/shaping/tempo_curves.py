"""Dated tempo curves: as time itself when we conduct, and as an offset from the grid when we follow."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from agogic.engine.shaping.drift import KNEE, Drift
from agogic.music.metre import MetreMap
from agogic.music.scene import Settings
from agogic.music.tempo_map import TempoMap
from agogic.style.model_use import ModelUse

_SLACK_BEATS = 1e-5
_LEAST_EARLY_MS = 20.0  # with less room a ritardando cannot start ahead, and ends behind instead
_SAMPLES = 16
_MOST_SHAPES = 256


def spans(
    use: ModelUse, metre: MetreMap, start: float, end: float
) -> Iterator[tuple[float, float, Settings]]:
    """The beats from `start` to `end`, entry by entry."""
    while start < end:
        settings = use.at(start, metre)
        stop = min(settings.end_beat, end) if settings.end_beat > start else end
        yield start, stop, settings
        start = stop


def elapsed_ms(use: ModelUse, metre: MetreMap, start: float, end: float, host_ms: float) -> float:
    return sum(use.model.elapsed_ms(*span, host_ms) for span in spans(use, metre, start, end))


class _Shape(NamedTuple):
    """What one entry's change of tempo adds to the time, in beats of the tempo that it starts at."""

    first_pace: float
    total: float
    lead: float  # the most by which it is ahead, once it is made to keep its length
    lag: float


_FLAT = _Shape(1.0, 0.0, 0.0, 0.0)
_HOST_MS = 500.0  # only a curve's shape counts in follow, so any tempo will do


class TempoCurves:
    """Engine's thread."""

    def __init__(self, drift: Drift) -> None:
        self._drift = drift
        self._shapes: dict[tuple[ModelUse, float, float], _Shape] = {}
        self._apart: dict[ModelUse, tuple[float, float]] = {}

    def offset_ms(
        self, use: ModelUse, metre: MetreMap, beat: float, beat_ms: float, time_ms: float, shared: bool
    ) -> float:
        """The curve scaled to fit the limits, where a beat of its size is worth `beat_ms`."""
        if not use.cues or not beat_ms:
            return 0.0
        drift, settings = self._drift, use.at(beat, metre)
        shape = self._shape(use, settings)
        if shared and drift.late_ms == inf and shape.total > 0:
            return 0.0  # see `fallen_beats`
        offset_ms = 0.0
        if drift.early_ms < _LEAST_EARLY_MS and drift.late_ms < inf:
            offset_ms = self._left_over_ms(use, metre, settings, beat, beat_ms)
            if shape.total > 0:
                scale_ms = self._fitted_ms(beat_ms, time_ms, 0.0, shape.total)
                return offset_ms + scale_ms * _added(use, settings, shape.first_pace, beat)
        if shape.total:
            scale_ms = self._fitted_ms(beat_ms, time_ms, shape.lead, shape.lag)
            offset_ms += scale_ms * _closed(use, settings, shape.first_pace, shape.total, beat)
        return offset_ms

    def fallen_beats(self, use: ModelUse, metre: MetreMap, start: float, end: float) -> float:
        """How much time the ritardandos between two beats take, at their full size."""
        fallen = 0.0
        for first, last, settings in spans(use, metre, start, end) if use.cues else ():
            if (shape := self._shape(use, settings)).total > 0:
                fallen += use.model.elapsed_ms(first, last, settings, _HOST_MS) / shape.first_pace - (
                    last - first
                )
        return fallen

    def apart_ms(
        self, own: ModelUse, shared: ModelUse, metre: MetreMap, beat: float, host: TempoMap
    ) -> float:
        """How far a part with a tempo of its own has got from the conducted one."""
        was_beat, apart_ms = self._apart.get(own, (0.0, 0.0))
        start, end = sorted((was_beat, max(beat, 0.0)))
        host_ms = host.ms_per_beat_at(start)
        change_ms = elapsed_ms(own, metre, start, end, host_ms) - elapsed_ms(
            shared, metre, start, end, host_ms
        )
        apart_ms += change_ms if beat >= was_beat else -change_ms
        self._apart[own] = max(beat, 0.0), apart_ms
        return apart_ms

    def _fitted_ms(self, beat_ms: float, time_ms: float, lead: float, lag: float) -> float:
        drift = self._drift
        most_ms = KNEE * min(drift.early_ms / lead if lead else inf, drift.late_ms / lag if lag else inf)
        if most_ms < beat_ms:
            drift.squeeze(time_ms)
        return min(beat_ms, most_ms)

    def _left_over_ms(
        self, use: ModelUse, metre: MetreMap, now: Settings, beat: float, beat_ms: float
    ) -> float:
        """What remains of the ritardando before this entry, which is made up within a bar."""
        payback = min(metre.bar_at(now.start_beat).length_beats, now.end_beat - now.start_beat)
        if now.start_beat <= 0 or beat >= now.start_beat + payback:
            return 0.0
        total = max(self._shape(use, use.at(now.start_beat - _SLACK_BEATS, metre)).total, 0.0)
        return min(total * beat_ms, KNEE * self._drift.late_ms) * (1 - (beat - now.start_beat) / payback)

    def _shape(self, use: ModelUse, settings: Settings) -> _Shape:
        start, end = settings.start_beat, settings.end_beat
        if not 0 < end - start < inf:
            return _FLAT
        if (use, start, end) not in self._shapes:
            if len(self._shapes) >= _MOST_SHAPES:
                self._shapes.clear()
            self._shapes[use, start, end] = _measure(use, settings)
        return self._shapes[use, start, end]


def _measure(use: ModelUse, settings: Settings) -> _Shape:
    start, end = settings.start_beat, settings.end_beat
    first_pace = use.model.elapsed_ms(start - 1, start, settings, _HOST_MS)
    total = _added(use, settings, first_pace, end)
    if abs(total) < _SLACK_BEATS:
        return _FLAT
    beats = (start + (end - start) * n / _SAMPLES for n in range(1, _SAMPLES))
    offsets = [0.0, *(_closed(use, settings, first_pace, total, beat) for beat in beats)]
    return _Shape(first_pace, total, -min(offsets), max(offsets))


def _added(use: ModelUse, settings: Settings, first_pace: float, beat: float) -> float:
    start = settings.start_beat
    return use.model.elapsed_ms(start, beat, settings, _HOST_MS) / first_pace - (beat - start)


def _closed(use: ModelUse, settings: Settings, first_pace: float, total: float, beat: float) -> float:
    """The offset in beats when the entry is played so much faster or slower that it keeps its length."""
    into, span = beat - settings.start_beat, settings.end_beat - settings.start_beat
    return (into + _added(use, settings, first_pace, beat)) * span / (span + total) - into
