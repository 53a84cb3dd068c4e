"""Playing a few notes through a preset, the way `render` does."""

import tempfile
from math import inf
from pathlib import Path

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import perform, render
from agogic.files.smf import Event, MidiFile, tempo_event
from agogic.presets.library import load_preset
from agogic.style.style import Style

TICKS = 960
FOLLOW = Setup(lookahead_ms=WHOLE_FILE)
LEAD = Setup(lookahead_ms=WHOLE_FILE, lead=True, max_late_ms=inf)


def line(count, step=1.0, length=None, pitch=60, channel=0, start=0.0):
    """Even notes as (beat, length, pitch, channel), going up five keys and round again."""
    return [(start + n * step, length or step, pitch + n % 5, channel) for n in range(count)]


def chords(beats, pitches=(48, 55, 64, 72), length=1.0, channel=0):
    return [(beat, length, pitch, channel) for beat in beats for pitch in pitches]


def song(notes, bpm=120, others=()):
    """All notes have velocity 64. `others` holds (beat, message) pairs."""
    events = [tempo_event(0, 60_000 / bpm), *(Event(round(b * TICKS), bytes(m)) for b, m in others)]
    events += [Event(round((b + n) * TICKS), bytes((0x80 | c, p, 0))) for b, n, p, c in notes]
    events += [Event(round(b * TICKS), bytes((0x90 | c, p, 64))) for b, _, p, c in notes]
    return MidiFile(0, TICKS, [sorted(events, key=lambda event: event.tick)])


def style(preset, **live):
    """From a style, a name, a path or the inside of a <preset>. In `live`, `a_b` is the path `a/b`."""
    if isinstance(preset, Style):
        return preset
    live = {path.replace("_", "/"): value for path, value in live.items()}
    if "<" not in str(preset):
        return Style(load_preset(str(preset)), live)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.xml")
        path.write_text(f'<preset version="1">{preset}</preset>')
        return Style(load_preset(str(path)), live)


def play(preset, notes, setup=FOLLOW, bpm=120, **live):
    played = perform(song(notes, bpm), style(preset, **live), setup)
    assert len(played) == len(notes)
    return sorted(played, key=lambda note: (note.beat, note.channel, note.pitch))


def heard(midi):
    """A file's channel messages as (ms, bytes)."""
    tempo, events = midi.tempo_map(), [e for track in midi.tracks for e in track if e.data[0] < 0xF0]
    events.sort(key=lambda event: event.tick)
    return [(tempo.ms_at(event.tick / midi.ticks_per_beat), event.data) for event in events]


def messages(preset, notes, setup=FOLLOW, others=()):
    return heard(render(song(notes, others=others), style(preset), setup))


def starts(played):
    return [note.played_ms for note in played]


def lateness(played):
    return [note.played_ms - note.written_ms for note in played]


def lengths(played):
    return [note.played_end_ms - note.played_ms for note in played]


def velocities(played):
    return [note.played_velocity for note in played]
