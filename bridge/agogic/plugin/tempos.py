"""The steps in the song's tempo that a host has been seen to take."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

MAX_STEPS = 256
_LEAST_STEP = 0.005  # less is part of a ramp, along which a straight line is good enough


class TempoStep(NamedTuple):
    """In ms a beat."""

    before: float
    after: float


class HostTempos:
    """Engine's thread."""

    def __init__(self, steps: Mapping[float, TempoStep]) -> None:
        self.steps = steps  # by beat; replaced, never altered

    def passed(self, first_beat: float, last_beat: float, step_beat: float, step: TempoStep) -> None:
        """Between two beats the song has taken just this step, which may be none."""
        kept = {beat: old for beat, old in self.steps.items() if not first_beat <= beat <= last_beat}
        if abs(step.after / step.before - 1) > _LEAST_STEP:
            kept = (kept if len(kept) < MAX_STEPS else {}) | {step_beat: step}
        self.steps = kept

    def next_after(self, beat: float) -> float:
        return min((later for later in self.steps if later > beat), default=inf)

    def pace_at(self, beat: float, otherwise: float) -> float:
        if earlier := [each for each in self.steps if each <= beat]:
            return self.steps[max(earlier)].after
        return self.steps[min(self.steps)].before if self.steps else otherwise
