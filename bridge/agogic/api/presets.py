"""Presets and parameters, for a program."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path

from agogic.choices import parse_casts, parse_values
from agogic.errors import AgogicError, quoted
from agogic.models import table
from agogic.models.parameters import Param
from agogic.presets import library
from agogic.presets.casting import cast_preset
from agogic.presets.preset import Preset
from agogic.style.style import Style

PresetLike = str | PathLike[str] | Preset
Parts = Mapping[str | int, str | PathLike[str]]  # channels or a track's name: who plays them


def load_preset(name_or_path: str | PathLike[str], performance: str | None = None) -> Preset:
    """A factory or user preset by name, or any preset or MPM file. `performance` chooses within MPM."""
    if isinstance(name_or_path, PathLike):
        name_or_path = str(Path(fspath(name_or_path)).absolute())
    if not isinstance(name_or_path, str):
        raise AgogicError(f"a preset is a name or a path, not {quoted(name_or_path)}")
    return library.load_preset(name_or_path, performance)


def parameters() -> dict[str, Param]:
    """All that `values` and `Humanizer.set` take, by path."""
    return {path: param for path, param in table.parameters().items() if param.live}


def style_of(
    preset: PresetLike, values: Mapping[str, object] | None, seed: int | None, parts: Parts | None = None
) -> Style:
    casts = parse_casts(f"{who}={player}" for who, player in (parts or {}).items())
    style = Style(cast_preset(preset if isinstance(preset, Preset) else load_preset(preset), casts))
    stated = dict(values or {}) | ({} if seed is None else {"seed": seed})
    return style.with_values(parse_values(stated.items(), style)) if stated else style
