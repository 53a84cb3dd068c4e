"""Plain musical facts: notes, chords, bars and tempo. A *beat* is always a quarter note."""
