"""Made-up music for the learned performers, and recorded performances as MIDI files."""

from dataclasses import replace
from random import Random

import numpy as np

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import perform
from agogic.files.smf import Event, MidiFile
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.bench.likeness import deadpan, ticks
from tests.listening.music import Music, Written

SCALE = [pitch for pitch in range(36, 90) if pitch % 12 in (0, 2, 4, 5, 7, 9, 11)]
RHYTHMS = ([1], [0.5, 0.5], [0.75, 0.25], [0.25] * 4, [0.5, 0.25, 0.25], [1], [2], [1.5, 0.5])


def piano_piece(seed, bars=16, bpm=104.0):
    """A wandering tune over a bass and chords."""
    random, notes, beat, place = Random(seed), [], 0.0, 22
    while beat < 4 * bars:
        for length in random.choice(RHYTHMS):
            place = min(max(place + random.choice((-3, -2, -1, -1, 0, 1, 1, 2, 4)), 17), 29)
            notes.append(Written(beat, length, SCALE[place]))
            beat += length
    for half in range(2 * bars):
        root = random.choice((0, 3, 4, 5))
        notes.append(Written(2 * half, 2, SCALE[root]))
        notes += [Written(2 * half + 1, 1, SCALE[root + step]) for step in (7, 9)]
    return Music(notes, bpm)


def drum_piece(seed, bars=16, bpm=96.0, channel=9):
    """Sixteenths on the hi-hat, a backbeat, and stray kicks and snares."""
    random, notes = Random(seed), []
    for step in range(16 * bars):
        kick = step % 8 == 0 or random.random() < 0.1
        snare = step % 8 == 4 or (step % 2 and random.random() < 0.2)
        notes += [
            Written(step / 4, 0.125, key, channel) for key, on in ((36, kick), (38, snare), (42, 1)) if on
        ]
    return Music(notes, bpm)


def played(music, preset, lookahead_ms=WHOLE_FILE, **live):
    """Each note as played, in written order, without noise unless asked. `a__b` is the path a/b."""
    values = {"variation": 0.0} | {name.replace("__", "/").replace("_", "-"): v for name, v in live.items()}
    style = Style(load_preset(str(preset)), values)
    song = music.song() if isinstance(music, Music) else music
    return sorted(perform(song, style, Setup(lookahead_ms)), key=lambda note: (note.beat, note.pitch))


def velocities(notes):
    return np.array([note.played_velocity for note in notes], float)


def offsets_ms(notes):
    return np.array([note.played_ms - note.written_ms for note in notes])


def length_ratios(notes):
    return np.array([(n.played_end_ms - n.played_ms) / (n.written_end_ms - n.written_ms) for n in notes])


def with_velocities(song: MidiFile, velocity_at) -> MidiFile:
    """`velocity_at` is given each note's tick."""
    track = [
        Event(tick, data[:2] + bytes([velocity_at(tick)])) if data[0] & 0xF0 == 0x90 else Event(tick, data)
        for tick, data in song.tracks[0]
    ]
    return replace(song, tracks=[track])


def as_played(piece, performance) -> MidiFile:
    """A performance from a corpus, as it would be recorded at the piece's mean tempo."""
    song, channel = deadpan(piece), 9 if piece.drums else 0
    events = [event for event in song.tracks[0] if event.data[0] == 0xFF]
    for pitch, (start_s, length_s, velocity) in zip(piece.pitch.astype(int), performance, strict=True):
        if velocity > 0:
            start = max(ticks(start_s / piece.beat_s), 0)
            events.append(Event(start, bytes((0x90 | channel, pitch, int(velocity)))))
            events.append(
                Event(start + max(ticks(length_s / piece.beat_s), 1), bytes((0x80 | channel, pitch, 0)))
            )
    return replace(song, tracks=[sorted(events, key=lambda event: event.tick)])
