"""Rows of numbers, one for each step of a bar, as a drum machine shows them."""

from collections.abc import Iterable
from functools import partial

from agogic.errors import AgogicError, quoted
from agogic.models.layers.frames import frame_at
from agogic.models.parameters import Kind, Length, Param, parse_number
from agogic.music.scene import Scene, Settings

MAX_STEPS = 768
_ON_STEP_BEATS = 0.01


class Steps(tuple[float, ...]):
    """A row of values, whose `str` is how a preset spells it."""

    __slots__ = ()

    def __new__(cls, values: Iterable[float] = ()) -> "Steps":
        return super().__new__(cls, values)

    def __str__(self) -> str:
        return " ".join(f"{value + 0.0:.6g}" for value in self)

    def position(self, beat: float, step_beats: float, settings: Settings, scene: Scene) -> float:
        """How many steps into the row `beat` lies."""
        frame = frame_at(beat, Length(len(self) * step_beats), settings, scene.metre)
        return max(beat - frame.start_beat, 0.0) / step_beats

    def on_step(self, beat: float, step_beats: float, settings: Settings, scene: Scene) -> float | None:
        """The value of the step at `beat`, or None between steps."""
        if not self:
            return None
        position = self.position(beat, step_beats, settings, scene)
        index = round(position)
        return self[index % len(self)] if abs(position - index) * step_beats < _ON_STEP_BEATS else None

    def between_steps(self, beat: float, step_beats: float, settings: Settings, scene: Scene) -> float:
        """The value at `beat` on straight lines from step to step."""
        index, share = divmod(self.position(beat, step_beats, settings, scene), 1)
        here, following = self[int(index) % len(self)], self[int(index + 1) % len(self)]
        return here + (following - here) * share


def steps(name: str, low: float, high: float, unit: str, help: str) -> Param:
    """A parameter that is a row of numbers. Bars (`|`) may set groups apart, and mean nothing."""
    return Param(name, Steps(), low, high, unit, help, Kind.TEXT, read=partial(_read, low, high, unit))


def _read(low: float, high: float, unit: str, text: str) -> Steps:
    words = text.replace("|", " ").replace(";", " ").split(None, 2 * MAX_STEPS)
    words = [word.rstrip(",") for word in words if word.lower() not in (unit.lower(), ",")]
    if len(words) > MAX_STEPS:
        raise AgogicError(f"more than the limit of {MAX_STEPS} steps")
    values = Steps(parse_number(word, unit) for word in words)
    for word, value in zip(words, values, strict=True):
        if not low <= value <= high:
            span = f"{low:g} to {high:g} {unit}".strip()
            raise AgogicError(f"{quoted(word)} is out of range: a step goes from {span}")
    return values
