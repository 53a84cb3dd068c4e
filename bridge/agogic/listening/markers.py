"""What a file's key signatures and markers state.

`chord Am` and `key Eb` name the harmony. `section`, `phrase`, `subphrase` and `group` start a phrase of
that size. Any other marker, such as `Chorus`, is a landmark: the bars of a phrase are counted from it.
"""

from bisect import bisect_right
from collections.abc import Mapping
from contextlib import suppress
from enum import IntEnum
from math import inf
from typing import Generic, NamedTuple, TypeVar

from agogic.errors import AgogicError
from agogic.listening.scope import SLACK_BEATS
from agogic.listening.symbols import Chord, Tonality, parse_chord, parse_key
from agogic.music.sheet import Marks, Sheet

T = TypeVar("T")
_LONGEST_TEXT = 40


class Level(IntEnum):
    """The sizes of phrase, numbered as in Director Musices. Each start also starts the smaller ones."""

    SECTION = 4
    PHRASE = 5
    SUBPHRASE = 6
    GROUP = 7


class Dated(Generic[T]):
    """Values that each hold from their beat until the next."""

    def __init__(self, values: Mapping[float, T]) -> None:
        self.beats = sorted(values)
        self.values = [values[beat] for beat in self.beats]

    def at(self, beat: float) -> tuple[T, float, float] | None:
        """The value in force, and the beats at which it starts and ends."""
        index = bisect_right(self.beats, beat + SLACK_BEATS)
        if not index:
            return None
        end_beat = self.beats[index] if index < len(self.beats) else inf
        return self.values[index - 1], self.beats[index - 1], end_beat


class Markers(NamedTuple):
    keys: Dated[Tonality]
    chords: Dated[Chord]
    phrases: Dated[Level]
    landmarks: Dated[str]


def markers_of(sheet: Sheet) -> Markers:
    kept: tuple[Marks, Markers] | None = sheet.memo.get("markers")
    if not kept or kept[0] is not sheet.marks:
        kept = sheet.memo["markers"] = sheet.marks, _read(sheet.marks)
    return kept[1]


def _read(marks: Marks) -> Markers:
    keys = {beat: Tonality(tonic, minor) for beat, tonic, minor in marks.keys}
    chords: dict[float, Chord] = {}
    phrases: dict[float, Level] = {}
    landmarks: dict[float, str] = {}
    for beat, text in marks.markers:
        word, _, rest = text[:_LONGEST_TEXT].replace(":", " ").strip().partition(" ")
        with suppress(AgogicError):  # a name that cannot be read is left to listening
            if word.lower() == "key":
                keys[beat] = parse_key(rest)
            elif word.lower() == "chord":
                chords[beat] = parse_chord(rest)
            elif level := Level.__members__.get(word.upper()):
                phrases[beat] = min(level, phrases.get(beat, level))
            else:
                landmarks[beat] = text
    if set(phrases.values()) == {Level.SECTION}:  # "Section A" is a rehearsal mark, and no phrasing
        landmarks |= dict.fromkeys(phrases, "section")
        phrases = {}
    return Markers(Dated(keys), Dated(chords), Dated(phrases), Dated(landmarks))
