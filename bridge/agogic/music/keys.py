"""Keys by name, and sets of keys or channels as people write them."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from agogic.errors import AgogicError, quoted

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "B": -1, "♭": -1}
_KEY = r"[a-g][#b]?-?[0-9]|[0-9]{1,3}"
_PLAIN_SIGNS = str.maketrans("–—−♯♭", "---#b")


@dataclass(frozen=True)
class Keyswitch:
    """The key that chooses a sample library's technique."""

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


def parse_keys(text: str) -> frozenset[int]:
    """Read `C0-B0, F#7` or `12-23`. Middle C is C4, or 60."""
    return parse_set(text, _KEY, _parse_key, "C1-B2 or 24-47")


def parse_key_range(text: str) -> range:
    keys = parse_keys(text)
    if not keys or len(keys) != max(keys) - min(keys) + 1:
        raise AgogicError(f"{quoted(text)} should be one unbroken range, such as C1-B2")
    return range(min(keys), max(keys) + 1)


def format_keys(keys: Collection[int]) -> str:
    return format_set(keys, lambda key: str(Keyswitch(key)))


def _parse_key(word: str) -> int:
    return Keyswitch.read(word).pitch or 0


def parse_set(text: str, pattern: str, parse: Callable[[str], int], example: str) -> frozenset[int]:
    words = re.sub(" ?- ?", "-", " ".join(text.lower().translate(_PLAIN_SIGNS).split()))
    members: set[int] = set()
    for item in () if words == "none" else re.split("[ ,;]+", words, maxsplit=128):
        if not (match := re.fullmatch(f"({pattern})(?:-({pattern}))?", item)):
            raise AgogicError(f"{quoted(text)} should be like {example}")
        first, last = parse(match[1]), parse(match[2] or match[1])
        if first > last:
            raise AgogicError(f"{quoted(item)} should go from low to high")
        members.update(range(first, last + 1))
    return frozenset(members)


def format_set(members: Collection[int], spell: Callable[[int], str]) -> str:
    firsts = [member for member in sorted(members) if member - 1 not in members]
    lasts = [member for member in sorted(members) if member + 1 not in members]
    runs = (spell(a) if a == b else f"{spell(a)}-{spell(b)}" for a, b in zip(firsts, lasts, strict=True))
    return " ".join(runs) or "none"
