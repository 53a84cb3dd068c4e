"""The parameters that a host shows, and the C header that tells the plug-in of them."""

import json
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple
from zlib import crc32

from agogic import __version__
from agogic.engine.setup import LOOKAHEADS_MS, USUAL_MARGIN_MS
from agogic.models.parameters import Kind
from agogic.models.table import lookup
from agogic.plugin import wire
from agogic.presets.library import preset_names

FIRST_PRESET, PRESET_SLOTS = "natural", 64
LOOKAHEADS = (int(LOOKAHEADS_MS["tight"]), int(LOOKAHEADS_MS["studio"]), 2000)  # ms
LOWEST_RATE, HIGHEST_RATE = 8000, 768_000
PRESET = 0  # its place among the knobs

_LAST_TAKE = 999
_SLACK = 1e-6  # hosts keep values as floats
_AUTOMATED, _READ_ONLY, _LIST, _BYPASS = 1, 1 << 1, 1 << 3, 1 << 16

# By the ids that projects know them by. Neither an id nor a range may change.
_PLAYED = {
    1: ("Amount", "amount"),
    2: ("Timing", "timing-amount"),
    3: ("Dynamics", "dynamics-amount"),
    4: ("Articulation", "length-amount"),
    5: ("Swing", "rubato/swing"),
    6: ("Rubato", "push"),
    7: ("Activity", "emotion/activity"),
    8: ("Valence", "emotion/valence"),
    9: ("Take", "seed"),
    10: ("Bypass", "bypass"),
}
STATUSES = {  # a bounce waits for the daemon in the first two
    "PLAYING": "Playing",
    "WAITING": "No daemon yet: plain delay",
    "NOT_FOUND": "Agogic not found: install again",
    "OTHER_VERSION": "Other version: install again",
    "UNREADABLE": "Settings unreadable: see the page",
    "TOO_SLOW": "Daemon too slow: plain delay",
    "BOUNCE_SPOILT": "Bounce not performed: repeat it",
    "OVERFLOWED": "Too much MIDI: some was lost",
}


class Knob(NamedTuple):
    """A host knows it by its *position*, from 0 to 1."""

    id: int
    title: str
    low: float
    high: float
    default: float
    steps: int = 0
    unit: str = ""
    labels: tuple[str, ...] = ()
    flags: int = _AUTOMATED
    path: str = ""  # in the parameter table

    def position(self, value: float) -> float:
        return min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)

    def value(self, position: float) -> float:
        value = self.low + min(max(position, 0.0), 1.0) * (self.high - self.low)
        return int(value + 0.5) if self.steps else round(value, 5)

    def same(self, position: float, other: float) -> bool:
        return self.value(position) == self.value(other) or abs(position - other) < _SLACK


@cache
def daemon_knobs() -> tuple[Knob, ...]:
    """Those that the daemon acts on."""
    last = PRESET_SLOTS - 1
    preset = Knob(0, "Preset", 0, last, 0, last, flags=_AUTOMATED | _LIST)
    return preset, *(_of_parameter(number, *row) for number, row in _PLAYED.items())


def own_knobs() -> dict[str, Knob]:
    """Those that the plug-in acts on itself, by their names in C."""
    return {
        "PAGE": _list(100, "Open page", ("Off", "On"), _AUTOMATED),
        "LOOKAHEAD": _list(101, "Lookahead", tuple(f"{ms} ms" for ms in LOOKAHEADS), _AUTOMATED | _LIST),
        "REPORT": _list(102, "Report latency", ("Off", "On"), _AUTOMATED)._replace(default=1),
        "STATUS": _list(103, "Status", tuple(STATUSES.values()), _READ_ONLY | _LIST)._replace(default=1),
    }


def listed(names: Iterable[str] = ()) -> list[str]:
    """The host's list of presets. Automation counts on their places, so new ones go at the end."""
    known = list(names) or [FIRST_PRESET]
    lower = {name.lower() for name in known}
    return [*known, *(name for name in preset_names() if name.lower() not in lower)][:PRESET_SLOTS]


@cache
def signature() -> int:
    """Equal for a plug-in and a daemon that understand each other."""
    knobs = [(knob.id, knob.low, knob.high, knob.default) for knob in daemon_knobs()]
    return crc32(repr((wire.VERSION, USUAL_MARGIN_MS, LOOKAHEADS, knobs)).encode())


def table_header() -> str:
    played, own = daemon_knobs(), own_knobs()
    numbers = {
        "KNOBS": len(played) + len(own),
        "DAEMON_KNOBS": len(played),
        "KNOB_PRESET": PRESET,
        **{f"KNOB_{name}": place for place, name in enumerate(own, len(played))},
        **{f"STATUS_{name}": place for place, name in enumerate(STATUSES)},
        "MARGIN_MS": int(USUAL_MARGIN_MS),
        "LOWEST_RATE": LOWEST_RATE,
        "HIGHEST_RATE": HIGHEST_RATE,
    }
    lines = [
        f'#define AGOGIC_VERSION "{__version__}"',
        f"#define SIGNATURE INT64_C({signature()})",
        *(f"enum {{ {name} = {number} }};" for name, number in numbers.items()),
        f"static const int LOOKAHEADS_MS[] = {{{', '.join(map(str, LOOKAHEADS))}}};",
        "static const Knob KNOB_TABLE[] = {",
        *map(_row, (*played, *own.values())),
        "};",
    ]
    return "\n".join(lines) + "\n"


def _of_parameter(number: int, title: str, path: str) -> Knob:
    param = lookup(path)
    knob = Knob(number, title, param.low, param.high, param.default, unit=param.unit, path=path)
    if param.kind is Kind.SWITCH:
        return knob._replace(steps=1, labels=("Off", "On"), flags=_AUTOMATED | _BYPASS * (path == "bypass"))
    return knob._replace(high=_LAST_TAKE, steps=_LAST_TAKE) if param.kind is Kind.WHOLE else knob


def _list(number: int, title: str, labels: tuple[str, ...], flags: int) -> Knob:
    return Knob(number, title, 0, len(labels) - 1, 0, len(labels) - 1, labels=labels, flags=flags)


def _row(knob: Knob) -> str:
    labels = json.dumps("\n".join(knob.labels)) if knob.labels else "0"
    numbers = (knob.low, knob.high, knob.position(knob.default), knob.steps, knob.flags, knob.id)
    return f'    {{"{knob.title}", "{knob.unit}", {labels}, {", ".join(map(repr, numbers))}}},'
