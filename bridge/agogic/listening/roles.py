"""What a channel is in a band, as far as its notes tell."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from agogic.music.roles import BASS, GUITAR, LEAD, OTHER, STRINGS

_CHORD_MS, _STRUM_MS = 35.0, 8.0  # from one note to the next, and from the first to the last
_HIGHEST_BASS = 48
_ABOVE_THE_BASS = 6  # semitones: a line that lies higher over another is a tenor
_HELD_BEATS = 2.5
_MOSTLY = 0.85


class HeardNote(NamedTuple):
    time_ms: float
    beat: float
    pitch: int


def bass_pitch(notes: Sequence[HeardNote]) -> float | None:
    """Where the notes lie, if they could be a bass line: low, moving, and in one voice or in octaves."""
    chords = _chords(notes)
    pitch = median(min(note.pitch for note in chord) for chord in chords)
    return pitch if pitch <= _HIGHEST_BASS and _is_one_voice(chords) and not _is_held(chords) else None


def role_of_notes(notes: Sequence[HeardNote], other_basses: Iterable[float]) -> str:
    """For a channel that is no kit. In doubt it is `OTHER`."""
    pitch, chords = bass_pitch(notes), _chords(notes)
    if pitch is not None and all(pitch - other <= _ABOVE_THE_BASS for other in other_basses):
        return BASS
    if _is_one_voice(chords):
        return LEAD if len(chords) >= 4 else OTHER
    full = [chord for chord in chords if len(chord) >= 3]
    if sum(_is_strum(chord) for chord in full) > len(chords) / 2:
        return GUITAR
    return STRINGS if len(full) >= _MOSTLY * len(chords) and _is_held(chords) else OTHER


def _chords(notes: Sequence[HeardNote]) -> list[list[HeardNote]]:
    chords: list[list[HeardNote]] = []
    for note in notes:
        if chords and note.time_ms - chords[-1][-1].time_ms < _CHORD_MS:
            chords[-1].append(note)
        else:
            chords.append([note])
    return chords


def _is_one_voice(chords: list[list[HeardNote]]) -> bool:
    return sum(len({note.pitch % 12 for note in chord}) == 1 for chord in chords) >= _MOSTLY * len(chords)


def _is_held(chords: list[list[HeardNote]]) -> bool:
    steps = [second[0].beat - first[0].beat for first, second in pairwise(chords)]
    return not steps or median(steps) >= _HELD_BEATS


def _is_strum(chord: list[HeardNote]) -> bool:
    pitches = [note.pitch for note in chord]
    return chord[-1].time_ms - chord[0].time_ms > _STRUM_MS and sorted(pitches) in (pitches, pitches[::-1])
