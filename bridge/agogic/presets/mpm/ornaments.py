"""Ornaments, which in MPM 2 are rolled chords."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from agogic.models.layers.roll import Spread
from agogic.presets.mpm.maps import MAX_MS, MAX_VELOCITY, Entry, MapReader, instructions, number
from agogic.presets.preset import Cue, Date
from agogic.presets.xmltree import Element

MAX_STACKED = 8

_ENDS = {"true": "follow", "1": "follow", "monophonic": "hand-over"}
_LATER_ATTRIBUTES = {"repetitions", "alignment", "frame.offset"}
_LATER_VERSION = "ornaments of MPM 3 are ignored"


def ornament_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    spread_of = cache(partial(_spread, reader))
    stacks: dict[float, list[Spread]] = {}
    for entry in instructions(entries):
        element = entry.element
        element.require("name.ref", str)
        order = element.read("note.order", str.lower, "")
        if _is_later_version(element):
            reader.warn(element, _LATER_VERSION)
        elif "#" in order:
            reader.warn(element, "ornaments that list note ids are ignored, as MIDI notes have none")
        elif (definition := reader.definition(entry)) and (spread := spread_of(definition)):
            scale, (first, last) = (
                number(element, "scale", 0.0, -MAX_VELOCITY, MAX_VELOCITY),
                spread.velocities,
            )
            velocities = (scale * first, scale * last)
            stack = stacks.setdefault(entry.beat, [])
            stack.append(replace(spread, downward="descending" in order, velocities=velocities))
            if len(stack) > MAX_STACKED:
                raise element.error(f"more than the limit of {MAX_STACKED} ornaments on one date")
    return tuple(
        Cue(Date(None, at), {"spreads": tuple(stack)}, momentary=True) for at, stack in stacks.items()
    )


def pooled(cues: Sequence[Cue], channels: frozenset[int]) -> tuple[Cue, ...]:
    """A global map rolls the notes of all the parts that follow it as one chord."""
    return tuple(
        replace(
            cue, values={"spreads": tuple(replace(each, channels=channels) for each in cue.values["spreads"])}
        )
        for cue in cues
    )


def _spread(reader: MapReader, definition: Element) -> Spread | None:
    if _is_later_version(definition):
        reader.warn(definition, _LATER_VERSION)
        return None
    first = last = 0.0
    if gradient := definition.find("dynamicsGradient"):
        first = number(gradient, "transition.from", 0.0, -100, 100)
        last = number(gradient, "transition.to", first, -100, 100)
    if not (frame := definition.find("temporalSpread")):
        return Spread(0.0, 0.0, velocities=(first, last))
    in_beats = frame.read("time.unit", str.lower, "").strip() != "milliseconds"
    start, length = (
        reader.beats(frame, name, 0.0, signed=True) if in_beats else number(frame, name, 0.0, -MAX_MS, MAX_MS)
        for name in ("frame.start", "frameLength")
    )
    ends = _ENDS.get(frame.read("noteoff.shift", str.lower, "").strip(), "stay")
    shape = number(frame, "intensity", 1.0, 0, 1000)
    return Spread(start, max(length, 0.0), in_beats, shape, ends=ends, velocities=(first, last))


def _is_later_version(element: Element) -> bool:
    return any(
        inner.tag == "note"
        or _LATER_ATTRIBUTES & inner.attributes.keys()
        or any(
            inner.read(name, str.strip, "").endswith(("ms", "%", "ticks"))
            for name in ("frame.start", "frameLength")
        )
        for inner in element.walk()
    )
