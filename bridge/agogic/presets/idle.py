"""Warnings for what is valid in a preset, but would silently do nothing."""

from collections.abc import Iterator, Mapping

from agogic.errors import quoted
from agogic.models.table import path_of
from agogic.presets.entries import by_name, date_order, model_elements, read_cue
from agogic.presets.grammar import DATING, written_models
from agogic.presets.notation import parse_path
from agogic.presets.preset import Part, Preset
from agogic.presets.xmltree import Element

MAX_WARNINGS = 20  # for one file

_CURVES = ("tempo", "loudness")


def idle_settings(root: Element, preset: Preset, morphs: bool) -> list[str]:
    own_parts = by_name(root, "part")
    drivers = {path: macro.name for macro in preset.macros for path in macro.targets}
    warnings = list(_shadowed(preset.parts, own_parts))
    for prefix, scope in (("", root), *((f"part/{name}/", part) for name, part in own_parts.items())):
        warnings += _in_scope(scope, prefix, drivers)
        warnings += _ill_dated(scope, preset)
    for bind in () if morphs else root.find_all("bind"):
        if bind.require("path", parse_path) == "morph":
            warnings.append(f'{bind.where}: morph leads nowhere without <morph to="PRESET"/>')
    return warnings[:MAX_WARNINGS]


def _ill_dated(scope: Element, preset: Preset) -> Iterator[str]:
    dated = {e: read_cue(e, {}) for e in model_elements(scope) if DATING.keys() & e.attributes}
    earlier: dict[object, Element] = {}
    for entry, cue in dated.items():
        if hidden := earlier.get(key := (entry.tag, cue.date, cue.every_bars, cue.momentary)):
            yield f"{hidden.where}: <{entry.tag}> is hidden by that at the same place on line {entry.line}"
        earlier[key] = entry
    for model in _CURVES:
        lasting = {e: cue for e, cue in dated.items() if e.tag == model and not cue.momentary}
        endless = []
        if model not in preset.cues and not any(model in part.cues for part in preset.parts):
            endless = scope.find_all(model)
        elif lasting and not any(cue.every_bars for cue in lasting.values()):
            last = max(lasting, key=lambda entry: date_order(lasting[entry].date))
            endless = [] if lasting[last].until else [last]
        for entry in endless:
            if entry.attributes.keys() & {"change", "to"}:
                yield f'{entry.where}: <{model}> has no time to change in; end it with until="BAR"'


def _in_scope(scope: Element, prefix: str, drivers: Mapping[str, str]) -> Iterator[str]:
    if scope.text:
        yield f"{scope.where}: the loose text {quoted(scope.text)} in <{scope.tag}> is ignored"
    undated = [e for e in model_elements(scope) if not DATING.keys() & e.attributes]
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
    if first.plays not in ("", second.plays) or second.track:
        return False
    return first.channels >= second.channels and set(first.keys) >= set(second.keys)
