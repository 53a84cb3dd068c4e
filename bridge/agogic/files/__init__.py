"""MIDI files: reading, writing and rendering."""
