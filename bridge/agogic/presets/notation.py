"""How a preset spells names, dates and channels. Each reader has its writer."""

import re
from collections.abc import Callable, Collection

from agogic.errors import AgogicError, quoted
from agogic.models.parameters import Kind, Param, parse_number
from agogic.music.keys import format_set, parse_set
from agogic.presets.preset import Date

MAX_BAR = 99_999

_SWITCH = Param("", 0, kind=Kind.SWITCH)


def parse_name(text: str) -> str:
    """A name that is fit to stand in a path or an OSC address."""
    name = "-".join(text.lower().split())
    if not re.fullmatch(r"[\w-]{1,40}", name):
        raise AgogicError(f"{quoted(text)} is not a name of up to 40 letters, digits and hyphens")
    return name


def parse_path(text: str) -> str:
    """A parameter's path, or its OSC address."""
    words = re.split("[/.]", text.lower())
    return "/".join("-".join(word.split()) for word in words).removeprefix("/agogic/")


def parse_switch(text: str) -> bool:
    return bool(_SWITCH.parse(text))


def whole(low: int, high: int, unit: str = "") -> Callable[[str], int]:
    """A reader of whole numbers from `low` to `high`."""

    def parse(text: str) -> int:
        number = parse_number(text, unit)
        if number != int(number) or not low <= number <= high:
            raise AgogicError(f"{quoted(text)} should be a whole number from {low} to {high}")
        return int(number)

    return parse


def parse_period(text: str) -> int:
    """Read `4`, `4 bars` or `bar`."""
    word = text.strip().lower()
    return 1 if word == "bar" else whole(1, MAX_BAR, "bar" if word.endswith("bar") else "bars")(text)


def split_list(text: str) -> list[str]:
    """Numbers apart by spaces or semicolons. Each may have a unit and a decimal comma."""
    return re.split(r" ?; ?|,? (?=[-+−–.0-9])", " ".join(text.split()))


def format_number(number: float) -> str:
    return f"{number:.10g}"


def parse_date(text: str) -> Date:
    """Read `17` or `17:2.5`: a bar, and a beat that counts the time signature's units from 1."""
    word = "".join(text.lower().split()).replace(",", ".")
    match = re.fullmatch(r"(?:bar)?([0-9]{1,5})(?::([0-9]{1,3}(?:\.[0-9]{1,20})?))?", word)
    if not match or float(match[2] or 1) < 1:
        raise AgogicError(f"{quoted(text)} is not a bar or bar:beat, such as 17 or 17:3; beats count from 1")
    return Date(int(match[1]), float(match[2] or 1) - 1)


def format_date(date: Date) -> str:
    return f"{date.bar}:{format_number(date.offset + 1)}" if date.offset else str(date.bar)


def parse_channel(text: str) -> int:
    return whole(1, 16)(text) - 1


def parse_channels(text: str) -> frozenset[int]:
    """Read `2` or `1-4, 7` as channels counted from 0."""
    return parse_set(text, r"[0-9]{1,3}", parse_channel, "2, or 1-4 7")


def format_channels(channels: Collection[int]) -> str:
    return format_set(channels, lambda channel: str(channel + 1))
