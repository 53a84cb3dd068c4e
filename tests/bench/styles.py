"""What do `natural` and the emotions do to real pieces? Measured on the rendered files.

python -m tests.bench.styles
"""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from agogic.engine.setup import LOOKAHEADS_MS, WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.files.smf import read_midi
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.support import DATA

EMOTIONS = ("anger", "happiness", "solemnity", "tenderness", "sadness", "fear")
THEME = "mutopia-mozart-k331-theme.mid"
NOTE = np.dtype([(name, float) for name in ("channel", "pitch", "beat", "ms", "end_ms", "velocity")])
SHORT_MS = 400


class Change(NamedTuple):
    onset_sd_ms: float
    furthest_ms: float
    velocity_sd: float
    velocity_mean: float
    accent: float  # in velocity: the first beat of the bar over the other notes


class Character(NamedTuple):
    speed: float  # over the written tempo
    velocity: float  # the mean change
    contrast: float  # how much more the long steps are stretched than the short ones
    spread: float  # the SD of the tempo from step to step, as a share
    legato: float  # how much of the time to its written end a note sounds
    short_legato: float  # the same, for notes under SHORT_MS


def notes_of(song):
    """The notes in an order that performing them does not change: by channel, by pitch, then in turn."""
    tempo, per_beat = song.tempo_map(), song.ticks_per_beat
    notes, sounding = [], defaultdict(deque)
    for tick, data in sorted((e for track in song.tracks for e in track), key=lambda event: event.tick):
        if data[0] & 0xE0 == 0x80:
            key, beat = (data[0] & 0x0F, data[1]), tick / per_beat
            if data[0] & 0xF0 == 0x90 and data[2]:
                notes.append([*key, beat, tempo.ms_at(beat), np.nan, data[2]])
                sounding[key].append(notes[-1])
            elif sounding[key]:
                sounding[key].popleft()[4] = tempo.ms_at(beat)
    return np.array([tuple(note) for note in sorted(notes, key=lambda note: note[:2])], NOTE)


def played(song, preset, lookahead_ms=WHOLE_FILE, lead=False, values=None):
    return notes_of(render(song, Style(load_preset(preset), values), Setup(lookahead_ms, lead)))


def change(song, notes) -> Change:
    written, bars = notes_of(song), song.metre_map()
    late_ms, louder = (notes[name] - written[name] for name in ("ms", "velocity"))
    starts = [bars.bar_at(beat).start_beat if bars else beat // 4 * 4 for beat in written["beat"]]
    first = np.isclose(written["beat"], starts)
    accent = louder[first].mean() - louder[~first].mean()
    return Change(late_ms.std(), abs(late_ms).max(), louder.std(), louder.mean(), accent)


def character(song, notes) -> Character:
    written = notes_of(song)
    written_ms, onset = np.unique(written["ms"], return_inverse=True)
    played_ms = np.bincount(onset, notes["ms"]) / np.bincount(onset)
    speed, steps_ms = np.ptp(written_ms) / np.ptp(played_ms), np.diff(written_ms)
    stretch = np.diff(played_ms) * speed / steps_ms
    plain = (steps_ms > 150) & (written_ms[1:] < written_ms[-1] - 3000)  # no grace notes, no ritardando
    short = steps_ms < SHORT_MS
    contrast = stretch[plain & ~short].mean() - stretch[plain & short].mean()
    inside, lengths_ms = written["end_ms"] <= written_ms[-1], written["end_ms"] - written["ms"]
    room_ms = np.interp(written["end_ms"], written_ms, played_ms) - played_ms[onset]
    counted = inside & (lengths_ms > 150)
    held = (notes["end_ms"] - notes["ms"])[counted] / room_ms[counted]
    louder = (notes["velocity"] - written["velocity"]).mean()
    short_held = held[lengths_ms[counted] < SHORT_MS]
    return Character(speed, louder, contrast, stretch[plain].std(), held.mean(), short_held.mean())


def show(name, figures, digits):
    print(
        f"  {name:36}", *(f"{key} {value:.{digits}f}" for key, value in figures._asdict().items()), sep="  "
    )


def main():
    for name, lookahead_ms in {**LOOKAHEADS_MS, "whole file": WHOLE_FILE}.items():
        print("natural,", name)
        for path in sorted((DATA / "songs").glob("*.mid")):
            song = read_midi(path)
            show(path.stem, change(song, played(song, "natural", lookahead_ms)), 1)
    print(THEME, "in lead")
    song = read_midi(DATA / "songs" / THEME)
    for name in ("natural", *EMOTIONS):
        show(name, character(song, played(song, name, lead=True)), 3)


if __name__ == "__main__":
    main()
