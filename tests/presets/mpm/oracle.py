"""Comparing a rendered file with what meico makes of the same MPM."""

import csv
from collections import defaultdict, deque
from typing import NamedTuple

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.files.smf import encode_midi, parse_midi, read_midi
from agogic.midi import is_note_off, is_note_on
from tests.models.layers.playing import heard, style

TOLERANCE_MS, TOLERANCE_VELOCITY = 1.5, 1.0


class Errors(NamedTuple):
    start_ms: float
    end_ms: float
    velocity: float


def rendered(folder):
    """What a player of the written file would hear."""
    setup = Setup(lookahead_ms=WHOLE_FILE, lead=True)
    song = render(read_midi(folder / "input.mid"), style(folder / "performance.mpm"), setup)
    return heard(parse_midi(encode_midi(song), folder.name))


def notes_by_key(messages):
    """Each key's notes in order, as [start, end, velocity]."""
    notes, down = defaultdict(list), defaultdict(deque)
    for ms, data in messages:
        key = (data[0] & 0x0F, data[1])
        if is_note_on(data):
            notes[key].append([ms, None, data[2]])
            down[key].append(notes[key][-1])
        elif is_note_off(data):
            down[key].popleft()[1] = ms
    return notes


def expected_by_key(folder):
    """meico's notes, but for two differences: a restrike ends a note, and no dynamics keep the velocity."""
    notes = defaultdict(list)
    with (folder / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            velocity = min(max(float(row["velocity"]), 1), 127)
            note = [float(row["onset_ms"]), float(row["offset_ms"]), velocity]
            notes[int(row["channel"]), int(row["pitch"])].append(note)
    written = notes_by_key(heard(read_midi(folder / "input.mid")))
    has_dynamics = "<dynamicsMap" in (folder / "performance.mpm").read_text(encoding="utf-8")
    for key, struck in notes.items():
        for note, following, source in zip(struck, [*struck[1:], None], written[key], strict=True):
            note[1] = min(note[1], following[0]) if following else note[1]
            note[2] = note[2] if has_dynamics else source[2]
    return notes


def largest_errors(folder):
    ours, theirs = notes_by_key(rendered(folder)), expected_by_key(folder)
    assert ours.keys() == theirs.keys()
    pairs = [pair for key in theirs for pair in zip(ours[key], theirs[key], strict=True)]
    return Errors(*(max(abs(a[column] - b[column]) for a, b in pairs) for column in range(3)))
