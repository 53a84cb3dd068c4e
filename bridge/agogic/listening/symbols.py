"""Keys and chords, and their names."""

import re
from typing import NamedTuple

from agogic.errors import AgogicError, quoted

MAJOR, MINOR, DIMINISHED = (0, 4, 7), (0, 3, 7), (0, 3, 6)
_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
_MODES = {"": False, "maj": False, "major": False, "m": True, "min": True, "minor": True}
_SHAPES = {  # the first name of a shape is the one shown
    **{name: MINOR if minor else MAJOR for name, minor in _MODES.items()},
    "dim": DIMINISHED,
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "6": (*MAJOR, 9),
    "m6": (*MINOR, 9),
    "7": (*MAJOR, 10),
    "maj7": (*MAJOR, 11),
    "m7": (*MINOR, 10),
    "m7b5": (*DIMINISHED, 10),
    "dim7": (*DIMINISHED, 9),
}


class Tonality(NamedTuple):
    tonic: int  # C is 0
    minor: bool

    def __str__(self) -> str:
        return f"{_NAMES[self.tonic]} {'minor' if self.minor else 'major'}"


class Chord(NamedTuple):
    root: int  # C is 0
    shape: tuple[int, ...]  # semitones above the root

    def __str__(self) -> str:
        return _NAMES[self.root] + next(name for name, shape in _SHAPES.items() if shape == self.shape)


def parse_key(text: str) -> Tonality:
    """Read `Eb`, `F# minor` or `Am`."""
    tonic, mode = _split(text)
    if tonic is None or mode not in _MODES:
        raise AgogicError(f"{quoted(text)} is not a key such as C, Eb major or F# minor")
    return Tonality(tonic, _MODES[mode])


def parse_chord(text: str) -> Chord:
    """Read `C`, `F#m` or `Bb7`. A bass note after a slash changes nothing."""
    root, shape = _split(text.partition("/")[0])
    if root is None or shape not in _SHAPES:
        raise AgogicError(f"{quoted(text)} is not a chord such as C, F#m, Bb7, Ddim, Am7, Fmaj7 or Gsus4")
    return Chord(root, _SHAPES[shape])


def _split(text: str) -> tuple[int | None, str]:
    match = re.fullmatch(r"([a-g])([#♯b♭]?)(.*)", "".join(text.replace("M7", "maj7").split()).lower())
    if not match:
        return None, ""
    return (_NAMES.index(match[1].upper()) + _ACCIDENTALS[match[2]]) % 12, match[3]
