"""A preset as read, with whatever it extends merged in. Nothing here changes once it is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from agogic.models.parameters import Value
from agogic.music.metre import MetreMap


@dataclass(frozen=True)
class Date:
    """So many of the metre's units into a bar or, with no bar, so many quarter notes into the song."""

    bar: int | None
    offset: float = 0.0

    def beat(self, metre: MetreMap, bars_later: int = 0) -> float:
        if self.bar is None:
            return self.offset
        bar = metre.bar(self.bar + bars_later)
        return bar.start_beat + self.offset * bar.metre.unit_beats


@dataclass(frozen=True)
class Cue:
    """A dated entry: its values lie over the model's undated ones until the next entry, or `until`.

    A momentary one holds only for the notes that start at its date, in place of the entry in force.
    """

    date: Date
    values: Mapping[str, Value]  # by parameter name
    until: Date | None = None
    every_bars: int = 0
    momentary: bool = False


@dataclass(frozen=True)
class Part:
    """Some channels or keys, with values over the preset's. Its cues for a model replace the preset's."""

    name: str
    channels: frozenset[int] = frozenset(range(16))
    keys: range = range(128)
    drums: bool | None = None  # None: channel 10 is drums
    solo: bool = False  # one note at a time on its channel, so that it can be tuned by pitch bend
    keyswitches: frozenset[int] | None = None  # None: the preset's
    values: Mapping[str, Value] = field(default_factory=dict)  # by path
    cues: Mapping[str, tuple[Cue, ...]] = field(default_factory=dict)  # by model
    preset: "Preset | None" = None  # who plays it, in place of the preset that it is in
    automatic: bool = False  # it is played by whoever would have its notes without it
    plays: str = ""  # it takes only the channels that turn out to have this role in the band
    track: str = ""  # it takes the channels of a file's tracks of this name
    by_hand: bool = field(default=False, compare=False)  # it comes from no preset's file


@dataclass(frozen=True)
class Macro:
    """One control, at the path `macro/NAME`, that drives several numbers through break points."""

    name: str
    low: float
    high: float
    default: float
    targets: Mapping[str, tuple[tuple[float, float], ...]]  # path: (control, value) in rising order
    step: float = 0.0
    help: str = ""

    def values_at(self, position: float) -> dict[str, float]:
        return {path: _between(points, position) for path, points in self.targets.items()}


BUTTONS = ("new-take", "revert", "panic", "tap", "start", "stop")


@dataclass(frozen=True)
class Binding:
    """A MIDI controller that sets a parameter or macro, or presses a button, and is not passed on."""

    controller: int
    path: str
    channel: int | None = None  # None: any
    low: float | None = None  # the value at 0; None: the control's own limit
    high: float | None = None  # the value at 127


@dataclass(frozen=True)
class Preset:
    name: str
    about: str = ""
    values: Mapping[str, Value] = field(default_factory=dict)  # by path
    cues: Mapping[str, tuple[Cue, ...]] = field(default_factory=dict)  # by model
    parts: tuple[Part, ...] = ()  # a note belongs to the first that takes it
    metre: MetreMap | None = None
    keyswitches: frozenset[int] = frozenset()
    mpe_members: frozenset[int] = frozenset()  # for senders that do not announce their zone
    macros: tuple[Macro, ...] = ()
    bindings: tuple[Binding, ...] = ()
    programs: Mapping[int, "Preset"] = field(default_factory=dict)  # chosen by program change, from 0
    program_channel: int | None = None  # None: any
    morph_target: "Preset | None" = None
    warnings: tuple[str, ...] = ()  # what was read but cannot apply
    sources: tuple[Path, ...] = ()  # every file it was read from, its own first
    bare: bool = False  # it states a performance note by note, as MPM does: flams are not moved as one


def _between(points: tuple[tuple[float, float], ...], position: float) -> float:
    if position <= points[0][0]:
        return points[0][1]
    for (start, first), (end, second) in pairwise(points):
        if position < end:
            return first + (second - first) * (position - start) / (end - start)
    return points[-1][1]
