"""Metrical accentuation: patterns of points, with ramps between them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from agogic.models.parameters import Value
from agogic.music.sheet import Onset
from agogic.presets.mpm.maps import MAX_VELOCITY, Entry, MapReader, flag, instructions, lasting, number
from agogic.presets.preset import Cue
from agogic.presets.xmltree import Element

_ON_POINT_BEATS = 0.0099  # under half a step of the grid that onsets are matched to


class AccentPoint(NamedTuple):
    place: float  # in the metre's units, from 0
    value: float
    ramp_from: float
    ramp_to: float


@dataclass(frozen=True)
class AccentPattern:
    points: tuple[AccentPoint, ...]
    length: float
    loops: bool
    follows_bars: bool

    def __call__(self, onset: Onset, start_beat: float) -> float:
        unit_beats = onset.bar.metre.unit_beats
        slack = _ON_POINT_BEATS / unit_beats
        place = (onset.beat - start_beat) / unit_beats + slack
        if place >= self.length and not self.loops:
            return 0.0
        if self.follows_bars:
            return self._value((onset.beat - onset.bar.start_beat) / unit_beats, slack)
        return self._value(place % self.length - slack, slack)

    def _value(self, place: float, slack: float) -> float:
        passed = bisect_right(self.points, place + slack, key=lambda point: point.place)
        if not passed:
            return 0.0
        if place + slack >= self.length:
            return self.points[-1].ramp_to
        point = self.points[passed - 1]
        if place - point.place <= slack:
            return point.value
        end = self.points[passed].place if passed < len(self.points) else self.length
        return point.ramp_from + (point.ramp_to - point.ramp_from) * (place - point.place) / (
            end - point.place
        )


def accent_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    points_of = cache(_points)

    def values(entry: Entry) -> dict[str, Value]:
        element = entry.element
        element.require("name.ref", str)
        depth = number(element, "scale", None, -MAX_VELOCITY, MAX_VELOCITY)
        if not (definition := reader.definition(entry)):
            return {}
        length = number(definition, "length", 4.0, 1 / 64, 10_000)
        loops, follows_bars = flag(element, "loop"), flag(element, "stickToMeasures", True)
        return {"depth": depth, "contour": AccentPattern(points_of(definition), length, loops, follows_bars)}

    return lasting((entry.beat, values(entry)) for entry in instructions(entries))


def _points(definition: Element) -> tuple[AccentPoint, ...]:
    points = []
    for element in definition.find_all("accentuation"):
        value = number(element, "value", None, -100, 100)
        ramp_from = number(element, "transition.from", value, -100, 100)
        ramp_to = number(element, "transition.to", ramp_from, -100, 100)
        points.append(AccentPoint(number(element, "beat", None, 0, 10_000) - 1, value, ramp_from, ramp_to))
    return tuple(sorted(points, key=lambda point: point.place))
