"""What a player hears in a sheet without being told: voices, rests, harmony, groups and phrases.

Everything is worked out on demand, from what is known so far, and is cached on the sheet. A `scene`
brings in what the preset states; without one, only the notes and the file's own marks count.

Means and phrases come from the whole piece where `sheet.known_beat` is infinite. Otherwise nothing here
looks back more than two bars, so that playing from the middle soon sounds like playing from the top.
"""

from agogic.listening.harmony import Harmony, chord_at, harmony_at, key_at
from agogic.listening.lines import ENSEMBLE, OWN, PART, TUNE, Line, LineEvent
from agogic.listening.ornaments import Ornament, ornament_of
from agogic.listening.phrases import Level, Phrase, phrase_at, phrases_of
from agogic.listening.punctuation import comma_after, comma_weight
from agogic.listening.symbols import Chord, Tonality
from agogic.listening.voices import Voice, texture_at, voice_of

__all__ = [
    "ENSEMBLE",
    "OWN",
    "PART",
    "TUNE",
    "Chord",
    "Harmony",
    "Level",
    "Line",
    "LineEvent",
    "Ornament",
    "Phrase",
    "Tonality",
    "Voice",
    "chord_at",
    "comma_after",
    "comma_weight",
    "harmony_at",
    "key_at",
    "ornament_of",
    "phrase_at",
    "phrases_of",
    "texture_at",
    "voice_of",
]
