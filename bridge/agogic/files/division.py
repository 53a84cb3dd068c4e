"""How finely a played file must count its ticks."""

from math import ceil

from agogic.files.smf import MidiFile

_LONGEST_TICK_MS = 0.55
_MOST_TICKS_PER_BEAT, _MOST_TICKS_PER_FRAME = 0x7FFF, 0xFF
_TICKS_FOR_TIMECODE = 960  # per beat, where a conducted file must leave timecode


def finer(song: MidiFile, ms_per_beat: float, leads: bool) -> tuple[int, float]:
    """A division fine enough for the timing, and how many of its ticks make one of the song's."""
    if song.timecode and leads:
        return _TICKS_FOR_TIMECODE, _TICKS_FOR_TIMECODE / song.ticks_per_beat
    factor = ceil(ms_per_beat / song.ticks_per_beat / _LONGEST_TICK_MS)
    if song.timecode:
        factor = min(factor, _MOST_TICKS_PER_FRAME // (song.division & 0xFF))
        return song.division + (factor - 1) * (song.division & 0xFF), factor
    factor = min(factor, _MOST_TICKS_PER_BEAT // song.division)
    return song.division * factor, factor
