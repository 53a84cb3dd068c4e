"""What each model alone does to a score, as columns of numbers. The score is listened to only once."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from agogic.engine.shaping.swing import swung
from agogic.listening.scope import all_onsets
from agogic.models.base import Model, Release, Touch
from agogic.models.rules.rule import Rule
from agogic.models.rules.sync import drums_allow
from agogic.music.metre import MetreMap
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset, Sheet
from agogic.style.model_use import ModelUse
from agogic.style.part_style import Hooks, PartStyle
from agogic.takes.curves import Array
from agogic.takes.terms import FACTORS, NOT_PROPORTIONAL

# The factor of a rule that scales each column. `stretch_ms` and `closing_ms` are by onset, the rest by note.
_SCALED_BY = {
    "level_db": "amp",
    "steps": "amp",
    "start_ms": "dur",
    "move_ms": "dur",
    "finish_ms": "dur",
    "stretch_ms": "dur",
    "closing_ms": "dur",
    "end_ms": "duroff",
    "start_beats": "",
    "end_beats": "",
}


@dataclass
class Effect:
    """Columns by name. One that is missing is all 0."""

    columns: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array | float:
        return self.columns.get(name, 0.0)

    def add(self, name: str, column: Array) -> None:
        self.columns[name] = self[name] + column


class Effects:
    """For one sheet, which has one tempo and is heard in one scope."""

    def __init__(self, sheet: Sheet, metre: MetreMap, style: PartStyle) -> None:
        self.onsets = list(all_onsets(sheet))
        self.notes = [note for onset in self.onsets for note in sorted(onset.notes, key=_by_player)]
        self._chords = [list(chord) for _, chord in groupby(self.notes, lambda n: (n.onset, n.player))]
        self._tops = [max(o.notes, key=lambda note: (not note.drum, note.pitch)) for o in self.onsets]
        self._metre = metre
        self._kept: dict[Hashable, Mapping[str, Array]] = {}
        self.allowed = np.array([drums_allow(top.onset, self._scene(style, top)) for top in self._tops])

    def of(self, style: PartStyle) -> Effect:
        """The sum over its models. `held_db` and `held_steps` are the part whose mean the engine holds."""
        total, leading = Effect(), style.use_of("sync").undated.lead
        for use in style.active:
            weights, unit = _in_proportion(use)
            timed = bool(Hooks([use]).stretch)
            key = use.model.name, timed and leading, *sorted(unit.stated.items())
            if key not in self._kept:
                self._kept[key] = self._measure(unit, style)
            for name, column in self._kept[key].items():
                column = column * weights.get("k", 1.0) * weights.get(_SCALED_BY[name], 1.0)
                total.add(name, column)
                if name in ("level_db", "steps") and use.model.keeps_level(use.undated):
                    total.add(f"held_{name}", column)
        return total

    def _scene(self, style: PartStyle, note: Note) -> Scene:
        return style.scene(note.player, note.drum, self._metre)

    def _measure(self, use: ModelUse, style: PartStyle) -> dict[str, Array]:
        model, settings, hooks = use.model, use.undated, Hooks([use])
        scenes = {(n.player, n.drum): self._scene(style, n) for n in (chord[0] for chord in self._chords)}

        def scene(note: Note) -> Scene | None:
            return None if note.drum and model.needs.pitch else scenes[note.player, note.drum]

        found: dict[str, Sequence[float]] = {}
        if hooks.strike:
            touches = []
            for chord in self._chords:
                touches += (struck := [Touch(note, note.velocity) for note in chord])
                if heard := scene(chord[0]):
                    model.strike(struck, settings, heard)
            found["level_db"] = [touch.level_db for touch in touches]
            found["steps"] = [touch.velocity - touch.note.velocity for touch in touches]
            found["start_ms"] = [touch.delay_ms for touch in touches]
            found["move_ms"] = [touch.move_ms for touch in touches]
        if hooks.release:
            found["end_ms"] = [_later_ms(model.release, n, settings, scene(n)) for n in self.notes]
        if hooks.finish:
            last = [note for note in self.notes if note.onset is self.onsets[-1]]
            held = [_later_ms(model.finish, note, settings, scene(note)) for note in last]
            found["finish_ms"] = [0.0] * (len(self.notes) - len(last)) + held
        for name in ("stretch_ms",) * bool(hooks.stretch) + ("closing_ms",) * bool(hooks.closing):
            asked = ((top.onset, scene(top)) for top in self._tops[:-1])
            found[name] = [0.0, *(getattr(model, name)(o, settings, s) if s else 0.0 for o, s in asked)]
        if hooks.warps:
            any_scene = next(iter(scenes.values()))
            for name, is_end in (("start_beats", False), ("end_beats", True)):
                places = [(note.onset, (note.length_beats or 0.0) * is_end) for note in self.notes]
                moves = {
                    p: _warp_beats(model, *p, is_end, settings, any_scene) for p in dict.fromkeys(places)
                }
                found[name] = [moves[place] for place in places]
        return {name: np.array(column, float) for name, column in found.items() if any(column)}


def _by_player(note: Note) -> tuple[int, int]:
    return note.player, note.pitch


def _in_proportion(use: ModelUse) -> tuple[dict[str, float], ModelUse]:
    """Most rules act in proportion to k and their factors, so they are measured once, with those at 1."""
    if not isinstance(use.model, Rule) or use.model.name in NOT_PROPORTIONAL:
        return {}, use
    names = [param.name for param in use.model.params if param.name in ("k", *FACTORS)]
    weights = {name: getattr(use.undated, name) for name in names}
    return weights, ModelUse(use.model, {**use.stated, **dict.fromkeys(names, 1.0)})


def _later_ms(
    hook: Callable[[Release, Settings, Scene], None], note: Note, settings: Settings, scene: Scene | None
) -> float:
    release = Release(Touch(note, note.velocity), note.length_beats or 0.0)
    if scene:
        hook(release, settings, scene)
    return release.delay_ms


def _warp_beats(
    model: Model, near: Onset, later_beats: float, is_end: bool, settings: Settings, scene: Scene
) -> float:
    written = beat = near.beat + later_beats
    if swing := model.swing(written, near.ms_per_beat, settings, scene):
        beat = swung(written, swing, scene.metre.bar_at(written), near, is_end)
    return model.bend(beat, settings, scene) - written
