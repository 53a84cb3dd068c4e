"""The immutable values that cross between the engine's thread and the others."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from agogic.models.parameters import Value
from agogic.presets.preset import Binding

if TYPE_CHECKING:
    from agogic.engine.style import Style


@dataclass(frozen=True)
class SetValue:
    """Glide a parameter, or `macro/NAME`, to a value that has been checked. Also a report of the same."""

    path: str
    value: Value


@dataclass(frozen=True)
class SetValues:
    """Several different parameters, in order, at the cost of one."""

    moves: tuple[SetValue, ...]


@dataclass(frozen=True)
class SetStyle:
    """Change to a style. Its live values replace all those set before."""

    style: "Style"


@dataclass(frozen=True)
class Learn:
    """Bind the next controller that moves to `path`; None stops waiting."""

    path: str | None


@dataclass(frozen=True)
class SetBindings:
    """Replace the learned bindings, which come before the preset's. Also the report after learning."""

    bindings: tuple[Binding, ...]


@dataclass(frozen=True)
class Transport:
    """In lead: move to `bar` if it is given, then start or stop if `running` is given."""

    running: bool | None = None
    bar: float | None = None


@dataclass(frozen=True)
class Tap:
    """In lead: a beat tapped at this reading of any steady clock."""

    time_ms: float


@dataclass(frozen=True)
class Panic:
    """Drop what is waiting and silence every channel."""


@dataclass(frozen=True)
class PresetChosen:
    """A program change chose this preset."""

    name: str


@dataclass(frozen=True)
class Pressed:
    """A bound controller pressed this button."""

    button: str
    time_ms: float


@dataclass(frozen=True)
class Notice:
    """Something to tell the user, once."""

    text: str


Command = SetValue | SetValues | SetStyle | Learn | SetBindings | Transport | Tap | Panic
Report = SetValue | SetBindings | PresetChosen | Pressed | Notice


class Played(NamedTuple):
    """A note as written and as played, both in output time. Traced when it starts and again when it ends."""

    number: int  # the same in both traces
    channel: int
    pitch: int
    beat: float
    written_ms: float
    written_end_ms: float | None
    written_velocity: int
    played_ms: float
    played_end_ms: float | None
    played_velocity: int


class Status(NamedTuple):
    time_ms: float
    clock: str
    bpm: float
    bar: int | None  # None while the position is unknown
    beat: float  # within the bar, from 1, in the metre's units
    notes_in: int
    notes_out: int
    sounding: int
    dropped: int  # note-ons that were stale, or found the queue full
    unperformed: int  # notes passed unchanged for want of time
    reports_lost: int
    drift_ms: float
    squeezed: bool  # a limit is compressing the tempo curve
    knows_part: bool  # the score or the rehearsal matches what is coming in
