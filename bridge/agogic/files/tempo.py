"""The tempo map that `render --tempo lead` writes."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise

from agogic import midi
from agogic.engine.shaping.conducted_tempo import ConductedTempo
from agogic.engine.style_mixer import StyleMixer
from agogic.music.metre import MetreMap
from agogic.music.tempo_map import TempoMap
from agogic.style.style import Style

_MOST_STEPS = 200_000
_FASTEST_MS, _SLOWEST_MS = 10.0, 16_000.0  # per beat; a tempo event holds little more
_FASTEST_SHARE = 0.25


def curved(
    written: TempoMap,
    style: Style,
    metre: MetreMap,
    events: Sequence[tuple[float, bytes]],
    ticks_per_beat: int,
) -> TempoMap:
    """The written tempo under the style's curves and bound controllers. `events` are (beat, message).

    It changes at every MIDI clock tick and at every note, so that each note is exactly on the curve.
    """
    last_beat = events[-1][0] if events else 0.0
    stride = max(1 / midi.TICKS_PER_BEAT, last_beat / _MOST_STEPS)
    beats = [n * stride for n in range(int(last_beat / stride) + 2)]
    beats += [beat for beat, message in events if message[0] < midi.KEY_PRESSURE]
    mixer, conducted, taken = StyleMixer(style, lambda _: None), ConductedTempo(), 0
    paces = []
    for start, end in pairwise(_on_ticks(beats + written.beats, ticks_per_beat)):
        while taken < len(events) and events[taken][0] <= start:
            mixer.consumes(events[taken][1], written.ms_at(start))
            taken += 1
        span_ms = conducted.span_ms(mixer.target, metre, start, end, written.ms_per_beat_at(start))
        paces.append((start, span_ms / (end - start)))
    return _as_written(paces)


def stretched(
    tempo: TempoMap, stretches: Iterable[tuple[float, float, float]], ticks_per_beat: int
) -> TempoMap:
    """`tempo` with each (start beat, end beat, ms) made that much longer."""
    spans = [(*_on_ticks(span[:2], ticks_per_beat), span[2]) for span in stretches if span[2]]
    spans = [span for span in spans if len(span) == 3]
    beats = sorted({*tempo.beats, *(beat for span in spans for beat in span[:2])})
    paces = [tempo.ms_per_beat_at(beat) for beat in beats]
    for start, end, stretch_ms in spans:
        factor = max(1 + stretch_ms / (tempo.ms_at(end) - tempo.ms_at(start)), _FASTEST_SHARE)
        for step in range(bisect_left(beats, start), bisect_left(beats, end)):
            paces[step] *= factor
    return _as_written(zip(beats, paces, strict=True))


def _on_ticks(beats: Iterable[float], ticks_per_beat: int) -> list[float]:
    return [tick / ticks_per_beat for tick in sorted({round(beat * ticks_per_beat) for beat in beats})]


def _as_written(paces: Iterable[tuple[float, float]]) -> TempoMap:
    """In whole microseconds, as a file holds them, and only where they change."""
    changes: list[tuple[float, float]] = []
    for beat, ms_per_beat in paces:
        ms_per_beat = round(min(max(ms_per_beat, _FASTEST_MS), _SLOWEST_MS), 3)
        if not changes or ms_per_beat != changes[-1][1]:
            changes.append((beat, ms_per_beat))
    return TempoMap(changes)
