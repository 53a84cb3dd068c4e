"""Noticing keyswitches for which no range has been set."""

from agogic.engine.records import MidiNote

_LOW, _HIGH = 35, 96  # sample libraries keep their switches at or beyond these keys
_FAR, _NEAR = 17, 12  # semitones from the music, out there and elsewhere
_SHORT_MS = 130.0


def looks_like_keyswitch(note: MidiNote, chord: list[MidiNote]) -> bool:
    """Whether it comes first on its channel, and stands apart from the rest in pitch."""
    pitch = note.message[1]
    others = [each for each in chord if each.source is note.source and each is not note]
    if not others or others[0].number < note.number or (note.written and note.written.drum):
        return False
    pitches = [each.message[1] for each in others]
    distance = max(min(pitches) - pitch, pitch - max(pitches))
    if not _LOW < pitch < _HIGH:
        return distance >= _FAR
    return distance >= _NEAR and is_short(note) and not any(map(is_short, others))


def is_short(note: MidiNote) -> bool:
    return note.end is not None and note.end.start_ms - note.start_ms < _SHORT_MS
