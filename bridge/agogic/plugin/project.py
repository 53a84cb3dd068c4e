"""One instance's presets as its project has them, which need not be as this computer has them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from agogic.control.saved_state import SavedState
from agogic.errors import AgogicError
from agogic.plugin.packing import PackedPreset, pack, unpack
from agogic.presets.library import is_path, load_preset
from agogic.presets.preset import Preset

_MAX_CHARACTERS = 4 << 20  # of the presets that are not playing


class _Copy(NamedTuple):
    name: str
    morph_name: str
    preset: Preset


class _Local(NamedTuple):
    packed: PackedPreset
    preset: Preset
    stamps: Mapping[Path, object]


class ProjectPresets:
    """Session's thread, but `reference` is for the engine's too.

    Where the user's own file equals the project's, that is played, so that edits are heard and kept.
    """

    def __init__(self, packed: Mapping[str, PackedPreset], folder: Path) -> None:
        self.packed = dict(packed)  # the one played last comes last
        self._folder = folder
        self._locals: dict[str, _Local] = {}
        self._copies: dict[str, _Copy] = {}  # by path
        self._paths = {name: self._unpack(name, "") for name in packed if not self._is_here(name)}

    def reference(self, name: str) -> str:
        """What to load for a name."""
        return self._paths.get(name, name)

    def for_instance(self, saved: SavedState) -> SavedState:
        """From the project's terms into this computer's."""
        name, morph_name = saved.preset, saved.morph_target
        casts = tuple(replace(cast, preset=self.reference(cast.preset)) for cast in saved.casts)
        saved = replace(saved, casts=casts)
        if morph_name in self._paths:
            saved = replace(saved, preset=self._unpack(name, morph_name), morph_target="")
        else:
            saved = replace(saved, preset=self.reference(name))
        copy = self._copies.get(saved.preset)
        return replace(saved, playing=copy.preset.name) if copy and saved.playing == name else saved

    def for_project(self, saved: SavedState) -> tuple[SavedState, Preset]:
        """The other way, packing what is being played. Also the preset that sounds."""
        copy = self._copies.get(saved.preset)
        preset = copy.preset if copy else self._read_or_none(saved.preset)
        if not preset or saved.playing not in _family(preset):  # another has been chosen on the page
            copy, preset = None, self._read(saved.playing).preset
        name = copy.name if copy else preset.name
        if not copy:
            self._keep(name)
        if saved.morph_target:
            self._keep(saved.morph_target)
        in_project = replace(
            saved,
            preset=name,
            playing=name if saved.playing == preset.name else saved.playing,
            morph_target=saved.morph_target or (copy.morph_name if copy else ""),
            casts=tuple(replace(cast, preset=self._kept_name(cast.preset)) for cast in saved.casts),
        )
        self._trim((name, in_project.morph_target, *(cast.preset for cast in in_project.casts)))
        return in_project, _family(preset)[saved.playing]

    def _is_here(self, name: str) -> bool:
        return self._read_or_none(name) is not None and self._locals[name].packed == self.packed[name]

    def _unpack(self, name: str, morph_name: str) -> str:
        path = str(unpack(name, self.packed[name], self.packed.get(morph_name), self._folder))
        self._copies[path] = _Copy(name, morph_name, load_preset(path))
        return path

    def _kept_name(self, reference: str) -> str:
        if reference in self._copies:
            return self._copies[reference].name
        if reference and not is_path(reference):
            self._keep(reference)
        return reference

    def _keep(self, name: str) -> None:
        self._paths.pop(name, None)
        packed = self._read(name).packed
        if self.packed.get(name) != packed:
            self.packed = {other: old for other, old in self.packed.items() if other != name} | {name: packed}

    def _trim(self, needed: tuple[str, ...]) -> None:
        spare = [name for name in self.packed if name not in needed]
        while sum(self.packed[name].size for name in spare) > _MAX_CHARACTERS:
            dropped = spare.pop(0)
            self.packed = {name: packed for name, packed in self.packed.items() if name != dropped}

    def _read_or_none(self, name: str) -> Preset | None:
        try:
            return self._read(name).preset
        except AgogicError:
            return None

    def _read(self, name: str) -> _Local:
        """As it is now or, if it has been broken or removed, as it was: the instance plays on with that."""
        old = self._locals.get(name)
        if old and all(_stamp(path) == stamp for path, stamp in old.stamps.items()):
            return old
        try:
            packed, preset, paths = pack(name)
            self._locals[name] = _Local(packed, preset, {path: _stamp(path) for path in paths})
        except AgogicError:
            if not old:
                raise
            self._locals[name] = old._replace(stamps={path: _stamp(path) for path in old.stamps})
        return self._locals[name]


def _family(preset: Preset) -> dict[str, Preset]:
    return {each.name: each for each in (*preset.programs.values(), preset)}


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
