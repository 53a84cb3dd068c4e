"""What the real interpreter makes of the rules, before any limit applies or time is made up."""

from itertools import groupby
from math import inf
from typing import NamedTuple

from agogic.clock.timeline import Timeline
from agogic.engine.engine_time import EngineTime
from agogic.engine.reading.reading import Reading
from agogic.engine.records import InputChannel, MidiNote, Plan
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.engine.shaping.faults import Faults
from agogic.engine.shaping.interpreter import Interpreter
from agogic.engine.shaping.shared_time import SharedTime
from agogic.engine.style_mixer import StyleMixer
from agogic.listening.scope import all_onsets
from tests.listening.music import Music, line, style_of


class Shaped(NamedTuple):
    """What the rules do to each note, in order of beat, channel and pitch."""

    stretch_ms: list[float]  # of the time to the next onset
    late_ms: list[float]
    overlap_ms: list[float]
    level_db: list[float]
    cents: list[float]


def shape(music, style, known_beat=inf) -> Shaped:
    setup, timeline, mix, rows = Setup(WHOLE_FILE, metre=music.bars), Timeline(), [(style, 1.0)], []
    reading = Reading(setup, timeline, StyleMixer(style, print), None)
    shared_time = SharedTime(setup, EngineTime(), timeline, reading.position, Faults(print))
    interpreter = Interpreter(setup, timeline, reading.position, reading.players, shared_time)
    for onset in all_onsets(music.sheet(known_beat)):
        stretch_ms = sum(shared_time.between_ms(onset, onset.next, mix)) if onset.next else 0.0
        notes = sorted(onset.notes, key=lambda note: (note.player, note.pitch))
        for _, struck in groupby(notes, lambda note: note.player):
            chord = [(note, Plan(0.0, note.velocity)) for note in struck]
            interpreter.strike(chord, mix)
            for note, plan in chord:
                late_ms, touch = plan.shares[0].own_ms, plan.touch
                rows.append(
                    (stretch_ms, late_ms, _overlap_ms(interpreter, note, plan), touch.level_db, touch.cents)
                )
    return Shaped(*map(list, zip(*rows, strict=True)))


def _overlap_ms(interpreter, note, plan):
    if not note.length_beats:
        return 0.0
    onset = note.onset
    held = MidiNote(0, InputChannel(0, 0), b"", 0, onset.time_ms, False)
    end_ms = onset.time_ms + note.length_beats * onset.ms_per_beat
    return interpreter.end_offset_ms(held, plan, end_ms, False) - plan.touch.move_ms


def rule(name, music, cues=(), others=(), known_beat=inf, **values) -> Shaped:
    """One rule, at k = 1 unless stated, on a `Music` or on the text of a line at 120 bpm."""
    values = {f"{name}/{key.replace('_', '-')}": value for key, value in ({"k": 1} | values).items()}
    music = Music(line(music)) if isinstance(music, str) else music
    return shape(music, style_of(values | dict(others), cues), known_beat)
