"""Matching a measured position to the grid point that was meant."""

from math import floor

STEPS_PER_BEAT = 48  # holds both 64ths and triplet 32nds

# These limits lie between the ticks of the usual file resolutions, and between audio frames, so that a note
# measured through a port falls on the same side of them as it does in its file.
_EXACT_STEPS, _NEAR_STEPS, _ROUND_UP = 0.2207, 1.4207, 0.5307


def snap(beat: float) -> float:
    """The grid point for `beat`: a sixteenth or triplet eighth if one is near, else the nearest step."""
    steps = beat * STEPS_PER_BEAT
    step = floor(steps + _ROUND_UP)
    if step % 12 and not (abs(steps - step) < _EXACT_STEPS and (step % 3 == 0 or step % 4 == 0)):
        for size in (12, 16):
            coarse = round(steps / size) * size
            if abs(steps - coarse) < _NEAR_STEPS:
                return coarse / STEPS_PER_BEAT
    return step / STEPS_PER_BEAT
