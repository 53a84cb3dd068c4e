"""One row of the parameter table, and how its values are read and written."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from agogic.errors import AgogicError, nearest, quoted

Value = Any  # a number, a word, a `Length`, or whatever a parameter's own reader returns; always immutable

_NUMBER = r"[-+]?(?:[0-9]{1,20}\.?[0-9]{0,20}|\.[0-9]{1,20})(?:e[-+]?[0-9]{1,2})?"
_MOST_FACTOR = 10  # a number with no unit and no larger a range is a factor, and may be given in percent
_SWITCH_WORDS = {"on": 1, "true": 1, "yes": 1, "1": 1, "off": 0, "false": 0, "no": 0, "0": 0}


class Kind(StrEnum):
    NUMBER = "number"
    WHOLE = "whole"
    SWITCH = "switch"  # 0 or 1
    CHOICE = "choice"
    LENGTH = "length"  # its range is in beats
    TEXT = "text"  # made by `read`; `str` of the value must read back
    FILE = "file"  # made by `load`; presets only
    DATA = "data"  # built by an importer; never shown or written


class Length(NamedTuple):
    """A musical length: so many quarter notes, or so many bars."""

    beats: float = 0.0
    bars: float = 0.0

    def in_beats(self, bar_beats: float) -> float:
        return self.beats + self.bars * bar_beats

    def __str__(self) -> str:
        if self.bars:
            return "bar" if self.bars == 1 else f"{self.bars:g} bars"
        whole = Fraction(self.beats / 4).limit_denominator(7680)
        return f"{whole.numerator}/{whole.denominator}" if whole else "0"


@dataclass(frozen=True)
class Param:
    name: str
    default: Value
    low: float = 0.0
    high: float = 0.0
    unit: str = ""
    help: str = ""
    kind: Kind = Kind.NUMBER
    choices: tuple[str, ...] = ()
    per_part: bool = True
    read: Callable[[str], Value] | None = None
    load: Callable[[Path], Value] | None = None

    @property
    def live(self) -> bool:
        """Whether OSC, the page and `--set` can change it."""
        return self.kind not in (Kind.FILE, Kind.DATA)

    def parse(self, text: str) -> Value:
        """Read what a person typed. A value out of range is an error."""
        word = text.strip().lower()
        if self.kind is Kind.TEXT and self.read:
            return self.read(text.strip())
        if self.kind is Kind.CHOICE:
            if word not in self.choices:
                raise AgogicError(f"{quoted(text)} is not a choice{nearest(word, self.choices)}")
            return word
        if self.kind is Kind.SWITCH:
            if word not in _SWITCH_WORDS:
                raise AgogicError(f"{quoted(text)} should be on or off")
            return _SWITCH_WORDS[word]
        if self.kind is Kind.LENGTH:
            length = parse_length(word)
            self._check_range(length.in_beats(4), text, f"{Length(self.low)} to {Length(self.high)}")
            return length
        if not self.live:
            raise AgogicError(f"{self.name} can only be set in a preset")
        is_share = (
            word.endswith("%") and self.kind is Kind.NUMBER and not self.unit and self.high <= _MOST_FACTOR
        )
        number = parse_number(word, "%") / 100 if is_share else parse_number(word, self.unit)
        self._check_range(number, text, f"{self.low:.10g} to {self.high:.10g} {self.unit}".strip())
        if self.kind is Kind.WHOLE and number != int(number):
            raise AgogicError(f"{quoted(text)} should be a whole number")
        return int(number) if self.kind is Kind.WHOLE else number

    def coerce(self, value: object) -> Value:
        """Take what a controller sent: any number is clamped, and picks a choice by its index."""
        if isinstance(value, str) and self.kind not in (Kind.NUMBER, Kind.WHOLE):
            return self.parse(value)
        if not isinstance(value, int | float) or not isfinite(value) or not self.live or self.read:
            raise AgogicError(f"{quoted(value)} is no value for {self.name}")
        if self.kind is Kind.SWITCH:
            return int(value >= 0.5)
        if self.kind is Kind.CHOICE:
            return self.choices[min(max(round(value), 0), len(self.choices) - 1)]
        number = float(min(max(value, self.low), self.high))
        if self.kind is Kind.LENGTH:
            return Length(number)
        return round(number) if self.kind is Kind.WHOLE else number

    def format(self, value: Value) -> str:
        """Text that `parse` reads back."""
        if self.kind is Kind.SWITCH:
            return "on" if value else "off"
        return f"{value:.6g}" if self.kind is Kind.NUMBER else str(value)

    def _check_range(self, number: float, text: str, span: str) -> None:
        if not self.low <= number <= self.high:
            raise AgogicError(f"{quoted(text)} is out of range: {self.name} goes from {span}")


def choice(name: str, choices: tuple[str, ...], help: str, per_part: bool = True) -> Param:
    """A parameter that is one of a few words. The first is the default."""
    return Param(name, choices[0], 0, len(choices) - 1, "", help, Kind.CHOICE, choices, per_part)


def parse_number(text: str, unit: str = "") -> float:
    """Read a number as people write it: with or without its unit, with a decimal point or comma."""
    word = text.strip().lower().replace(",", ".").replace("−", "-").replace("–", "-")
    word = word.removesuffix(unit.lower()).strip()
    if not re.fullmatch(_NUMBER, word):
        raise AgogicError(f"{quoted(text)} is not a number" + (f" in {unit}" if unit else ""))
    return float(word)


def parse_length(text: str) -> Length:
    """Read `1/8`, `3/16`, `1/8.` (dotted), `1/8t` (triplet), `bar`, `2 bars` or `0`."""
    word = "".join(text.lower().split()).replace(",", ".").replace("−", "-")
    if word == "0":
        return Length()
    if match := re.fullmatch(rf"({_NUMBER})?bars?", word):
        return Length(bars=float(match[1] or 1))
    if (match := re.fullmatch(r"([-+]?[0-9]{1,6})/([0-9]{1,5})([.t]?)", word)) and int(match[2]):
        return Length(4 * int(match[1]) / int(match[2]) * {"": 1, ".": 1.5, "t": 2 / 3}[match[3]])
    raise AgogicError(f"{quoted(text)} is not a length such as 1/8, 1/8t, 1/4., bar or 2 bars")
