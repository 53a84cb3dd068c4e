"""Keeping the present settings as a user preset."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from agogic import folders
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import Value
from agogic.models.table import split_part
from agogic.presets.casting import is_song_wide
from agogic.presets.library import FACTORY, Loader, files_in
from agogic.presets.preset import Macro, Part, Preset
from agogic.presets.reader import XmlPreset
from agogic.presets.writer import preset_xml, reference

_GESTURES = ("bypass", "push", "player")  # they belong to a moment or an instance, and not to a preset
_WINDOWS_DEVICES = r"con|prn|aux|nul|com[0-9]|lpt[0-9]"


class PresetExistsError(AgogicError):
    """Saving would replace one of the user's presets."""


def save_preset(
    name: str,
    preset: Preset,
    live: Mapping[str, Value] | None = None,
    *,
    overwrite: bool = False,
    performance: str | None = None,
) -> Path:
    """Write `preset`, with the live values in it, to the user's folder and nowhere else.

    The file extends the factory preset or MPM file that `preset` rests on, and states all the rest itself:
    it depends on none of the user's XML presets, so it can replace any of them.
    """
    path = _free_path(check_name(name), overwrite)
    base, performance = _foundation(preset, performance)
    extends = None
    if base:
        source = base.sources[0]
        extends = FACTORY + source.stem if isinstance(base, XmlPreset) else reference(source)
    text = preset_xml(with_values(preset, live or {}), extends, base=base, performance=performance)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AgogicError(f"cannot make {path.parent}: {error.strerror}") from None
    write_atomically(path, text.encode())
    return path


def check_name(name: str) -> str:
    """A name that is a plain file name on every system."""
    name = name.strip()
    if not re.fullmatch(r"\w[\w ()+-]{0,59}", name):
        raise AgogicError(
            f"{quoted(name)} is not a preset name: use up to 60 letters, digits, spaces and hyphens"
        )
    if re.fullmatch(_WINDOWS_DEVICES, name, re.IGNORECASE):
        raise AgogicError(f"{quoted(name)} cannot be a file's name on Windows; choose another")
    return name


def with_values(preset: Preset, live: Mapping[str, Value]) -> Preset:
    """`preset` with live values as its own, and its macros starting where they now stand."""
    by_part: dict[str | None, dict[str, Value]] = {}
    for path, value in live.items():
        part, rest = split_part(path)
        if rest not in _GESTURES and not rest.startswith("macro/"):
            by_part.setdefault(part, {})[rest] = value

    def values_of(part: Part) -> dict[str, Value]:
        """A live value reaches a part that has a player of its own, and a preset's value may not."""
        shared = by_part.get(None, {}) if part.preset else {}
        reaching = {path: value for path, value in shared.items() if not is_song_wide(path)}
        return {**reaching, **part.values, **by_part.get(part.name, {})}

    return replace(
        preset,
        values={**preset.values, **by_part.get(None, {})},
        parts=tuple(replace(part, values=values_of(part)) for part in preset.parts),
        macros=tuple(_where_it_stands(macro, live) for macro in preset.macros),
    )


def _where_it_stands(macro: Macro, live: Mapping[str, Value]) -> Macro:
    """A target that was set after its macro last moved gains a break point, so that it sounds the same."""
    position, targets = macro.default, dict(macro.targets)
    overruled: dict[str, float] = {}
    for path, value in live.items():
        if path == f"macro/{macro.name}":
            position, overruled = value, {}
        elif path in targets:
            overruled[path] = value
    for path, value in overruled.items():
        targets[path] = tuple(sorted((dict(targets[path]) | {position: value}).items()))
    return replace(macro, default=position, targets=targets)


def _free_path(name: str, overwrite: bool) -> Path:
    existing = files_in(folders.user_presets()).get(name.lower())
    path = existing or folders.user_presets() / f"{name}.xml"
    if path.is_symlink():  # writing through it would change a file outside the folder
        raise AgogicError(f"{path} is a link to another file; choose another name")
    if existing is None:
        if path.exists():
            raise AgogicError(f"{path} is in the way; choose another name")
        return path
    if existing.suffix.lower() != ".xml":
        raise AgogicError(f"{quoted(name)} is the name of an MPM file; choose another")
    if not overwrite:
        raise PresetExistsError(f"you already have a preset called {quoted(existing.stem)}")
    return existing


def _foundation(preset: Preset, performance: str | None) -> tuple[Preset | None, str | None]:
    """The nearest of `preset` and its ancestors that is a factory preset or an import."""
    base: Preset | None = preset
    while isinstance(base, XmlPreset) and base.sources[0].parent != folders.factory_presets():
        performance, base = base.performance, base.parent
    if not base or not base.sources:
        return None, None
    # As its file has it: `preset` may have gained bindings, or a host's metre.
    if isinstance(base, XmlPreset):
        return Loader().read(base.sources[0]), None
    return replace(base, bindings=(), keyswitches=frozenset(), mpe_members=frozenset()), performance
