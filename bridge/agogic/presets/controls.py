"""Macros and bindings to MIDI controllers."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from itertools import pairwise

from agogic.errors import AgogicError, nearest, quoted
from agogic.midi import ALL_SOUND_OFF
from agogic.models.parameters import Kind, Param
from agogic.models.table import lookup, split_part
from agogic.presets.entries import by_name
from agogic.presets.grammar import MAX_BINDINGS, MAX_MACROS, MAX_POINTS, MAX_TARGETS
from agogic.presets.notation import parse_channel, parse_path, split_list, whole
from agogic.presets.preset import BUTTONS, Binding, Macro
from agogic.presets.xmltree import Element

_POSITION = Param("a macro", 0.0, -1e6, 1e6)


def read_macros(root: Element, inherited: Iterable[Macro], parts: Collection[str]) -> tuple[Macro, ...]:
    macros = {macro.name: macro for macro in inherited}
    for name, element in by_name(root, "macro", MAX_MACROS).items():
        macros[name] = _macro(name, element, parts)
    return tuple(macros.values())


def read_bindings(
    root: Element, inherited: Iterable[Binding], parts: Collection[str], macros: Iterable[Macro]
) -> tuple[Binding, ...]:
    """A controller that this file binds loses the bindings that it inherits."""
    elements = root.find_all("bind")
    if len(elements) > MAX_BINDINGS:
        raise elements[MAX_BINDINGS].error(f"more than the limit of {MAX_BINDINGS} <bind> elements")
    as_params = {f"macro/{m.name}": Param(m.name, m.default, m.low, m.high) for m in macros}
    own = [_binding(element, parts, as_params) for element in elements]
    taken = {(binding.controller, binding.channel) for binding in own}
    return (*own, *(binding for binding in inherited if (binding.controller, binding.channel) not in taken))


def _macro(name: str, element: Element, parts: Collection[str]) -> Macro:
    low, high = element.read("low", _POSITION.parse, 0.0), element.read("high", _POSITION.parse, 1.0)
    if low >= high:
        raise element.error("<macro> high must be above low")
    if not 1 <= len(element.children) <= MAX_TARGETS:
        raise element.error(f'<macro> needs from 1 to {MAX_TARGETS} of <target path="..." values="..."/>')
    position = Param(name, min(max(0.0, low), high), low, high)
    targets: dict[str, tuple[tuple[float, float], ...]] = {}
    for target in element.children:
        path = target.require("path", parse_path)
        if path in targets:
            raise target.error(f"this macro already drives {path}")
        targets[path] = _points(target, target.require("path", partial(_number_at, parts)), position)
    default = element.read("default", position.parse, position.default)
    step = element.read("step", Param("step", 0.0, 0, high - low).parse, 0.0)
    return Macro(name, low, high, default, targets, step, " ".join((element.get("help") or "").split()))


def _points(target: Element, param: Param, position: Param) -> tuple[tuple[float, float], ...]:
    values = target.require("values", partial(_numbers, param))
    span, last = position.high - position.low, len(values) - 1
    evenly = [*(position.low + span * index / last for index in range(last)), position.high]
    positions = target.read("at", partial(_numbers, position), evenly)
    if len(positions) != len(values) or any(first >= second for first, second in pairwise(positions)):
        raise target.error("<target> at needs one position for each value, in rising order", "at")
    return tuple(zip(positions, values, strict=True))


def _numbers(param: Param, text: str) -> list[float]:
    words = split_list(text)
    if not 2 <= len(words) <= MAX_POINTS:
        raise AgogicError(f"{quoted(text)} should be 2 to {MAX_POINTS} numbers with spaces between them")
    return [param.parse(word) for word in words]


def _binding(element: Element, parts: Collection[str], macros: Mapping[str, Param]) -> Binding:
    param = element.require("path", partial(_control_at, parts, macros))
    limit = partial(_limit, param)
    return Binding(
        element.require("cc", whole(0, ALL_SOUND_OFF - 1)),
        element.require("path", parse_path),
        element.read("channel", parse_channel, None),
        element.read("low", limit, None),
        element.read("high", limit, None),
    )


def _limit(param: Param, text: str) -> float:
    """A value as its place on the parameter's range: a choice by its index, a length in beats."""
    value = param.parse(text)
    if param.kind is Kind.CHOICE:
        return param.choices.index(value)
    return float(value.in_beats(4) if param.kind is Kind.LENGTH else value)


def _control_at(parts: Collection[str], macros: Mapping[str, Param], text: str) -> Param:
    path = parse_path(text)
    if path in macros:
        return macros[path]
    if path in BUTTONS:
        return Param(path, 0.0, 0, 1)
    if path.startswith("macro/"):
        raise AgogicError(f"there is no {quoted(path)}{nearest(path, macros)}")
    param = _param_at(parts, path)
    if not param.live or param.kind is Kind.TEXT:
        raise AgogicError(f"{path} has no range for a controller to sweep")
    return param


def _number_at(parts: Collection[str], text: str) -> Param:
    param = _param_at(parts, parse_path(text))
    if param.kind not in (Kind.NUMBER, Kind.WHOLE):
        raise AgogicError(f"{quoted(text)} is a {param.kind}, and a macro drives only numbers")
    return param


def _param_at(parts: Collection[str], path: str) -> Param:
    part, _ = split_part(path)
    if part is not None and part not in parts:
        raise AgogicError(f"there is no part {quoted(part)}{nearest(part, parts)}")
    return lookup(path)
