"""Bars and time signatures. Bars count from 1; a pickup is bar 0."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from math import floor
from typing import NamedTuple

from agogic.errors import AgogicError, quoted

_SLACK_BEATS = 1e-6


class Metre(NamedTuple):
    """A time signature. `groups` splits an additive one, such as 2+2+3/8."""

    count: int = 4  # type: ignore[assignment]  # nobody counts the items of a metre
    unit: int = 4
    groups: tuple[int, ...] = ()

    @property
    def unit_beats(self) -> float:
        return 4 / self.unit

    @property
    def bar_beats(self) -> float:
        return self.count * 4 / self.unit

    def __str__(self) -> str:
        return f"{'+'.join(map(str, self.groups)) or self.count}/{self.unit}"


class Bar(NamedTuple):
    """One bar. A pickup's `start_beat` lies before 0, where the whole bar would have begun."""

    number: int
    start_beat: float
    length_beats: float
    metre: Metre


class MetreMap:
    """The bar lines of a piece."""

    def __init__(self, first_bars: Iterable[Bar] = ()) -> None:
        """`first_bars` holds the first bar of each stretch in one metre, in order."""
        self.first_bars = tuple(first_bars) or (Bar(1, 0.0, 4.0, Metre()),)
        self._starts = [bar.start_beat for bar in self.first_bars]
        self._numbers = [bar.number for bar in self.first_bars]

    @classmethod
    def from_bars(cls, changes: Iterable[tuple[int, Metre]], pickup_beats: float = 0.0) -> "MetreMap":
        """From (bar number, metre) pairs, as a musician states them."""
        bars: list[Bar] = []
        for number, metre in sorted(({1: Metre()} | dict(changes)).items()):
            start = pickup_beats
            if bars:
                start = bars[-1].start_beat + (number - bars[-1].number) * bars[-1].length_beats
            bars.append(Bar(number, start, metre.bar_beats, metre))
        return cls(bars)

    @classmethod
    def from_beats(cls, changes: Iterable[tuple[float, Metre]]) -> "MetreMap":
        """From (beat, metre) pairs, as a file states them. Each one starts a bar."""
        stated = sorted(({0.0: Metre()} | dict(changes)).items())
        if len(stated) > 1 and stated[1][0] < min(
            stated[0][1].bar_beats + _SLACK_BEATS, stated[1][1].bar_beats
        ):
            stated = stated[1:]  # a short first bar is a pickup
        bars: list[Bar] = []
        for start, metre in stated:
            number = 1
            if bars:
                number = bars[-1].number - floor((bars[-1].start_beat - start) / bars[-1].length_beats + 1e-3)
            bars.append(Bar(number, start, metre.bar_beats, metre))
        return cls(bars)

    def bar_at(self, beat: float) -> Bar:
        beat += _SLACK_BEATS
        first = self.first_bars[max(0, bisect_right(self._starts, beat) - 1)]
        return _later(first, floor((beat - first.start_beat) / first.length_beats))

    def bar(self, number: int) -> Bar:
        first = self.first_bars[max(0, bisect_right(self._numbers, number) - 1)]
        return _later(first, number - first.number)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MetreMap) and self.first_bars == other.first_bars

    def __hash__(self) -> int:
        return hash(self.first_bars)


def _later(bar: Bar, bars: int) -> Bar:
    return Bar(bar.number + bars, bar.start_beat + bars * bar.length_beats, bar.length_beats, bar.metre)


def parse_metre(text: str) -> Metre:
    """Read `3/4` or `2+2+3/8`."""
    match = re.fullmatch(r"([0-9]{1,2}(?:\+[0-9]{1,2}){0,15})/(1|2|4|8|16|32|64)", "".join(text.split()))
    groups = tuple(map(int, match[1].split("+"))) if match else ()
    if not match or 0 in groups:
        raise AgogicError(f"{quoted(text)} is not a time signature such as 3/4, 6/8 or 2+2+3/8")
    return Metre(sum(groups), int(match[2]), groups if len(groups) > 1 else ())
