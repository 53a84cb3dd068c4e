"""The preset format's own elements. The models' elements come from the parameter table."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from agogic.models.base import Model
from agogic.models.general import Change, Velocity
from agogic.models.parameters import Kind, Param
from agogic.models.table import models
from agogic.music.roles import ROLES
from agogic.presets.xmltree import Element

VERSION = 1
MAX_ENTRIES = 20_000  # elements in one preset file
MAX_PARTS = 64
MAX_MACROS = 32
MAX_POINTS = 128  # in one macro target
MAX_TARGETS = 64  # in one macro
MAX_BINDINGS = 256


class Form(NamedTuple):
    help: str
    attributes: Mapping[str, str]  # name: help
    required: tuple[str, ...] = ()
    children: tuple[str, ...] = ()
    holds_models: bool = False  # an element for each model
    holds_general: bool = False  # an attribute for each general parameter


FORMS = {
    "preset": Form(
        "A way of playing",
        {
            "version": "The format's version",
            "extends": "The preset to start from: a name, or a path from this file",
            "performance": "Which performance, if it extends an MPM file",
        },
        children=(
            "about",
            "meter",
            "keyswitches",
            "mpe",
            "define",
            "part",
            "macro",
            "bind",
            "program",
            "morph",
        ),
        holds_models=True,
        holds_general=True,
    ),
    "about": Form("What the preset is for; the first sentence is shown in lists", {}),
    "meter": Form(
        "A time signature",
        {
            "signature": "Such as 3/4, 6/8 or 2+2+3/8",
            "from": "Its first bar; bar 1 if left out",
            "pickup": "The length before bar 1, such as 1/4",
        },
        ("signature",),
    ),
    "keyswitches": Form(
        "Keys that switch articulations and are left alone", {"keys": "Such as C0-B0, or none"}, ("keys",)
    ),
    "mpe": Form(
        "An MPE zone, for senders that do not announce theirs",
        {"channels": "The member channels, such as 2-16, or none"},
        ("channels",),
    ),
    "define": Form(
        "Settings with a name, to use elsewhere", {"name": "Its name"}, ("name",), holds_models=True
    ),
    "part": Form(
        "Some channels or keys, with settings of their own",
        {
            "name": "Its name, as in part/NAME/amount",
            "channel": "Such as 2, or 1-4 7; all if left out",
            "keys": "One range, such as C1-B2; all if left out",
            "track": "In a file: the channels of the tracks with this name",
            "plays": f"Only the channels that turn out to be one of: {', '.join(ROLES)}",
            "preset": "Who plays it: a preset's name or path, or auto for whoever would without this part",
            "drums": "on, off, or auto: channel 10 is drums",
            "solo": "on if its channel plays one note at a time and may be tuned by pitch bend",
        },
        ("name",),
        ("keyswitches",),
        holds_models=True,
        holds_general=True,
    ),
    "macro": Form(
        "One control that drives several parameters",
        {
            "name": "Its name, as in macro/NAME",
            "low": "The lowest position; 0 if left out",
            "high": "The highest position; 1 if left out",
            "default": "Where it starts; as near to 0 as it goes if left out",
            "step": "The size of its steps; smooth if left out",
            "help": "One line about it",
        },
        ("name",),
        ("target",),
    ),
    "target": Form(
        "A parameter that the macro drives",
        {
            "path": "Such as rubato/intensity",
            "values": "Its values from the lowest position to the highest",
            "at": "The position for each value; evenly spaced if left out",
        },
        ("path", "values"),
    ),
    "bind": Form(
        "A MIDI controller that sets a parameter or macro",
        {
            "cc": "The controller's number, 0 to 119",
            "path": "Such as amount or macro/NAME",
            "channel": "1 to 16; any if left out",
            "low": "The value at 0; the lowest if left out",
            "high": "The value at 127; the highest if left out",
        },
        ("cc", "path"),
    ),
    "program": Form(
        "A program change that chooses a preset",
        {
            "number": "1 to 128",
            "preset": "A name, or a path from this file",
            "channel": "1 to 16, the same for all programs; any if left out",
        },
        ("number", "preset"),
    ),
    "morph": Form("Where the morph control leads", {"to": "A name, or a path from this file"}, ("to",)),
}

USE = {"use": "Start from the settings of this definition"}
DATING = {
    "from": "Lasts from this bar, or bar:beat",
    "until": "Ends at this bar, or bar:beat",
    "at": "Only for the notes that start at this bar, or bar:beat",
    "every": "Repeats after this many bars",
}


@cache
def written_params(model: Model) -> Mapping[str, Param]:
    """The model's parameters that a preset can state, by attribute."""
    return {param.name: param for param in model.params if param.kind is not Kind.DATA}


@cache
def written_models() -> Mapping[str, Model]:
    """The models that have an element, by tag."""
    return {name: model for name, model in models().items() if name and written_params(model)}


def datable(model: Model) -> bool:
    """Not those that set up other models, or the engine: that is done once for the whole song."""
    return type(model).steer is Model.steer and not isinstance(model, Change | Velocity)


def check_form(element: Element) -> None:
    """Refuse names that do not belong in this element or, models apart, in any inside it."""
    form = FORMS[element.tag]
    element.allow(
        [*form.attributes, *(written_params(models()[""]) if form.holds_general else ())],
        dict.fromkeys([*form.children, *(written_models() if form.holds_models else ())]),
    )
    for child in element.children:
        if child.tag in FORMS:
            check_form(child)
        if child.text and child.tag != "about" and not child.children:
            raise child.error(f'<{child.tag}> holds no text; write its settings as name="value"')
