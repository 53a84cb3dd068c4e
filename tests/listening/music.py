"""Small pieces for the tests of listening and of the rules, as sheets and as files."""

import csv
from dataclasses import dataclass, field
from itertools import groupby
from math import inf
from typing import NamedTuple

from agogic.files.smf import META, TIME_SIGNATURE, Event, MidiFile, tempo_event
from agogic.listening import Chord, Level
from agogic.listening.symbols import parse_key
from agogic.music.grid import snap
from agogic.music.metre import Metre, MetreMap, parse_metre
from agogic.music.sheet import Marks, Note, Sheet
from agogic.presets.preset import Cue, Date, Preset
from agogic.style.style import Style

TICKS_PER_BEAT = 9600


class Written(NamedTuple):
    beat: float
    length: float
    pitch: int
    channel: int = 0


@dataclass
class Music:
    notes: list[Written]
    bpm: float = 120.0
    metre: Metre = field(default_factory=Metre)

    @property
    def bars(self):
        return MetreMap.from_bars([(1, self.metre)])

    def sheet(self, known_beat=inf, marks: Marks | None = None) -> Sheet:
        """The whole piece, or what a port has told of it by `known_beat`."""
        sheet, ms_per_beat, bars = Sheet(marks), 60_000 / self.bpm, self.bars
        sheet.known_beat, sheet.complete = known_beat, known_beat == inf
        for beat, notes in groupby(sorted(self.notes), lambda note: note.beat):
            if beat > known_beat:
                break
            onset = sheet.append(beat * ms_per_beat, beat, True, ms_per_beat, bars.bar_at(beat))
            for _, length, pitch, channel in notes:
                known = length if beat + length <= known_beat + 1e-6 else None
                onset.notes.append(Note(onset, channel, pitch, 64, channel + 1, channel == 9, known))
        return sheet

    def song(self) -> MidiFile:
        signature = bytes((META, TIME_SIGNATURE, self.metre.count, self.metre.unit.bit_length() - 1, 24, 8))
        events = [tempo_event(0, 60_000 / self.bpm), Event(0, signature)]
        for status in (0x80, 0x90):
            for beat, length, pitch, channel in self.notes:
                tick = round((beat + length * (status == 0x80)) * TICKS_PER_BEAT)
                events.append(Event(tick, bytes((status | channel, pitch, 64))))
        return MidiFile(0, TICKS_PER_BEAT, [sorted(events, key=lambda event: event.tick)])


def line(text, start=0.0, channel=0):
    """`60 62:2 -:1 64+67` is a quarter, a half, a rest and a chord. A length holds until the next."""
    notes, length = [], 1.0
    for word in text.split():
        pitches, _, stated = word.partition(":")
        length = float(stated or length)
        notes += [Written(start, length, int(p), channel) for p in pitches.split("+") if p != "-"]
        start += length
    return notes


def note_at(sheet, beat, pitch):
    onset = sheet.first
    while onset.beat != beat:
        onset = onset.next
    return next(note for note in onset.notes if note.pitch == pitch)


def style_of(values=(), cues=()):
    return Style(Preset("test", values=dict(values), cues=dict(cues)))


def cue(beat, until=None, **values):
    return Cue(Date(None, beat), values, None if until is None else Date(None, until))


def read_rows(path):
    return list(csv.DictReader(row for row in path.read_text().splitlines() if not row.startswith("#")))


def read_score(path):
    """A melody of the reference data: its music, its rows, and the entries that state its marks."""
    head = dict(item.split("=") for item in path.read_text().splitlines()[2][1:].split())
    rows, metre = read_rows(path), parse_metre(head["meter"])
    cues = {
        "key": [cue(0, name=parse_key(head["key"] + head["mode"]))],
        "chord": [],
        "phrase": [],
        "slur": [],
    }
    notes, slur_beat = [], None
    for row in rows:
        beat = row["beat"] = snap(float(row["onset_beats"]))
        end = snap(float(row["onset_beats"]) + float(row["duration_beats"]))
        if row["pitch"]:
            notes.append(Written(beat, end - beat, int(row["pitch"])))
        if tones := [int(tone) for tone in row["chord"].split()]:
            cues["chord"].append(cue(beat, name=Chord(tones[0], tuple((t - tones[0]) % 12 for t in tones))))
        if levels := row["phrase_start"].split():
            cues["phrase"].append(cue(beat, level=Level(int(min(levels))).name.lower()))
        if row["articulation"] == "legato_start":
            slur_beat = beat
        elif row["articulation"] == "legato_end":
            cues["slur"].append(cue(slur_beat, end, mark="legato"))
        elif row["articulation"] == "staccato":
            cues["slur"].append(cue(beat, end, mark="staccato"))
    return Music(notes, float(head["tempo_bpm"]), metre), rows, {name: tuple(c) for name, c in cues.items()}
