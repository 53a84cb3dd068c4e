"""The table, the style and the status, as the page is told them."""

from collections.abc import Iterable

from agogic.control.drawing import marks_view
from agogic.control.requests import Requests
from agogic.control.state import ControlState
from agogic.live.link import LiveStatus
from agogic.models.parameters import Kind, Param, Value
from agogic.models.table import models, path_of

View = dict[str, object]


def table_view() -> list[View]:
    return [
        {
            "name": name,
            "group": model.group,
            "help": (model.__doc__ or "").strip().partition("\n")[0],
            "params": [_param_view(path_of(name, p.name), p) for p in model.params if p.live],
        }
        for name, model in models().items()
    ]


def style_view(state: ControlState) -> View:
    preset = state.style.preset
    macros = {f"macro/{macro.name}": macro for macro in preset.macros}
    bindings = [(binding, True) for binding in state.learned] + [(b, False) for b in preset.bindings]
    return {
        "about": " ".join(preset.about.split()),
        "warnings": preset.warnings,
        "parts": [part.name for part in preset.parts],
        "dated": {"": list(preset.cues)} | {p.name: [*preset.cues, *p.cues] for p in preset.parts},
        "marks": marks_view(preset),
        "cast": bool(state.casts),
        "drawn": bool(state.drawn),
        "macros": [_param_view(path, state.params[path]) | {"step": m.step} for path, m in macros.items()],
        "bindings": [{"path": b.path, "controller": b.controller, "learned": own} for b, own in bindings],
    }


def values_view(requests: Requests, names: Iterable[str], sparse: bool = False) -> View:
    """If `sparse`, the parts' values are left out where they are the default: a band has thousands."""
    state = requests.state
    values: View = {}
    for name in names:
        if name in state.params:
            param, value = state.params[name], state.value(name)
            if not (sparse and name.startswith("part/") and value == param.default):
                values[name] = _shown(param, value)
        elif len(arguments := requests.read(name)) == 1:
            values[name] = arguments[0]
    return {"values": values, "live": list(state.style.live)}


def status_view(status: LiveStatus, ignored: int, delay_ms: float) -> View:
    engine, health = status
    remarks = {
        health.fault: health.fault,
        "Overloaded: notes are passing unchanged": health.overloaded,
        "Tempo curve compressed to fit --lookahead and --max-late": engine.squeezed,
        "Following a known part": engine.knows_part,
        f"Notes dropped: {engine.dropped}": engine.dropped,
        f"Notes passed unchanged for want of time: {engine.unperformed}": engine.unperformed,
        f"Dropouts: {health.dropouts}": health.dropouts,
        f"OSC messages ignored: {ignored}": ignored,
    }
    return {
        "outputMs": engine.time_ms + delay_ms,  # when this position is heard
        "clock": engine.clock,
        "bpm": engine.bpm,
        "bar": engine.bar,
        "beat": engine.beat,
        "notesIn": engine.notes_in,
        "sounding": engine.sounding,
        "late": health.late_events,
        "remarks": [text for text, applies in remarks.items() if applies],
    }


def _param_view(path: str, param: Param) -> View:
    return {
        "path": path,
        "name": param.name,
        "kind": param.kind,
        "default": _shown(param, param.default),
        "low": param.low,
        "high": param.high,
        "unit": param.unit,
        "help": param.help,
        "choices": param.choices,
        "perPart": param.per_part,
    }


def _shown(param: Param, value: Value) -> object:
    return param.format(value) if param.kind in (Kind.LENGTH, Kind.TEXT) else value
