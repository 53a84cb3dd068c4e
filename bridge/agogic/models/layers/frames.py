"""The repeating stretches of time that rubato, accent patterns and grooves are laid over."""

from math import ceil, floor
from typing import NamedTuple

from agogic.models.parameters import Length, choice
from agogic.music.metre import MetreMap
from agogic.music.scene import Settings

SLACK_BEATS = 1e-6

ALIGN = choice("align", ("bar", "entry"), "Start afresh at bar lines, or run on from the marking's start")


class Frame(NamedTuple):
    start_beat: float
    length_beats: float
    whole: bool  # not cut short by a bar line


def frame_at(beat: float, length: Length, settings: Settings, metre: MetreMap) -> Frame:
    """The frame that holds `beat`. Aligned to bars, one longer than a bar takes up whole bars."""
    if settings.align == "entry":
        origin = settings.start_beat
        size = length.in_beats(metre.bar_at(origin).length_beats if length.bars else 0.0)
        return Frame(origin + floor((beat - origin + SLACK_BEATS) / size) * size, size, True)
    bar = metre.bar_at(beat)
    origin, room, size = bar.start_beat, bar.length_beats, length.in_beats(bar.length_beats)
    if size > room + SLACK_BEATS:
        bars = ceil(size / room - SLACK_BEATS)
        first = max(metre.bar_at(settings.start_beat).number, 1)
        number = bar.number - (bar.number - first) % bars
        origin = metre.bar(number).start_beat
        room = metre.bar(number + bars).start_beat - origin
        if length.bars == bars:
            size = room
    offset = floor((beat - origin + SLACK_BEATS) / size) * size
    return Frame(origin + offset, size, offset + size <= room + SLACK_BEATS)


def progress(beat: float, settings: Settings) -> float:
    """How far `beat` is through its entry, from 0 to 1. An entry with no end stays at 0."""
    span = settings.end_beat - settings.start_beat
    return min(max((beat - settings.start_beat) / span, 0.0), 1.0) if span > 0 else 0.0
