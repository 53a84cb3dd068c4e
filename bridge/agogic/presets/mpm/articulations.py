"""Articulations: MPM's twelve attributes, which stack on a note in a set order."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log2
from typing import NamedTuple

from agogic.models.base import Release, Touch
from agogic.presets.mpm.maps import MAX_MS, MAX_VELOCITY, Entry, MapReader, lasting, number
from agogic.presets.preset import Cue, Date
from agogic.presets.xmltree import Element

MAX_STACKED = 32


class Mark(NamedTuple):
    """What one element says."""

    length_beats: float | None
    length_factor: float
    longer_beats: float
    delay_beats: float
    velocity: float | None
    velocity_factor: float
    louder: float
    delay_ms: float
    length_ms: float | None
    longer_ms: float
    cents: float
    hertz: float

    def length_after(self, beats: float) -> float:
        if self.length_ms is not None:
            return beats
        beats = (beats if self.length_beats is None else self.length_beats) * self.length_factor
        change = self.longer_beats if beats > 0 else 0.0
        while change and beats + change <= 0:
            change /= 2
        return beats + change


@dataclass(frozen=True)
class Stack:
    """All the marks on a note. Of each attribute in ms, only the last that says anything counts."""

    marks: tuple[Mark, ...]
    delay_ms: float
    length_ms: float | None
    longer_ms: float

    @classmethod
    def of(cls, marks: Sequence[Mark]) -> "Stack":
        delay_ms, length_ms, longer_ms = 0.0, None, 0.0
        for mark in marks:
            delay_ms, longer_ms = mark.delay_ms or delay_ms, mark.longer_ms or longer_ms
            length_ms = length_ms if mark.length_ms is None else mark.length_ms
        return cls(tuple(marks), delay_ms, length_ms, longer_ms)

    def earliness_ms(self, ms_per_beat: float) -> float:
        return max(-self.delay_ms - ms_per_beat * sum(mark.delay_beats for mark in self.marks), 0.0)

    def strike(self, touch: Touch) -> None:
        note = touch.note
        for mark in self.marks:
            velocity = touch.velocity if mark.velocity is None else mark.velocity
            touch.replace_velocity(velocity * mark.velocity_factor + mark.louder)
            touch.delay_beats += mark.delay_beats
            touch.cents += mark.cents + (mark.hertz and cents_of(mark.hertz, note.pitch))
        if self.delay_ms and note.length_beats is not None:
            touch.delay_ms += self._fit(self._beats(note.length_beats) * note.onset.ms_per_beat)[0]
        else:
            touch.delay_ms += self.delay_ms

    def release(self, release: Release) -> None:
        release.length_beats = self._beats(release.length_beats)
        plain_ms = release.length_beats * release.touch.note.onset.ms_per_beat
        delay_ms, end_shift_ms = self._fit(plain_ms)
        if self.length_ms is None:
            release.delay_ms += end_shift_ms
        else:
            release.length_ms = plain_ms + end_shift_ms - delay_ms

    def _beats(self, written_beats: float) -> float:
        for mark in self.marks:
            written_beats = mark.length_after(written_beats)
        return written_beats

    def _fit(self, plain_ms: float) -> tuple[float, float]:
        """How far the start and the end move, scaled back if they would cross."""
        shift_ms = self.longer_ms
        if self.length_ms is not None:
            shift_ms += self.delay_ms + self.length_ms - plain_ms
        for halvings in range(10):
            share = 0.5**halvings
            shift_ms *= share
            if self.delay_ms * share < plain_ms + shift_ms:
                return self.delay_ms * share, shift_ms
        return 0.0, 0.0


def cents_of(hertz: float, pitch: int) -> float:
    return 1200 * log2(max(1 + hertz / (440 * 2 ** ((pitch - 69) / 12)), 0.5))


def articulation_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    defaults: list[tuple[float, dict[str, Stack]]] = []
    stacks: dict[float, list[Mark]] = {}
    for entry in entries:
        element = entry.element
        if element.tag == "style":
            if entry.style is not None:
                default = reader.definition(entry, "defaultArticulation")
                defaults.append(
                    (entry.beat, {"marking": Stack.of([_mark(default, reader)])} if default else {})
                )
        elif element.get("noteid") is not None:
            reader.warn(element, "articulations for a noteid are ignored, as MIDI notes have no ids")
        else:
            stack = stacks.setdefault(entry.beat, [])
            stack += [_mark(source, reader) for source in (reader.definition(entry), element) if source]
            if len(stack) > 2 * MAX_STACKED:
                raise element.error(f"more than the limit of {MAX_STACKED} articulations on one date")
    single = (
        Cue(Date(None, at), {"marking": Stack.of(marks)}, momentary=True) for at, marks in stacks.items()
    )
    return (*lasting(defaults), *single)


def _mark(element: Element, reader: MapReader) -> Mark:
    def absolute(attribute: str, most: float) -> float | None:
        """A negative value can only mean "none"."""
        value = number(element, attribute, -1.0, -most, most)
        return value if value >= 0 else None

    length_beats = reader.beats(element, "absoluteDuration", -1.0, signed=True)
    return Mark(
        length_beats if length_beats >= 0 else None,
        number(element, "relativeDuration", 1.0, 0, 100),
        reader.beats(element, "absoluteDurationChange", 0.0, signed=True),
        reader.beats(element, "absoluteDelay", 0.0, signed=True),
        absolute("absoluteVelocity", MAX_VELOCITY),
        number(element, "relativeVelocity", 1.0, 0, 100),
        number(element, "absoluteVelocityChange", 0.0, -MAX_VELOCITY, MAX_VELOCITY),
        number(element, "absoluteDelayMs", 0.0, -MAX_MS, MAX_MS),
        absolute("absoluteDurationMs", MAX_MS),
        number(element, "absoluteDurationChangeMs", 0.0, -MAX_MS, MAX_MS),
        number(element, "detuneCents", 0.0, -12_000, 12_000),
        number(element, "detuneHz", 0.0, -20_000, 20_000),
    )
