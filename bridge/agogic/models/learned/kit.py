"""Which key plays which drum."""

import re
from typing import NamedTuple

from agogic.errors import AgogicError, nearest, quoted
from agogic.music.keys import parse_keys

# Percussion that a kit lacks goes with the drum that is played most like it.
_GENERAL_MIDI = {
    "kick": (35, 36),
    "snare": (38, 39, 40),
    "stick": (37, 75, 76, 77),
    "closed-hat": (22, 42, 54, 69, 70, 82),
    "pedal-hat": (44,),
    "open-hat": (26, 46),
    "ride": (51, 59),
    "bell": (53, 56, 67, 68),
    "crash": (49, 52, 55, 57),
    "low-tom": (41, 43, 58, 64),
    "mid-tom": (45, 47),  # and every key that is not named
    "high-tom": (48, 50, 60, 62, 65),
}
DRUMS = tuple(_GENERAL_MIDI)

_ENTRY = re.compile(r"([a-z][a-z-]{0,20})\s*=", re.IGNORECASE)
_MAX_TEXT = 2000


class Kit(NamedTuple):
    drums: bytes  # for each key, its place in DRUMS
    text: str

    def __str__(self) -> str:
        return self.text


def read_kit(text: str) -> Kit:
    """General MIDI, with the changes in a text such as `kick=C1 snare=40,41`."""
    if len(text) > _MAX_TEXT:
        raise AgogicError(f"a kit is limited to {_MAX_TEXT} characters")
    drums = bytearray([DRUMS.index("mid-tom")] * 128)
    for drum, keys in enumerate(_GENERAL_MIDI.values()):
        for key in keys:
            drums[key] = drum
    before, *entries = _ENTRY.split(text)
    if before.strip().lower() not in ("", "gm"):
        raise AgogicError(f"{quoted(text)} is not a kit such as gm or 'kick=C1 snare=40,41'")
    for name, listed in zip(entries[::2], entries[1::2], strict=True):
        if name.lower() not in DRUMS:
            raise AgogicError(f"there is no drum {quoted(name)}{nearest(name, DRUMS)}")
        for key in parse_keys(listed.strip(" ,;\t\n")):
            drums[key] = DRUMS.index(name.lower())
    return Kit(bytes(drums), " ".join(text.split()) or "gm")


GENERAL_MIDI = read_kit("gm")
