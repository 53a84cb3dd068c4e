"""The immutable values that come back from the engine."""

from dataclasses import dataclass
from typing import NamedTuple

from agogic.engine.commands import SetBindings, SetValue


@dataclass(frozen=True)
class PresetChosen:
    """A program change chose this preset."""

    name: str


@dataclass(frozen=True)
class RoleChosen:
    """A preset that casts by itself has decided what a channel is."""

    channel: int
    role: str


@dataclass(frozen=True)
class Pressed:
    """A bound controller pressed this button."""

    button: str
    time_ms: float


@dataclass(frozen=True)
class Notice:
    """Something to tell the user, once."""

    text: str


@dataclass(frozen=True)
class Phrased:
    """A comma, a phrase's end, or the tempo or loudness, which will sound at this time."""

    name: str
    value: float
    time_ms: float


Report = Phrased | SetValue | SetBindings | PresetChosen | RoleChosen | Pressed | Notice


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
