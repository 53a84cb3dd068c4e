"""The immutable values that other threads hand to the engine."""

from dataclasses import dataclass

from agogic.models.parameters import Value
from agogic.presets.preset import Binding
from agogic.style.style import Style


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

    style: Style


@dataclass(frozen=True)
class Automate:
    """A host's automation: with no glide, for just the notes stamped from `time_ms` on. Send in order."""

    time_ms: float
    change: SetValues | SetStyle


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
class Reset:
    """Drop what is waiting, release what sounds, and forget the music so far. The style stays."""


Command = SetValue | SetValues | SetStyle | Automate | Learn | SetBindings | Transport | Tap | Panic | Reset
