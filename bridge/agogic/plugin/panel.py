"""Keeps the host's knobs and an instance's values in step, in both directions."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from agogic.daemon.instance import Instance
from agogic.engine.commands import Automate, SetStyle, SetValue, SetValues
from agogic.errors import AgogicError
from agogic.models.parameters import Value
from agogic.plugin.knobs import PRESET, PRESET_SLOTS, daemon_knobs, listed
from agogic.plugin.project import ProjectPresets
from agogic.presets.library import is_path
from agogic.style.style import KEPT, Style


class Turn(NamedTuple):
    """A knob that the host should move, unless it has been moved from `old` meanwhile."""

    knob: int
    old: float
    new: float


class Panel:
    """`turn` is for the engine's thread, and the rest for the session's. The lock is held for a few steps."""

    def __init__(self, instance: Instance, presets: ProjectPresets, names: Iterable[str]) -> None:
        self.names = listed(names)
        self._instance, self._presets = instance, presets
        self._lock = Lock()
        self._positions = [knob.position(knob.default) for knob in daemon_knobs()]  # as the host has them
        self._turned_ms: dict[int, float] = {}  # when it last moved each

    def assume(self, name: str, style: Style) -> None:
        """The host's knobs were saved together with these."""
        self._positions = self._positions_for(name, style)

    def turn(self, time_ms: float, positions: Mapping[int, float]) -> None:
        knobs = daemon_knobs()
        with self._lock:
            moved = [at for at, new in positions.items() if not knobs[at].same(new, self._positions[at])]
            for at in moved:
                self._positions[at], self._turned_ms[at] = positions[at], time_ms
        values = self._values(moved)
        if PRESET in moved:
            values = self._choose(time_ms, int(knobs[PRESET].value(positions[PRESET]))) | values
        if values:
            moves = tuple(SetValue(*move) for move in values.items())
            self._instance.link.send(Automate(time_ms, SetValues(moves)))

    def settled(self, known_ms: float) -> dict[int, float | None]:
        """The knobs whose last move the engine has made, each with the time of that. Ask before `follow`."""
        times_ms, done_ms = dict(self._turned_ms), known_ms - self._instance.setup.delay_ms
        knobs = range(len(daemon_knobs()))
        return {at: times_ms.get(at) for at in knobs if at not in times_ms or times_ms[at] <= done_ms}

    def follow(self, name: str, style: Style, settled: Mapping[int, float | None]) -> list[Turn]:
        """What the host must be told, since the page, OSC, a controller or the preset has moved it."""
        wanted, turns = self._positions_for(name, style), []
        with self._lock:
            for at, turned_ms in settled.items():
                old = self._positions[at]
                if self._turned_ms.get(at) == turned_ms and not daemon_knobs()[at].same(old, wanted[at]):
                    self._positions[at] = wanted[at]
                    turns.append(Turn(at, old, wanted[at]))
        return turns

    def list_new_presets(self) -> None:
        self.names = listed(self.names)

    def _positions_for(self, name: str, style: Style) -> list[float]:
        lower = [each.lower() for each in self.names]
        if name.lower() not in lower:
            self.names = [*self.names[: PRESET_SLOTS - 1], name]
        slot = lower.index(name.lower()) if name.lower() in lower else len(self.names) - 1
        return [knob.position(style.value(knob.path) if knob.path else slot) for knob in daemon_knobs()]

    def _values(self, places: Iterable[int]) -> dict[str, Value]:
        knobs = daemon_knobs()
        return {knobs[at].path: knobs[at].value(self._positions[at]) for at in places if at != PRESET}

    def _choose(self, time_ms: float, slot: int) -> dict[str, Value]:
        """Knobs that have been moved stay, or a pass would depend on where it began. Returns their values.

        This waits while control reads the file, as a bounce must have the change at its place.
        """
        control, link, names = self._instance.control, self._instance.link, self.names
        if slot >= len(names):
            return {}
        saved, paths = control.saved(), {*KEPT, *(knob.path for knob in daemon_knobs())}
        under_way = [
            at for at, ms in self._turned_ms.items() if ms >= time_ms - self._instance.setup.delay_ms
        ]
        kept = {path: value for path, value in saved.values.items() if path in paths}
        kept |= self._values(under_way)
        reference = self._presets.reference(names[slot])
        playing = Path(reference).stem if is_path(reference) else reference
        try:
            control.restore(replace(saved, preset=reference, playing=playing, values=kept, morph_target=""))
        except AgogicError as error:
            link.notify(str(error))
            return {}
        for command in link.commands():
            link.send(Automate(time_ms, command) if isinstance(command, SetStyle) else command)
        return kept
