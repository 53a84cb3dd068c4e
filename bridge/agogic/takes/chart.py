"""The piano roll and its curves as SVG. All lanes share one axis of beats, and stretch to any width."""

from collections.abc import Iterator, Sequence
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from agogic.music.metre import MetreMap
from agogic.takes.curves import Array, Curve, Performance
from agogic.takes.take import RecordedNote

_UNITS_PER_BEAT = 100  # browsers draw very small SVG units badly
_MOST_LINES = 2000
_MOST_LABELLED_NOTES = 20_000
_PITCH_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


class _Lane(NamedTuple):
    title: str
    unit: str
    least_range: float


_LANES = {
    "tempo": _Lane("Tempo", "quarter notes a minute", 8),
    "timing": _Lane("Timing", "ms behind the pulse", 20),
    "loudness": _Lane("Loudness", "mean velocity", 10),
    "articulation": _Lane("Articulation", "% of the written length", 20),
}


class Chart:
    def __init__(
        self,
        played: Performance,
        metre: MetreMap | None,
        fitted: Performance | None = None,
        extra: Sequence[RecordedNote] = (),
        missing: Sequence[RecordedNote] = (),
        beside: tuple[str, Performance] | None = None,
    ) -> None:
        """Without a `metre`, the ruler counts beats. `beside` is a second take of the piece, and its name."""
        self._beside_name = beside[0] if beside else ""
        self._beside = beside[1] if beside else None
        self._played, self._metre, self._fitted, self._extra = played, metre, fitted, extra
        self._first = floor(played.beat[0])
        self._last = max(ceil(played.beat_of(played.written_end_ms).max()), self._first + 1)
        self._missing = [note for note in missing if self._first <= note.beat < self._last]
        self._marks = list(self._ruler_marks())

    def html(self) -> str:
        curves = {"written": self._played.written_curves()}
        curves |= {"fitted": self._fitted.curves()} if self._fitted else {}
        curves |= {"beside": self._beside.curves()} if self._beside else {}
        curves["played"] = self._played.curves()
        names = [name for name, curve in curves["played"].items() if len(curve.values)]
        lanes = [self._curve_lane(name, {kind: c[name] for kind, c in curves.items()}) for name in names]
        keys = [*reversed(curves), *["extra"] * bool(self._extra), *["missing"] * bool(self._missing)]
        labels = {key: key.capitalize() for key in keys}
        labels |= {"beside": escape(self._beside_name)} if self._beside else {}
        return (
            '<section class="panel"><div class="tools">'
            + "".join(f'<span class="key {key}">{label}</span>' for key, label in labels.items())
            + '<label hidden>Zoom <input id="zoom" type="range" min="0" max="1" step="0.01"></label></div>'
            f'<div id="scroller" tabindex="0"><div id="lanes" data-beats="{self._last - self._first}">'
            f"{self._ruler()}{self._roll()}{''.join(lanes)}</div></div></section>"
        )

    def _ruler_marks(self) -> Iterator[tuple[int, float]]:
        metre = self._metre
        first, last = (metre.bar_at(b).number if metre else b + 1 for b in (self._first, self._last))
        for number in range(first, last + 1, ceil((last - first + 1) / _MOST_LINES)):
            beat = metre.bar(number).start_beat if metre else number - 1
            if self._first <= beat < self._last:
                yield number, beat

    def _ruler(self) -> str:
        span = self._last - self._first
        marks = (f'<b style="left:{(b - self._first) / span:.4%}">{number}</b>' for number, b in self._marks)
        name = "Bar" if self._metre else "Beat"
        return f'<div class="lane" id="ruler"><div class="axis">{name}</div><div>{"".join(marks)}</div></div>'

    def _x(self, beat: float) -> str:
        return f"{(beat - self._first) * _UNITS_PER_BEAT:.1f}"

    def _lane(self, name: str, heading: str, ticks: Sequence[tuple[float, str]], body: str) -> str:
        """Heights run from 0 at the top to 100."""
        grid = "".join(f"M{self._x(beat)} 0V100" for _, beat in self._marks)
        grid += "".join(f"M0 {y:.2f}H{self._x(self._last)}" for y, _ in ticks)
        labels = "".join(f'<i style="top:{y:.2f}%">{label}</i>' for y, label in ticks)
        return (
            f'<h3>{heading}</h3><div class="lane" id="{name}"><div class="axis">{labels}</div>'
            f'<svg role="img" aria-label="{name}" viewBox="0 0 {self._x(self._last)} 100" '
            f'preserveAspectRatio="none"><path class="grid" d="{grid}"/>{body}</svg></div>'
        )

    def _roll(self) -> str:
        played = self._played
        pitches = [note.pitch for note in played.notes] + [n.pitch for n in (*self._extra, *self._missing)]
        margin = max((24 - max(pitches) + min(pitches)) // 2, 1)
        low, high = min(pitches) - margin, max(pitches) + margin
        row = 100 / (high - low + 1)

        def box(pitch: int, start: float, end: float, more: str = "", label: str = "") -> str:
            return (
                f'<rect x="{self._x(start)}" y="{(high - pitch) * row:.2f}" height="{row:.2f}" '
                f'width="{max(end - start, 0.06) * _UNITS_PER_BEAT:.1f}"{more}'
                + (f"><title>{label}</title></rect>" if label else "/>")
            )

        def shown(starts_ms: Array, ends_ms: Array) -> Iterator[tuple[float, float]]:
            return zip(
                played.shown_beat(starts_ms).tolist(), played.shown_beat(ends_ms).tolist(), strict=True
            )

        ends = played.beat_of(played.written_end_ms).tolist()
        softest, loudest = played.velocity.min(), played.velocity.max()
        opacities = 1 - 0.65 * (loudest - played.velocity) / max(loudest - softest, 20)
        labels = map(self._label, range(len(ends)), played.held_share())
        sounded = zip(
            played.notes, shown(played.played_ms, played.played_end_ms), opacities, labels, strict=True
        )
        strays = shown(*np.array([(n.start_ms, n.end_ms) for n in self._extra]).reshape(-1, 2).T)
        groups = {
            "written": (
                box(note.pitch, note.beat, end) for note, end in zip(played.notes, ends, strict=True)
            ),
            "played": (box(n.pitch, *span, f' fill-opacity="{o:.2f}"', text) for n, span, o, text in sounded),
            "extra": (box(note.pitch, *span) for note, span in zip(self._extra, strays, strict=True)),
            "missing": (box(note.pitch, note.beat, note.end_beat) for note in self._missing),
        }
        if other := self._beside:
            starts, stops = (other.shown_beat(ms).tolist() for ms in (other.played_ms, other.played_end_ms))
            groups["beside"] = (
                box(n.pitch, *span) for n, *span in zip(other.notes, starts, stops, strict=True)
            )
        body = "".join(f'<g class="{kind}">{"".join(boxes)}</g>' for kind, boxes in groups.items())
        ticks = [((high - p + 0.5) * row, _pitch_name(p)) for p in range(low + 1, high) if p % 12 == 0]
        return self._lane("roll", "Notes <small>the stronger the colour, the louder</small>", ticks, body)

    def _label(self, index: int, held_share: float) -> str:
        if len(self._played.notes) > _MOST_LABELLED_NOTES:
            return ""
        note = self._played.notes[index]
        return f"{_pitch_name(note.pitch)}: velocity {note.played_velocity}, held {held_share:.0%}"

    def _curve_lane(self, name: str, curves: dict[str, Curve]) -> str:
        lane = _LANES[name]
        # A score's tempo may be far from the take's, and one fermata must not flatten all the rest.
        scaled = np.concatenate([curve.values for kind, curve in curves.items() if kind != "written"])
        low, lower, upper, high = np.percentile(scaled, (0, 2, 98, 100))
        reach = max(upper - lower, lane.least_range)
        low, high = max(low, lower - reach), min(high, upper + reach)
        for value in curves["written"].values[:1]:
            low, high = (
                (min(low, value), max(high, value)) if low - reach < value < high + reach else (low, high)
            )
        margin = max((lane.least_range - high + low) / 2, 0.0) + 0.1 * (high - low)
        low, high = low - margin, high + margin

        def y(value: float) -> float:
            return float(100 * (high - value) / (high - low))

        def line(kind: str, curve: Curve) -> str:
            points = [f"{self._x(b)} {y(v):.1f}" for b, v in zip(curve.beats, curve.values, strict=True)]
            return f'<path class="{kind}" d="M{"L".join(points)}h0"/>' if points else ""

        ticks = [(y(value), f"{value:g}".replace("-", "−")) for value in _round_values(low, high)]
        body = "".join(line(kind, curve) for kind, curve in curves.items())
        return self._lane(name, f"{lane.title} <small>{lane.unit}</small>", ticks, body)


def _round_values(low: float, high: float) -> list[float]:
    unit = 10 ** floor(log10((high - low) / 5))
    step = next(unit * size for size in (1, 2, 5, 10) if (high - low) / (unit * size) <= 5)
    return [step * count for count in range(ceil(low / step), floor(high / step) + 1)]


def _pitch_name(pitch: int) -> str:
    return f"{_PITCH_NAMES[pitch % 12]}{pitch // 12 - 1}"
