"""A drum loop as a take: reading the sound, finding its strokes, and checking its tempo."""
