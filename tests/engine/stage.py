"""Driving the engine on virtual time, the way a port does."""

import tempfile
from collections import Counter
from functools import cache
from math import inf
from pathlib import Path

from agogic import Humanizer, midi
from agogic.clock.follower import Follower
from agogic.engine.engine import Engine
from agogic.engine.reports import Notice
from agogic.engine.setup import Setup
from agogic.files.smf import Event, MidiFile, tempo_event
from agogic.presets.library import load_preset
from agogic.style.style import Style

BEAT_MS = 500.0
START_MS = 1000.0  # where `clock` puts the first beat


@cache
def preset(source):
    """A factory preset's name, or the inside of a <preset>."""
    if "<" not in source:
        return load_preset(source)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.xml")
        path.write_text(f'<preset version="1">{source}</preset>')
        return load_preset(str(path))


def style(source, **live):
    return Style(preset(source), {path.replace("_", "/"): value for path, value in live.items()})


def on(pitch, velocity=64, channel=0):
    return bytes((midi.NOTE_ON | channel, pitch, velocity))


def off(pitch, channel=0):
    return bytes((midi.NOTE_OFF | channel, pitch, 0))


def cc(number, value, channel=0):
    return bytes((midi.CONTROL | channel, number, value))


def notes(score, start_ms=START_MS, beat_ms=BEAT_MS):
    """Timed messages for (beat, length, pitch[, channel]) notes. At one instant releases come first."""
    events = []
    for beat, length, pitch, *channel in score:
        events.append((start_ms + beat * beat_ms, 1, on(pitch, 64, *channel)))
        events.append((start_ms + (beat + length) * beat_ms, 0, off(pitch, *channel)))
    return [(time_ms, message) for time_ms, _, message in sorted(events, key=lambda event: event[:2])]


def song(score, ticks_per_beat=480):
    """The same notes as a file, at 120 bpm."""
    track = [Event(round(tick), message) for tick, message in notes(score, 0, ticks_per_beat)]
    return MidiFile(0, ticks_per_beat, [[tempo_event(0, BEAT_MS), *track]])


def clock(beats, start_ms=START_MS, from_beat=0, beat_ms=BEAT_MS):
    """A host that locates, plays for so many beats and stops."""
    sixteenth = round(from_beat * 4)
    events = [(start_ms - 2, bytes((midi.SONG_POSITION, sixteenth & 0x7F, sixteenth >> 7)))]
    events.append((start_ms - 1, bytes((midi.CONTINUE,))))
    events += [(start_ms + n * beat_ms / 24, bytes((midi.TICK,))) for n in range(round(beats * 24))]
    return [*events, (start_ms + beats * beat_ms, bytes((midi.STOP,)))]


def tune(bars, first_bar=0):
    """A melody of mixed lengths over held chords, the same in each bar whichever is the first."""
    score = []
    for bar in range(first_bar, first_bar + bars):
        rhythm = [(0, 1), (1, 0.5), (1.5, 0.5), (2, 1.5), (3.5, 0.5)] if bar % 4 < 3 else [(0, 1), (1, 2)]
        for n, (beat, length) in enumerate(rhythm):
            score.append((4 * bar + beat, length, (72, 74, 76, 77, 79, 81, 84)[(bar * 3 + n * n) % 7]))
        score += [(4 * bar, 4, pitch + (0, 5, 7, 0)[bar % 4]) for pitch in (48, 55, 52)]
    return score


class Stage(Humanizer):
    """The public `Humanizer`, on any set-up and timeline, keeping all that comes out."""

    def __init__(self, how, lookahead_ms=80.0, timeline=None, known=None, **setup):
        self.setup = Setup(lookahead_ms, traced=True, **setup)
        how = how if isinstance(how, Style) else style(how)
        self.engine = Engine(self.setup, how, timeline or Follower(), known)
        self._drive(self.engine)
        self.out, self.traces, self.reports = [], {}, []

    def play(self, *streams, block_ms=None, until_ms=inf):
        """Each stream holds (ms, message or command). With `block_ms`, output is fetched block by block."""
        events = sorted((event for stream in streams for event in stream), key=lambda event: event[0])
        edge_ms = events[0][0] if events and block_ms else inf
        for time_ms, what in events:
            while edge_ms < time_ms:
                self.run_to(edge_ms)
                edge_ms += block_ms
            if isinstance(what, bytes):
                self.send(time_ms, what)
            else:
                self.engine.command(what, time_ms)
        self.run_to(until_ms if until_ms < inf or not events else events[-1][0] + 60_000)
        return self

    def run_to(self, known_ms):
        self.out += [
            (ms, bytes(message.bytes())) for ms, message in self.advance(known_ms + self.setup.margin_ms)
        ]
        self.traces.update((note.number, note) for note in self.engine.played)
        self.engine.played.clear()

    def _hear(self, report):
        self.reports.append(report)

    @property
    def played(self):
        return [self.traces[number] for number in sorted(self.traces)]

    @property
    def notices(self):
        return [report.text for report in self.reports if isinstance(report, Notice)]

    @property
    def lateness(self):
        return [note.played_ms - note.written_ms for note in self.played]


def strikes(events):
    return Counter((message[0], message[1]) for _, message in events if midi.is_note_on(message))


def left_sounding(events):
    """The keys that an instrument which counts its strikes would still hold."""
    down = Counter()
    for _, message in events:
        if midi.is_note_on(message):
            down[message[0] & 0x0F, message[1]] += 1
        elif midi.is_note_off(message) and down[message[0] & 0x0F, message[1]]:
            down[message[0] & 0x0F, message[1]] -= 1
        elif message[0] & 0xF0 == midi.CONTROL and message[1] == midi.ALL_NOTES_OFF:
            down = Counter({key: count for key, count in down.items() if key[0] != message[0] & 0x0F})
    return +down
