"""The key that chooses a sample library's technique."""

import re
from dataclasses import dataclass

from agogic.errors import AgogicError, quoted

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "B": -1, "♭": -1}


@dataclass(frozen=True)
class Keyswitch:
    pitch: int | None = None

    @classmethod
    def read(cls, text: str) -> "Keyswitch":
        """Read a name, where middle C is C4, or a note number, or `none`."""
        word, pitch = text.strip().upper().replace("−", "-"), -1
        if word in ("", "NONE", "OFF"):
            return cls()
        if match := re.fullmatch(r"([A-G])([#♯B♭]?)(-1|[0-9])", word):
            pitch = _NAMES.index(match[1]) + _ACCIDENTALS[match[2]] + 12 * (int(match[3]) + 1)
        elif re.fullmatch(r"[0-9]{1,3}", word):
            pitch = int(word)
        if not 0 <= pitch <= 127:
            raise AgogicError(f"{quoted(text)} is not a key from C-1 to G9 (middle C is C4), or 0 to 127")
        return cls(pitch)

    def __str__(self) -> str:
        return "none" if self.pitch is None else f"{_NAMES[self.pitch % 12]}{self.pitch // 12 - 1}"
