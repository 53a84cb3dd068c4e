"""The maps that are plain numbers to the models: tempo, rubato, asynchrony and dynamics."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, log

from agogic.models.parameters import Length, Value
from agogic.presets.mpm.maps import (
    MAX_MS,
    MAX_VELOCITY,
    Entry,
    MapReader,
    clamp,
    flag,
    instructions,
    lasting,
    number,
)
from agogic.presets.preset import Cue, Date

_BEFORE_FIRST = 100.0  # both the tempo and the velocity
_SLOWEST_BPM, _FASTEST_BPM = 1.0, 4000.0
_SILENT = 1e-3  # as a fixed velocity, 0 would mean "as written"
_ANY = 1e9


def tempo_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    stated = [(entry.beat, _tempo(entry, reader)) for entry in instructions(entries)]
    return lasting([(0.0, {"bpm": _BEFORE_FIRST}), *stated])


def _tempo(entry: Entry, reader: MapReader) -> dict[str, Value]:
    element = entry.element
    quarters = 4 * number(element, "beatLength", None, 1 / 256, 16)
    limits = (_SLOWEST_BPM / quarters, _FASTEST_BPM / quarters)
    bpm = quarters * reader.named_number(entry, "bpm", *limits)
    halfway = number(element, "meanTempoAt", 0.5, -_ANY, _ANY)
    if element.get("transition.to") is None or halfway >= 1:
        return {"bpm": bpm}
    to = quarters * reader.named_number(entry, "transition.to", *limits)
    if halfway <= 0:
        return {"bpm": to}
    return {"bpm": bpm, "to": to, "curve": "bpm", "shape": log(0.5) / log(halfway)}


def rubato_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    by_date = {entry.beat: entry for entry in instructions(entries)}
    ends = [*by_date, inf][1:]
    return tuple(_rubato(entry, end, reader) for entry, end in zip(by_date.values(), ends, strict=True))


def _rubato(entry: Entry, end_beat: float, reader: MapReader) -> Cue:
    frame, intensity, start, end = 0.0, 1.0, 0.0, 1.0
    for source in (reader.definition(entry), entry.element):
        if source:
            frame = reader.beats(source, "frameLength", frame * reader.ticks_per_beat)
            intensity = abs(number(source, "intensity", intensity, -1000, 1000)) or 0.01
            start = max(number(source, "lateStart", start, -_ANY, _ANY), 0.0)
            end = min(number(source, "earlyEnd", end, -_ANY, _ANY), 1.0)
    if frame < 1e-3:
        return Cue(Date(None, entry.beat), {})
    if start >= end:
        start, end = 0.0, 1.0
    shape = {"intensity": intensity, "late-start": 100 * start, "early-end": 100 * (1 - end)}
    cue = Cue(Date(None, entry.beat), {"frame": Length(frame), "align": "entry", **shape})
    if flag(entry.element, "loop") or entry.beat + frame >= end_beat:
        return cue
    return replace(cue, until=Date(None, entry.beat + frame))


def asynchrony_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    return lasting(
        (entry.beat, {"offset": number(entry.element, "milliseconds.offset", None, -MAX_MS, MAX_MS)})
        for entry in instructions(entries)
    )


def dynamics_cues(entries: Sequence[Entry], reader: MapReader) -> tuple[Cue, ...]:
    stated = [(entry.beat, _dynamic(entry, entry is entries[-1], reader)) for entry in instructions(entries)]
    return lasting([(0.0, {"velocity": _BEFORE_FIRST}), *stated]) if stated else ()


def _dynamic(entry: Entry, last: bool, reader: MapReader) -> dict[str, Value]:
    def velocity(attribute: str) -> float:
        return max(reader.named_number(entry, attribute, -MAX_VELOCITY, MAX_VELOCITY), _SILENT)

    element = entry.element
    return {
        "velocity": velocity("volume"),
        "to": 0.0 if element.get("transition.to") is None else velocity("transition.to"),
        "ease": 100 * clamp(number(element, "curvature", 0.0, -_ANY, _ANY), 0, 1),
        "skew": 100 * clamp(number(element, "protraction", 0.0, -_ANY, _ANY), -1, 1),
        "via": "cc7" if flag(element, "subNoteDynamics") and not last else "velocity",
    }
