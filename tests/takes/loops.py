"""Drum takes as FluidSynth plays them."""

import subprocess
from pathlib import Path

import numpy as np

from agogic.files.smf import write_midi
from agogic.music.metre import Metre
from agogic.takes.align import align
from agogic.takes.audio.loop import read_loop
from agogic.takes.groove import extract_groove
from tests.support import missing, program
from tests.takes.material import played, take

_SOUND_FONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")


def synthesised(recording, path):
    """With its usual reverb."""
    if not _SOUND_FONT.exists():
        missing(_SOUND_FONT.name)
    write_midi(path.with_suffix(".mid"), recording.song)
    flags = ["-niq", "-r", "44100", "-g", "0.5", "-F", path]
    subprocess.run([program("fluidsynth"), *flags, _SOUND_FONT, path.with_suffix(".mid")], check=True)
    return path


def drum_take(entry, rows, bars):
    """The opening of a recorded take in 4/4, on General MIDI's keys."""
    keys = {22: 42, 26: 46, 58: 43}
    hits = played([row for row in rows if float(row["onset_beats"]) < 4 * bars], 9)
    notes = [(start, length, keys.get(pitch, pitch), *rest) for start, length, pitch, *rest in hits]
    return take(notes, ms_per_beat=60_000 / float(entry["bpm"]))


def groove_differences(recording, path, bpm):
    """Between the grooves from a take and from its sound: ms at each step, and the accents' correlation."""
    ours = extract_groove(align(read_loop(path, bpm, Metre()), None, 0.25), 0.25).values
    theirs = extract_groove(align(recording, None, 0.25), 0.25).values
    timing = abs(np.subtract(ours["groove/timing"], theirs["groove/timing"]))
    accents = ours["groove/accent"], theirs["groove/accent"]
    return timing, np.corrcoef(*accents)[0, 1] if min(map(np.ptp, accents)) else np.nan
