"""The bundled pieces, strictly quantised and with one velocity for each hand.

A voice is bars between `|`. A note is a letter, perhaps `#`, and an octave (middle C is c4); `+` joins a
chord and `r` is a rest. Each lasts an eighth, and one more for every `-` after it.
"""

from collections.abc import Iterator

from agogic.files.smf import END_OF_TRACK, META, TIME_SIGNATURE, Event, MidiFile, tempo_event
from agogic.midi import NOTE_OFF, NOTE_ON

_TICKS_PER_EIGHTH = 240
_MELODY_VELOCITY, _BASS_VELOCITY = 76, 60

# Christian Petzold (1677-1733), from the Notebook for Anna Magdalena Bach, BWV Anh. 114. Public domain.
# Without repeats and ornaments, and with a bar's breath before it comes round again.
_MINUET_OPENING = """
    d5- g4 a4 b4 c5 | d5- g4- g4- | e5- c5 d5 e5 f#5 | g5- g4- g4- | c5- d5 c5 b4 a4 | b4- c5 b4 a4 g4 |
"""
_MINUET_MELODY = f"""
    {_MINUET_OPENING} f#4- g4 a4 b4 g4 | a4----- |
    {_MINUET_OPENING} a4- b4 a4 g4 f#4 | g4----- |
    b5- g5 a5 b5 g5      | a5- d5 e5 f#5 d5 | g5- e5 f#5 g5 d5 | c#5- b4 c#5 a4- |
    a4 b4 c#5 d5 e5 f#5  | g5- f#5- e5-     | f#5- a4- c#5-    | d5----- |
    d5- g4 f#4 g4-       | e5- g4 f#4 g4-   | d5- c5- b4-      | a4 g4 f#4 g4 a4- |
    d4 e4 f#4 g4 a4 b4   | c5- b4- a4-      | b4 d5 g4- f#4-   | b3+d4+g4----- | r-----
"""
_MINUET_BASS = """
    g3+b3+d4--- a3-      | b3-----          | c4-----          | b3----- |
    a3-----              | g3-----          | d4- b3- g3-      | d4- d3 c4 b3 a3 |
    b3--- a3-            | g3- b3- g3-      | c4-----          | b3- c4 b3 a3 g3 |
    a3--- f#3-           | g3--- b3-        | c4- d4- d3-      | g3--- g2- |
    g3-----              | f#3-----         | e3- g3- e3-      | a3--- a2- |
    a3-----              | b3- d4- c#4-     | d4- f#3- a3-     | d4- d3- c4- |
    b3--- b3-            | c4--- c4-        | b3- a3- g3-      | d4--- r- |
    d3-----              | e3- g3- f#3-     | g3- b2- d3-      | g3- d3- g2-
"""
_MINUET_TENOR = "r----- |" * 24 + "r- d4--- | r- e4--- | r----- | r----- | r--- f#3-"

# Written for the listening study: even eighths, mostly by step, which is where inequality belongs.
_PHRASE_MELODY = """
    c5 d5 e5 f5 g5 f5 e5 d5 | e5 f5 g5 a5 g5 f5 e5 d5 | c5 b4 a4 b4 c5 d5 e5 f5 | e5 d5 c5 b4 c5- r-
"""
_PHRASE_BASS = "c3--- b2--- | c3--- g2--- | a2--- f2--- | g2--- c3- r-"


def minuet() -> tuple[str, MidiFile]:
    return "Petzold's Minuet in G", _piece(3, 120, _MINUET_MELODY, _MINUET_TENOR, _MINUET_BASS)


def study_phrase() -> tuple[str, MidiFile]:
    return "a phrase in even eighths", _piece(4, 120, _PHRASE_MELODY, _PHRASE_BASS)


def _piece(quarters_in_bar: int, bpm: float, melody: str, *accompaniment: str) -> MidiFile:
    heading = [
        Event(0, bytes((META, TIME_SIGNATURE, quarters_in_bar, 2, 24, 8))),
        tempo_event(0, 60_000 / bpm),
    ]
    notes = list(_voice(melody, _MELODY_VELOCITY))
    notes += [event for voice in accompaniment for event in _voice(voice, _BASS_VELOCITY)]
    notes.sort()  # on one tick, releases come first
    end = Event(sum(map(_ticks, _words(melody))), END_OF_TRACK)
    return MidiFile(0, 2 * _TICKS_PER_EIGHTH, [[*heading, *notes, end]])


def _voice(text: str, velocity: int) -> Iterator[Event]:
    tick = 0
    for word in _words(text):
        end = tick + _ticks(word)
        for name in word.rstrip("-").split("+"):
            if name != "r":
                pitch = 12 * (int(name[-1]) + 1) + "c d ef g a b".index(name[0]) + name.count("#")
                yield Event(tick, bytes((NOTE_ON, pitch, velocity)))
                yield Event(end, bytes((NOTE_OFF, pitch, 64)))
        tick = end


def _words(voice: str) -> list[str]:
    return voice.replace("|", " ").split()


def _ticks(word: str) -> int:
    return _TICKS_PER_EIGHTH * (1 + word.count("-"))
