"""Takes for the tests: made up, or built from the recorded players of the reference data."""

import csv
import gzip
import random

from agogic.files.smf import Event, MidiFile, tempo_event
from agogic.takes.take import Recording
from tests.support import data

PER_BEAT = 5000  # at the default 120 bpm, ten ticks to a millisecond


def song(notes, others=(), ms_per_beat=500.0, metre=(4, 4)):
    """From (start ms, length ms, pitch[, velocity[, channel]]) and (ms, message)."""

    def tick(time_ms):
        return max(round(time_ms / ms_per_beat * PER_BEAT), 0)

    signature = bytes((0xFF, 0x58, metre[0], metre[1].bit_length() - 1, 24, 8))
    events = [(0, 0, tempo_event(0, ms_per_beat).data), (0, 0, signature)]
    events += [(tick(time_ms), 1, message) for time_ms, message in others]
    for start, length, pitch, *rest in notes:
        velocity, channel = (*rest, *(64, 0)[len(rest) :])
        events.append((tick(start), 3, bytes((0x90 | channel, pitch, velocity))))
        events.append((max(tick(start + length), tick(start) + 1), 2, bytes((0x80 | channel, pitch, 0))))
    events.sort(key=lambda event: event[:2])
    return MidiFile(
        0, PER_BEAT, [[Event(at, message) for at, _, message in events] + [Event(events[-1][0], b"\xff\x2f")]]
    )


def take(notes, *args, **options):
    return Recording.of(song(notes, *args, **options))


def recordings(corpus, split=None):
    """(entry of the index, rows) for each recording."""
    with data("performances", corpus, "index.csv").open() as index:
        entries = [entry for entry in csv.DictReader(index) if split in (None, entry["split"])]
    for entry in entries:
        with gzip.open(data("performances", corpus, entry["file"]), "rt") as file:
            yield entry, list(csv.DictReader(file))


def written(rows):
    return [(float(r["onset_beats"]) * 500, float(r["duration_beats"]) * 500, int(r["pitch"])) for r in rows]


def played(rows, channel=0):
    times = [(float(r["perf_onset_s"]) * 1000, float(r["perf_duration_s"]) * 1000) for r in rows]
    return [
        (*time, int(r["pitch"]), int(r["perf_velocity"]), channel)
        for time, r in zip(times, rows, strict=True)
    ]


def with_slips(score, performance, share, seed=0):
    """Drop `share` of the played notes and add as many. Also gives the true (written, played) keys."""
    dice = random.Random(seed)
    kept = [pair for pair in zip(score, performance, strict=True) if dice.random() >= share]
    strays = [
        (max(start + dice.uniform(-300, 300), 0), 80, pitch + dice.randint(-4, 4))
        for start, _, pitch, *_ in dice.sample(performance, round(share * len(performance)))
    ]
    truth = {(key(w[0], w[2]), key(p[0], p[2])) for w, p in kept}
    return take([p for _, p in kept] + strays), truth


def key(time_ms, pitch):
    return max(round(time_ms / 500 * PER_BEAT), 0), pitch


def share_right(alignment, truth):
    found = {(key(w.start_ms, w.pitch), key(p.start_ms, p.pitch)) for w, p in alignment.pairs}
    return len(found & truth) / len(truth)


def minuet(bars=8):
    """A tune of mixed lengths, leaps and repeated notes over chords, in 3/4 at 120 bpm."""
    tune = [
        [(72, 1), (76, 0.5), (77, 0.5), (79, 1)],
        [(81, 0.75), (79, 0.25), (77, 1), (77, 1)],
        [(74, 0.25), (76, 0.25), (77, 0.25), (79, 0.25), (83, 1), (74, 1)],
        [(76, 1), (72, 2)],
    ]
    chords = [(48, 55, 64), (41, 57, 60), (43, 55, 59), (48, 52, 55)]
    notes = []
    for bar in range(bars):
        at = 1500 * bar
        notes += [(at, 1000, pitch) for pitch in chords[bar % 4]] + [(at + 1000, 500, chords[bar % 4][1])]
        for pitch, beats in tune[bar % 4]:
            notes.append((at, 500 * beats, pitch))
            at += 500 * beats
    return take(notes, metre=(3, 4))


def invention(count, seed=0):
    """A score of wandering chords, and a performance of it with deep rubato."""
    dice = random.Random(seed)
    score, performance = [], []
    at = now = 0.0
    pace, top = 1.0, 72
    while len(score) < count:
        step = dice.choice((125, 250, 250, 500))
        pace = min(max(pace * dice.uniform(0.92, 1.087), 0.7), 1.8)
        top = min(max(top + dice.randint(-4, 4), 62), 88)
        for pitch in [top, *dice.sample(range(40, 60), dice.choice((0, 0, 1, 3)))]:
            score.append((at, step, pitch))
            performance.append((now + dice.uniform(0, 30), step * pace * 0.6, pitch, dice.randint(40, 100)))
        at, now = at + step, now + step * pace
    return score[:count], performance[:count]
