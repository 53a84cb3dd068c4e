"""How remarkable a note is over its chord, and a chord in its key: Sundberg's melodic and harmonic charge."""

from agogic.listening.symbols import DIMINISHED, MAJOR, MINOR, Chord, Tonality

_MELODIC = (0, 6.5, 2, 4.5, 4, 2.5, 6, 1, 5.5, 3, 3.5, 5)  # by semitones above the root
_HARMONIC = {  # by semitones from the key note to the root
    MAJOR: (0, 7, 4, 3.5, 6, 3, 7.5, 1.5, 4, 6, 3.5, 7),
    MINOR: (0.3, 8, 2.5, 7, 3, 3.5, 7, 2, 6.5, 1.5, 6, 5.5),
    DIMINISHED: (5,) * 12,
}


def melodic_charge(pitch: int, chord: Chord | None) -> float:
    return _MELODIC[(pitch - chord.root) % 12] if chord else 0.0


def harmonic_charge(chord: Chord, key: Tonality) -> float:
    degree = (chord.root - key.tonic) % 12
    if chord.shape in _HARMONIC:
        return _HARMONIC[chord.shape][degree]
    root, third, fifth = (_MELODIC[(degree + step) % 12] for step in chord.shape[:3])
    return max(root + 2 * third / 3 + fifth / 3 - 3, 0.0)
