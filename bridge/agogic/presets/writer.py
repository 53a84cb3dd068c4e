"""A preset as XML that reads back the same."""

import re
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from textwrap import wrap
from typing import TypeVar

from agogic import folders
from agogic.errors import AgogicError
from agogic.models.parameters import Kind, Length, Param, Value
from agogic.models.table import lookup, models, path_of
from agogic.music.keys import format_keys
from agogic.music.metre import MetreMap
from agogic.presets.entries import SONG_START
from agogic.presets.grammar import VERSION
from agogic.presets.library import FACTORY, preset_files
from agogic.presets.notation import format_channels, format_date, format_number
from agogic.presets.preset import Binding, Cue, Date, Macro, Part, Preset
from agogic.presets.reader import AUTOMATIC, XmlPreset

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DRUMS = {None: "auto", True: "on", False: "off"}
_WIDTH = 100

Attributes = Mapping[str, object]  # None is left out
T = TypeVar("T")


def preset_xml(
    preset: Preset, extends: str | None = None, *, base: Preset | None = None, performance: str | None = None
) -> str:
    """The text of a preset file. Given the `base` that `extends` names, it states only what differs."""
    writer = _Writer(XmlPreset(**vars(preset)), XmlPreset(**vars(base or Preset(""))))
    attributes = {"version": VERSION, "extends": extends, "performance": performance}
    return "\n".join(writer.preset(attributes)) + "\n"


def reference(path: Path) -> str:
    """How a user preset names a file: by its name if that finds it, else by its path."""
    if preset_files().get(path.stem.lower()) == path:
        return path.stem
    return FACTORY + path.stem if path.parent == folders.factory_presets() else _file_name(path)


class _Writer:
    def __init__(self, preset: XmlPreset, base: XmlPreset) -> None:
        self._preset, self._base = preset, base

    def preset(self, attributes: Attributes) -> list[str]:
        preset, base = self._preset, self._base
        base_parts = {part.name: part for part in base.parts}
        lines = _about(preset.about)
        if metre := _if_changed(preset.metre, base.metre):
            lines += _meters(metre)
        if preset.keyswitches != base.keyswitches:
            lines += _element("keyswitches", {"keys": format_keys(preset.keyswitches)})
        if preset.mpe_members != base.mpe_members:
            lines += _element("mpe", {"channels": format_channels(preset.mpe_members)})
        lines += self._definitions()
        lines += self._entries(preset, base)
        for part in preset.parts:
            if part != base_parts.get(part.name):
                lines += self._part(part, base_parts.get(part.name) or Part(part.name))
        lines += [line for macro in preset.macros if macro not in base.macros for line in _macro(macro)]
        lines += self._bindings()
        lines += self._links()
        return _element("preset", {**attributes, **self._general(preset, base)}, lines)

    def _definitions(self) -> Iterator[str]:
        for name, defined in _changes(self._preset.definitions, self._base.definitions).items():
            entries = (_element(model, self._attributes(model, values)) for model, values in defined.items())
            yield from _element("define", {"name": name}, [line for entry in entries for line in entry])

    def _part(self, part: Part, base: Part) -> list[str]:
        attributes = {
            "name": part.name,
            "channel": _if_changed(format_channels(part.channels), format_channels(base.channels)),
            "track": _if_changed(part.track, base.track),
            "plays": _if_changed(part.plays, base.plays),
            "preset": _if_changed(_player_of(part), _player_of(base)),
            "keys": _if_changed(format_keys(part.keys), format_keys(base.keys)),
            "drums": _if_changed(_DRUMS[part.drums], _DRUMS[base.drums]),
            "solo": _if_changed(_DRUMS[part.solo], _DRUMS[base.solo]),
        }
        lines = list(self._entries(part, base))
        if (keys := _if_changed(part.keyswitches, base.keyswitches)) is not None:
            lines = _element("keyswitches", {"keys": format_keys(keys)}) + lines
        return _element("part", {**attributes, **self._general(part, base)}, lines)

    def _general(self, scope: Preset | Part, base: Preset | Part) -> Attributes:
        return self._attributes("", _of_model("", _changes(scope.values, base.values)))

    def _entries(self, scope: Preset | Part, base: Preset | Part) -> Iterator[str]:
        values, cues = _changes(scope.values, base.values), _changes(scope.cues, base.cues)
        for path in values:
            lookup(path)  # nothing is dropped in silence
        for model in filter(None, models()):
            if undated := _of_model(model, values):
                yield from _element(model, self._attributes(model, undated))
            for cue in cues.get(model, ()):
                yield from _element(model, {**_dating(cue), **self._attributes(model, cue.values)})

    def _attributes(self, model: str, values: Mapping[str, Value]) -> Attributes:
        return {name: self._format(lookup(path_of(model, name)), value) for name, value in values.items()}

    def _format(self, param: Param, value: Value) -> str:
        if param.kind is Kind.DATA:
            raise AgogicError(f"{param.name} was imported from another format, and a preset cannot state it")
        if param.kind is Kind.FILE:
            return next((_file_name(p) for p, loaded in self._preset.loaded if loaded is value), str(value))
        unit = f" {param.unit}" if param.unit.isalpha() else param.unit
        return param.format(value) + (unit if param.kind in (Kind.NUMBER, Kind.WHOLE) else "")

    def _bindings(self) -> Iterator[str]:
        if self._preset.bindings != self._base.bindings:
            for binding in self._preset.bindings:
                yield from self._binding(binding)

    def _binding(self, binding: Binding) -> list[str]:
        attributes = {"cc": binding.controller, "path": binding.path, "channel": _from_1(binding.channel)}
        limits = {"low": binding.low, "high": binding.high}
        stated = {name: _limit(binding.path, limit) for name, limit in limits.items() if limit is not None}
        return _element("bind", {**attributes, **stated})

    def _links(self) -> Iterator[str]:
        preset = self._preset
        for number, program in sorted(preset.programs.items()):
            attributes = {"preset": _name_of(program), "channel": _from_1(preset.program_channel)}
            yield from _element("program", {"number": number + 1, **attributes})
        if preset.morph_target:
            yield from _element("morph", {"to": _name_of(preset.morph_target)})


def _about(text: str) -> list[str]:
    lines = wrap(" ".join(_escaped(text).split()), _WIDTH, break_long_words=False, break_on_hyphens=False)
    return _element("about", {}, lines) if len(lines) > 1 else [f"<about>{line}</about>" for line in lines]


def _meters(metre: MetreMap) -> Iterator[str]:
    for bar in metre.first_bars:
        pickup = Length(bar.start_beat) if bar.number == 1 and bar.start_beat else None
        attributes = {"from": _if_changed(bar.number, 1), "signature": bar.metre, "pickup": pickup}
        yield from _element("meter", attributes)


def _dating(cue: Cue) -> Attributes:
    start = None if cue.date == SONG_START and cue.until else _date(cue.date)
    until = _date(cue.until) if cue.until else None
    return {"at" if cue.momentary else "from": start, "until": until, "every": cue.every_bars or None}


def _date(date: Date) -> str:
    if date.bar is None:
        raise AgogicError("a marking was imported from another format, and a preset cannot state it")
    return format_date(date)


def _macro(macro: Macro) -> list[str]:
    lines: list[str] = []
    for path, points in macro.targets.items():
        positions, values = (" ".join(map(format_number, column)) for column in zip(*points, strict=True))
        lines += _element("target", {"path": path, "values": values, "at": positions})
    numbers = {"low": macro.low, "high": macro.high, "default": macro.default, "step": macro.step or None}
    attributes = {name: format_number(number) for name, number in numbers.items() if number is not None}
    return _element("macro", {"name": macro.name, **attributes, "help": macro.help or None}, lines)


def _limit(path: str, number: float) -> str:
    if path.startswith("macro/"):
        return format_number(number)
    param = lookup(path)
    return param.format(param.coerce(number))


def _player_of(part: Part) -> str | None:
    return _name_of(part.preset) if part.preset else AUTOMATIC if part.automatic else None


def _name_of(preset: Preset) -> str:
    return reference(preset.sources[0]) if preset.sources else preset.name


def _file_name(path: Path) -> str:
    """From the user's folder if it lies there, so that the folder can move to another machine."""
    path, home = path.absolute(), folders.user_presets()
    return (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()


def _element(tag: str, attributes: Attributes, inside: list[str] | None = None) -> list[str]:
    stated = "".join(
        f' {name}="{_escaped(str(value), quote=True)}"'
        for name, value in attributes.items()
        if value is not None
    )
    if not inside:
        return [f"<{tag}{stated}/>"]
    return [f"<{tag}{stated}>", *(f"  {line}" for line in inside), f"</{tag}>"]


def _escaped(text: str, quote: bool = False) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), quote)


def _of_model(model: str, values: Mapping[str, Value]) -> dict[str, Value]:
    paths = {param.name: path_of(model, param.name) for param in models()[model].params}
    return {name: values[path] for name, path in paths.items() if path in values}


def _changes(new: Mapping[str, T], old: Mapping[str, T]) -> dict[str, T]:
    return {key: value for key, value in new.items() if key not in old or old[key] != value}


def _if_changed(new: T, old: T) -> T | None:
    return None if new == old else new


def _from_1(channel: int | None) -> int | None:
    return None if channel is None else channel + 1
