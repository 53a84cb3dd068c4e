"""Noticing keyswitches for which no range has been set."""

from agogic.engine.records import InputChannel, MidiNote

_LOW, _HIGH = 35, 96  # most sample libraries keep their switches at or beyond these keys
_FAR, _NEAR = 17, 12  # semitones from the music, out there and elsewhere
_SHORT_MS = 130.0


class KeyswitchGuess:
    """Engine's thread."""

    def __init__(self) -> None:
        self._last: dict[InputChannel, tuple[MidiNote, MidiNote]] = {}  # a candidate, and a note beside it

    def looks_like_one(self, note: MidiNote, chord: list[MidiNote]) -> bool:
        """Whether it comes first on its channel, and stands apart from the rest in pitch and length."""
        pitch = note.message[1]
        others = [each for each in chord if each.source is note.source and each is not note]
        if not others or others[0].number < note.number or (note.written and note.written.drum):
            return False
        pitches = [each.message[1] for each in others]
        distance = max(min(pitches) - pitch, pitch - max(pitches))
        if not _LOW < pitch < _HIGH:
            return distance >= _FAR
        if distance < _NEAR:
            return False
        this = note, others[0]
        last, self._last[note.source] = self._last.get(note.source, this), this
        judged, beside = this if note.end else last  # live, its own length is not known yet
        return is_short(judged) and not is_short(beside)


def is_short(note: MidiNote) -> bool:
    return note.end is not None and note.end.start_ms - note.start_ms < _SHORT_MS
