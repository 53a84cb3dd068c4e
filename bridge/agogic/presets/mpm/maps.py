"""What all of MPM's maps have in common: dated entries, styles that hold definitions, and numbers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from agogic.errors import AgogicError, nearest, quoted
from agogic.models.parameters import Value
from agogic.presets.preset import Cue, Date
from agogic.presets.xmltree import Element

MAX_BEATS = 1e6
MAX_WALKS = 128
MAX_MS = 60_000.0
MAX_VELOCITY = 1000.0  # values beyond MIDI's range are legal until the very end

StyleDef = Mapping[str, Element]  # one styleDef's, by name


class Entry(NamedTuple):
    element: Element
    beat: float
    style: StyleDef | None  # the one in force; for a switch, the one that it selects


class MapReader:
    """One performance's resolution, and what has had to be passed over in it."""

    def __init__(self, ticks_per_beat: float) -> None:
        self.ticks_per_beat = ticks_per_beat
        self.warnings: dict[str, str] = {}
        self._walks: set[frozenset[tuple[str, str]]] = set()

    def warn(self, element: Element, kind: str, detail: str = "") -> None:
        """Only the first of each kind is kept."""
        self.warnings.setdefault(kind, f"{element.where}: {kind}{detail}")

    def count_walk(self, element: Element) -> None:
        """Each different correlated distribution takes milliseconds to prepare."""
        self._walks.add(
            frozenset(item for item in element.attributes.items() if item[0] not in ("date", "id", "seed"))
        )
        if len(self._walks) > MAX_WALKS:
            raise element.error(f"more than the limit of {MAX_WALKS} different correlated distributions")

    def beats(self, element: Element, attribute: str, default: float | None, signed: bool = False) -> float:
        """An attribute that is given in ticks."""
        most = MAX_BEATS * self.ticks_per_beat
        return number(element, attribute, default, -most if signed else 0, most) / self.ticks_per_beat

    def entries(self, dated: Element, tags: Sequence[str], styles: Mapping[str, StyleDef]) -> list[Entry]:
        """A map's children in order of date, style switches among them."""
        found: list[tuple[float, Element]] = []
        for child in dated.children:
            if child.tag != "style" and child.tag not in tags:
                self.warn(child, "unknown elements are ignored", f", such as {quoted(child.tag)}")
            elif child.get("date") is None:
                self.warn(child, "entries without a date are ignored")
            else:
                found.append((self.beats(child, "date", None), child))
        entries, style = [], None
        for beat, child in sorted(found, key=lambda item: item[0]):
            if child.tag == "style":
                style = styles.get(name := child.require("name.ref", str))
                if style is None:
                    self.warn(child, "a style is not defined", f": {quoted(name)}")
            entries.append(Entry(child, beat, style))
        return entries

    def definition(self, entry: Entry, attribute: str = "name.ref") -> Element | None:
        """What the attribute names in the entry's style."""
        name, style = entry.element.get(attribute), entry.style or {}
        kind = "a name is not defined in the style in force"
        if name is not None and name not in style and kind not in self.warnings:
            self.warn(entry.element, kind, f": {quoted(name)}{nearest(name, list(style)[:200])}")
        return None if name is None else style.get(name)

    def named_number(self, entry: Entry, attribute: str, low: float, high: float) -> float:
        """A definition's value, or else a number, or else 100."""
        text = entry.element.require(attribute, str)
        if entry.style and text in entry.style:
            return number(entry.style[text], "value", None, low, high)
        if _float(text) is not None:
            return number(entry.element, attribute, None, low, high)
        self.warn(entry.element, "a tempo or volume that is not defined counts as 100", f": {quoted(text)}")
        return 100.0


def instructions(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.element.tag != "style"]


def lasting(dated_values: Iterable[tuple[float, Mapping[str, Value]]]) -> tuple[Cue, ...]:
    """Cues from (beat, values) pairs in order. Of two on one date, the later counts."""
    return tuple(Cue(Date(None, beat), values) for beat, values in dict(dated_values).items())


def number(element: Element, attribute: str, default: float | None, low: float, high: float) -> float:
    """The attribute as a number within limits. Without a default it is required."""
    parse = partial(_within, low, high)
    return element.require(attribute, parse) if default is None else element.read(attribute, parse, default)


def flag(element: Element, attribute: str, default: bool = False) -> bool:
    return element.read(attribute, lambda text: text.strip().lower() in ("true", "1"), default)


def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def _within(low: float, high: float, text: str) -> float:
    value = _float(text)
    if value is None:
        raise AgogicError(f"{quoted(text)} is not a number")
    if not low <= value <= high:
        raise AgogicError(f"{quoted(text)} is out of range: it goes from {low:.10g} to {high:.10g}")
    return value


def _float(text: str) -> float | None:
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
