"""Music for the stand-in DAW, as lists of (frame, message), and ways to look at what comes back."""

import random
from collections import Counter

from agogic import midi
from agogic.files.smf import Event, MidiFile

RATE = 48_000
_DIVISION = 480


def frames(time_ms, rate=RATE):
    return round(time_ms * rate / 1000)


def note(start_ms, length_ms, pitch=60, velocity=80, channel=0):
    return [
        (frames(start_ms), bytes((midi.NOTE_ON | channel, pitch, velocity))),
        (frames(start_ms + length_ms), bytes((midi.NOTE_OFF | channel, pitch, 0))),
    ]


def with_clock(script, beats, bpm=120):
    """`script` with Start, so many beats of MIDI clock, and Stop."""
    tick_ms, count = 60_000 / bpm / midi.TICKS_PER_BEAT, round(beats * midi.TICKS_PER_BEAT)
    ticks = [(frames(tick * tick_ms), bytes([midi.TICK])) for tick in range(count)]
    clock = [(0, bytes([midi.START])), *ticks, (frames(count * tick_ms), bytes([midi.STOP]))]
    return sorted(clock + script, key=lambda event: event[0])


def song_script(song, clock=True, rate=RATE, shift_ms=0.0):
    """A file's channel messages as a DAW would play them, with MIDI clock on its tempo map."""
    tempo = song.tempo_map()
    beats = [(event.tick / song.ticks_per_beat, event.data) for track in song.tracks for event in track]
    played = [(beat, message) for beat, message in beats if message[0] < midi.SYSEX]
    if clock:
        count = int(max(beat for beat, _ in played) + 2) * midi.TICKS_PER_BEAT
        ticks = [(tick / midi.TICKS_PER_BEAT, bytes([midi.TICK])) for tick in range(count)]
        played = [
            (0, bytes([midi.START])),
            *ticks,
            (count / midi.TICKS_PER_BEAT, bytes([midi.STOP])),
            *played,
        ]
    played.sort(key=lambda event: event[0])
    return [(frames(tempo.ms_at(beat) + shift_ms, rate), message) for beat, message in played]


def piece(bars=16, seed=1):
    """A plain quantised piano piece in 4/4 at 120 bpm, as a file: a tune over broken chords."""
    chance, scale, notes = (
        random.Random(seed),
        [60, 62, 64, 65, 67, 69, 71, 72, 74, 76, 77, 79, 81, 83, 84],
        [],
    )
    rhythms = ([1, 1, 1, 1], [1.5, 0.5, 1, 1], [0.5, 0.5, 0.5, 0.5, 2], [1, 0.5, 0.5, 1, 1])
    step = 9
    for bar in range(bars):
        root, beat = (0, 3, 4, 0, 5, 1, 4, 0)[bar % 8], bar * 4.0
        notes += [(beat + i / 2, 0.5, scale[root + (0, 4, 2, 4)[i % 4]] - 12) for i in range(8)]
        for length in [3] if bar % 4 == 3 else chance.choice(rhythms):
            step = min(max(step + chance.choice((-2, -1, -1, 1, 1, 3)), 5), 14)
            notes.append((beat, length, scale[step]))
            beat += length
    events = [
        Event(round((beat + length) * _DIVISION), bytes((0x80, pitch, 0))) for beat, length, pitch in notes
    ]
    events += [Event(round(beat * _DIVISION), bytes((0x90, pitch, 72))) for beat, _, pitch in notes]
    return MidiFile(0, _DIVISION, [sorted(events, key=lambda event: event.tick)], [])


def beat_of_drums(bars=16):
    """A rock beat on General MIDI's kit, with a fill in every fourth bar, as a file."""
    hits = []
    for bar in range(bars):
        pattern = [(i / 2, 42) for i in range(6)] + [(0, 36), (1, 38), (2, 36), (2.5, 36)]
        fill = [(3 + i / 4, drum) for i, drum in enumerate((38, 38, 48, 45))]
        pattern += fill if bar % 4 == 3 else [(3, 42), (3, 38), (3.5, 46)]
        hits += [(round((bar * 4 + beat) * _DIVISION), drum) for beat, drum in pattern]
    events = [Event(tick + _DIVISION // 8, bytes((0x89, drum, 0))) for tick, drum in hits]
    events += [Event(tick, bytes((0x99, drum, 90))) for tick, drum in hits]
    return MidiFile(0, _DIVISION, [sorted(events, key=lambda event: event.tick)], [])


def delayed(script, delay_ms, rate=RATE):
    """What a pure delay returns of `script`: all but clock and transport."""
    kept = [event for event in script if event[1][0] not in midi.TRANSPORT]
    return [(frame + frames(delay_ms, rate), message) for frame, message in sorted(kept, key=lambda e: e[0])]


def note_ons(events):
    return [(time, message) for time, message in events if midi.is_note_on(message)]


def left_down(events):
    """The keys and sustain pedals that an instrument would still hold after `events`."""
    down = Counter()
    for _, message in events:
        channel = message[0] & 0x0F
        if midi.is_note_on(message):
            down[channel, message[1]] += 1
        elif midi.is_note_off(message):
            down[channel, message[1]] = max(down[channel, message[1]] - 1, 0)
        elif message[0] & 0xF0 == midi.CONTROL and message[1] == midi.SUSTAIN:
            down[channel, "pedal"] = int(message[2] >= 64)
        elif message[0] & 0xF0 == midi.CONTROL and message[1] in (midi.ALL_SOUND_OFF, *range(123, 128)):
            for pitch in range(128):
                down[channel, pitch] = 0
    return set(+down)
