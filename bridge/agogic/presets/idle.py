"""Warnings for what is valid in a preset, but would silently do nothing."""

from collections.abc import Iterator, Mapping

from agogic.errors import quoted
from agogic.models.table import path_of
from agogic.presets.entries import by_name
from agogic.presets.grammar import DATING, FORMS, written_models
from agogic.presets.preset import Macro, Part
from agogic.presets.xmltree import Element

MAX_WARNINGS = 20  # for one file


def idle_settings(root: Element, parts: tuple[Part, ...], macros: tuple[Macro, ...]) -> list[str]:
    own_parts = by_name(root, "part")
    drivers = {path: macro.name for macro in macros for path in macro.targets}
    warnings = list(_shadowed(parts, own_parts))
    for prefix, scope in (("", root), *((f"part/{name}/", part) for name, part in own_parts.items())):
        warnings += _in_scope(scope, prefix, drivers)
    return warnings[:MAX_WARNINGS]


def _in_scope(scope: Element, prefix: str, drivers: Mapping[str, str]) -> Iterator[str]:
    if scope.text:
        yield f"{scope.where}: the loose text {quoted(scope.text)} in <{scope.tag}> is ignored"
    undated = [e for e in scope.children if e.tag not in FORMS and not DATING.keys() & e.attributes]
    for model, entry in (("", scope), *((entry.tag, entry) for entry in undated)):
        if model and not entry.attributes:
            main = written_models()[model].params[0].name
            yield f'{entry.where}: <{model}> does nothing without a value, such as {main}="..."'
        for path in (prefix + path_of(model, name) for name in entry.attributes):
            if path in drivers:
                yield f"{entry.where}: {path} has no effect here: the macro '{drivers[path]}' sets it"


def _shadowed(parts: tuple[Part, ...], own: Mapping[str, Element]) -> Iterator[str]:
    for index, part in enumerate(parts):
        if part.name in own and (taker := next((p for p in parts[:index] if _covers(p, part)), None)):
            yield f"{own[part.name].where}: part '{part.name}' gets no notes: '{taker.name}' takes them first"


def _covers(first: Part, second: Part) -> bool:
    return first.channels >= second.channels and set(first.keys) >= set(second.keys)
