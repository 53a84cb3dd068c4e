"""What the control-surface layouts show, whichever program draws them."""

from typing import NamedTuple

from agogic import folders
from agogic.control.addresses import EMOTION_PATHS, PREFIX
from agogic.models.parameters import Kind, Param, parse_length
from agogic.models.table import lookup, path_of
from agogic.presets.library import files_in
from scripts.generate.table import groups

COLUMNS = 6  # of a page of parameters
PRESET_COLUMNS = 9
_AMOUNTS = {"Timing": "timing-amount", "Dynamics": "dynamics-amount", "Articulation": "length-amount"}


class Control(NamedTuple):
    name: str  # its address, without the prefix
    caption: str
    param: Param | None = None  # None for a button

    @property
    def address(self) -> str:
        return PREFIX + self.name

    @property
    def springs(self) -> bool:
        return self.name == "push"


def _of(path: str, caption: str = "") -> Control:
    param = lookup(path)
    unit = f" ({param.unit})" if param.unit else ""
    return Control(path, caption or path.replace("/", " ") + unit, param)


PRESET = Control("preset", "Preset")
ERROR = Control("error", "Error")
FADERS = (_of("amount", "Amount"), _of("push", "Push"))
PAD = Control("emotion", "Emotion: activity across, valence up")
PAD_AXES = tuple(map(lookup, EMOTION_PATHS))
LESSER_FADERS = (_of("variation", "Variation"), _of("morph", "Morph"))
BUTTONS = (
    _of("bypass", "Bypass"),
    Control("panic", "Panic"),
    Control("new-take", "New take"),
    Control("revert", "Revert"),
    Control("state", "Refresh"),
    Control("tap", "Tap (lead)"),
    Control("start", "Start (lead)"),
    Control("stop", "Stop (lead)"),
)


def factory_names() -> list[str]:
    return sorted(files_in(folders.factory_presets()))


def pages() -> dict[str, list[Control]]:
    """After the first page, one for each group, with every parameter that a finger can set."""
    found = {
        heading: [
            _of(path)
            for model in members
            for param in model.params
            if param.live
            and param.kind is not Kind.TEXT
            and (path := path_of(model.name, param.name)) not in EMOTION_PATHS
        ]
        for heading, members in groups().items()
    }
    for heading, path in _AMOUNTS.items():
        found[heading].insert(0, _of(path))
    return {heading: controls for heading, controls in found.items() if controls}


def lengths(param: Param) -> dict[str, float]:
    """The usual lengths within its range, in beats: a fader would land between them."""
    beats = {text: parse_length(text).beats for text in ("0", "1/16", "1/8", "1/4", "1/2", "1/1")}
    return {text: length for text, length in beats.items() if param.low <= length <= param.high}
