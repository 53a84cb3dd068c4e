"""What a render has changed, in a line."""

from collections import defaultdict
from statistics import fmean

from agogic.files.smf import MidiFile
from agogic.midi import NOTE_ON

_UNMOVED_MS = 0.5


def changes_text(written: MidiFile, played: MidiFile) -> str:
    """Each note is compared with the one that has the same place among those of its track and key."""
    before, after = _strikes(written), _strikes(played)
    pairs = [pair for key, strikes in before.items() for pair in zip(strikes, after[key], strict=False)]
    shifts_ms = [shift for old, new in pairs if (shift := abs(new[0] - old[0])) > _UNMOVED_MS]
    steps = [step for old, new in pairs if (step := abs(new[1] - old[1]))]
    moved = f"{len(shifts_ms)} moved, by {fmean(shifts_ms):.0f} ms on average" if shifts_ms else "none moved"
    struck = f"{len(steps)} velocities changed, by {fmean(steps):.0f}" if steps else "no velocity changed"
    return f"{len(pairs)} notes: {moved}; {struck}"


def _strikes(song: MidiFile) -> dict[tuple[int, int, bytes], list[tuple[float, int]]]:
    """Times and velocities, by piece, track, and channel with key."""
    strikes = defaultdict(list)
    for number, piece in enumerate(song.sequences()):
        ms_at, per_beat = piece.tempo_map().ms_at, piece.ticks_per_beat
        for index, track in enumerate(piece.tracks):
            for tick, data in track:
                if data[0] & 0xF0 == NOTE_ON and data[2]:
                    strikes[number, index, data[:2]].append((ms_at(tick / per_beat), data[2]))
    return strikes
