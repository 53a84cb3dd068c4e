"""A layout for TouchOSC."""

from collections.abc import Iterable, Sequence
from math import ceil
from typing import Any
from uuid import NAMESPACE_OID, uuid5

import py2tosc as tosc
from py2tosc import ui

from agogic.models.parameters import Kind, Param
from scripts.generate import surface
from scripts.generate.surface import Control

_SCREEN = (0, 0, 1280, 800)
_GAP = 8
_FEWEST_ROWS = 7  # so that a short page does not blow its faders up
_PLAIN, _PRESET, _ALERT = "#3fa7d6", "#59cd90", "#ee6352"
_BARE: dict[str, Any] = {"background": False, "outline": False}


def layout() -> str:
    return document().dumps(validate=True)


def document() -> tosc.Document:
    pages = [_play(), *(_page(heading, controls) for heading, controls in surface.pages().items())]
    for page in pages:
        page.set("interactive", False).set("outline", False)
    pager = ui.pager(*pages, name="pages", text_size_on=12, text_size_off=12)
    made = tosc.Document(ui.stack(pager, name="agogic", frame=_SCREEN, color="#000000")).resolve()
    for number, node in enumerate(made.walk()):
        node.id = str(uuid5(NAMESPACE_OID, f"agogic {number}"))  # random ones would differ at every run
    return made


def _play() -> tosc.Control:
    names = surface.factory_names()
    presets = [_word_button(surface.PRESET, name, _PRESET) for name in names]
    played = [*map(_tall, surface.FADERS), _pad(), *map(_tall, surface.LESSER_FADERS)]
    widths = [*(1.5 for _ in surface.FADERS), 4, *(1 for _ in surface.LESSER_FADERS)]
    return ui.column(
        ui.row(_readout(surface.PRESET, 24), _readout(surface.ERROR, 12), sizes=(1, 4), **_BARE),
        _tiles(presets, surface.PRESET_COLUMNS),
        ui.row(*played, sizes=widths, gap=_GAP, **_BARE),
        ui.row(*map(_button, surface.BUTTONS), gap=_GAP, **_BARE),
        sizes=(1, 3, 11, 2),
        gap=_GAP,
        pad=_GAP,
        name="Play",
    )


def _page(heading: str, controls: Sequence[Control]) -> tosc.Control:
    rows = max(ceil(len(controls) / surface.COLUMNS), _FEWEST_ROWS)
    return ui.tiles(
        *map(_cell, controls), columns=surface.COLUMNS, rows=rows, gap=_GAP, pad=_GAP, name=heading
    )


def _cell(control: Control) -> tosc.Control:
    param = control.param
    if param is None or param.kind is Kind.SWITCH:
        return _button(control)
    if param.kind is Kind.CHOICE:
        body = ui.stack(_radio(control, param), _readout(control, 14), **_BARE)
    elif param.kind is Kind.LENGTH:
        body = ui.row(*(_word_button(control, text, _PLAIN) for text in surface.lengths(param)), **_BARE)
    else:
        body = _fader(control, param, tosc.Orientation.EAST)
    return ui.column(_label(control.caption, 12), body, sizes=(1, 2), **_BARE)


def _tall(control: Control) -> tosc.Control:
    assert control.param
    return _titled(control, _fader(control, control.param, tosc.Orientation.NORTH))


def _fader(control: Control, param: Param, orientation: tosc.Orientation) -> tosc.Control:
    return tosc.fader(
        name=control.name,
        color=_PLAIN,
        orientation=orientation,
        centered=param.low == -param.high,
        grid=False,
        values=[_resting("x", param, 100 if control.springs else 0), tosc.Value("touch")],
        messages=[ui.osc(control.address, args=[_scaled("x", param)])],
    )


def _pad() -> tosc.Control:
    axes = dict(zip("xy", surface.PAD_AXES, strict=True))
    message = ui.osc(
        surface.PAD.address,
        args=[_scaled(axis, param) for axis, param in axes.items()],
        triggers=[tosc.Trigger(axis) for axis in axes],
    )
    values = [*(_resting(axis, param) for axis, param in axes.items()), tosc.Value("touch")]
    return _titled(
        surface.PAD, tosc.xy(name=surface.PAD.name, color=_PLAIN, values=values, messages=[message])
    )


def _radio(control: Control, param: Param) -> tosc.Control:
    """Sends the choice's index. The reply is its word, which only a label can take."""
    message = ui.osc(control.address, args=[ui.value(conversion="INTEGER")], receive=False)
    return tosc.radio(name=control.name, color=_PLAIN, steps=len(param.choices), messages=[message])


def _button(control: Control) -> tosc.Control:
    latches = control.param is not None
    button = tosc.button(
        name=control.name,
        color=_ALERT if control.name == "panic" else _PLAIN,
        button_type=tosc.ButtonType.TOGGLE_PRESS if latches else tosc.ButtonType.MOMENTARY,
        messages=[ui.osc(control.address, on="ANY" if latches else "RISE", receive=latches)],
    )
    return ui.stack(button, _label(control.caption, 16), **_BARE)


def _word_button(control: Control, word: str, color: str) -> tosc.Control:
    message = ui.osc(control.address, args=[ui.const(word)], on="RISE", receive=False)
    button = tosc.button(name=f"{control.name} {word}", color=color, messages=[message])
    return ui.stack(button, _label(word, 16 if control is surface.PRESET else 11), **_BARE)


def _readout(control: Control, size: int) -> tosc.Control:
    label = _label("", size)
    word = ui.value("text", conversion="STRING")
    label.messages.append(ui.osc(control.address, args=[word], var="text", send=False))
    return label


def _titled(control: Control, body: tosc.Control) -> tosc.Control:
    return ui.column(_label(control.caption, 16), body, sizes=(1, 12), **_BARE)


def _tiles(controls: Iterable[tosc.Control], columns: int) -> tosc.Control:
    return ui.tiles(*controls, columns=columns, gap=_GAP, **_BARE)


def _label(text: str, size: int) -> tosc.Control:
    return tosc.label(text_size=size, values=[tosc.Value("text", default=text), tosc.Value("touch")], **_BARE)


def _scaled(key: str, param: Param) -> tosc.Partial:
    return ui.value(key, scale=(param.low, param.high))


def _resting(key: str, param: Param, pull: int = 0) -> tosc.Value:
    return tosc.Value(key, default=(param.default - param.low) / (param.high - param.low), default_pull=pull)
