"""The MIDI systems, and the timing path that drives the engine from them."""
