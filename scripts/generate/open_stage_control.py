"""A session file for Open Stage Control."""

import json
from collections.abc import Iterable, Sequence

from agogic.control.addresses import PREFIX
from agogic.models.parameters import Kind, Param
from scripts.generate import surface
from scripts.generate.surface import Control

Widget = dict[str, object]

_VERSION = "1.30.3"  # without one, every legacy conversion is applied
_SHORT = {  # for tabs whose names would be clipped on a tablet
    "Articulation rules": "Artic. rules",
    "Ensemble rules": "Ens. rules",
    "Learned performers": "Learned",
    "Phrasing rules": "Phrasing",
}


def session() -> str:
    tabs = [_tab("Play", _play())]
    tabs += [_tab(heading, _rows(heading, controls)) for heading, controls in surface.pages().items()]
    # Without `bypass` it would send the number of each tab that is chosen. A script sends all the same.
    root = {"type": "root", "id": "root", "bypass": True, "onCreate": f"send('{PREFIX}state')", "tabs": tabs}
    return json.dumps({"type": "session", "version": _VERSION, "content": root}, indent=1) + "\n"


def _play() -> list[Widget]:
    names = surface.factory_names()
    columns = {"layout": "grid", "gridTemplate": surface.PRESET_COLUMNS}
    presets = _widget("switch", surface.PRESET, values=names, height=110, expand=False, **columns)
    x, y = map(_range, surface.PAD_AXES)
    pad = _widget(
        "xy", surface.PAD, rangeX=x, rangeY=y, default=[0, 0], decimals=4, doubleTap=True, width=400
    )
    played = [*map(_control, surface.FADERS), pad, *map(_control, surface.LESSER_FADERS)]
    return [
        presets,
        _row("played", played, expand=True),
        _row("buttons", map(_control, surface.BUTTONS), height=80),
        {"type": "text", "id": "error", "address": surface.ERROR.address, "height": 40},
    ]


def _rows(heading: str, controls: Sequence[Control]) -> list[Widget]:
    starts = range(0, len(controls), surface.COLUMNS)
    rows = ([_control(control, flat=True) for control in controls[i : i + surface.COLUMNS]] for i in starts)
    return [_row(f"{heading} {number}", row, height=90) for number, row in enumerate(rows, 1)]


def _control(control: Control, flat: bool = False) -> Widget:
    param = control.param
    if param is None:
        return _widget("button", control, mode="tap")
    if param.kind is Kind.SWITCH:
        return _widget("button", control, mode="toggle")
    if param.kind is Kind.CHOICE:
        return _widget("menu", control, values=list(param.choices), default=param.default)
    if param.kind is Kind.LENGTH:
        return _widget("menu", control, values=surface.lengths(param), default=param.default.in_beats(4))
    return _widget(
        "fader",
        control,
        range=_range(param),
        default=param.default,
        origin=param.default if param.low < 0 else param.low,
        decimals=0 if param.kind is Kind.WHOLE else 4,
        horizontal=flat,
        doubleTap=True,
        spring=control.springs,
    )


def _widget(kind: str, control: Control, **properties: object) -> Widget:
    shown = f"{control.caption}: @{{this}}" if kind == "fader" else control.caption  # with its value
    caption = {"label" if kind == "button" else "html": shown}
    identity = {"type": kind, "id": control.name.replace("/", "_"), "address": control.address}
    return {**identity, **caption, "expand": True, **properties}


def _range(param: Param) -> dict[str, float]:
    return {"min": param.low, "max": param.high}


def _row(name: str, widgets: Iterable[Widget], **size: object) -> Widget:
    return {"type": "panel", "id": _id("row", name), "layout": "horizontal", **size, "widgets": list(widgets)}


def _tab(name: str, widgets: list[Widget]) -> Widget:
    return {
        "type": "tab",
        "id": _id("tab", name),
        "label": _SHORT.get(name, name),
        "layout": "vertical",
        "widgets": widgets,
    }


def _id(kind: str, name: str) -> str:
    return "_".join((kind, *name.lower().split()))
