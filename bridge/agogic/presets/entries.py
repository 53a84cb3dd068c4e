"""The models' elements: undated values, dated entries and named definitions."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

from agogic.errors import AgogicError, nearest, quoted
from agogic.models.parameters import Param, Value
from agogic.models.table import models, path_of
from agogic.presets.grammar import DATING, FORMS, USE, datable, written_params
from agogic.presets.notation import parse_date, parse_name, parse_period
from agogic.presets.preset import Cue, Date
from agogic.presets.xmltree import Element

Definitions = Mapping[str, Mapping[str, Mapping[str, Value]]]  # by name, model and parameter

SONG_START = Date(None)  # unlike bar 1, this takes in a pickup


class Entries:
    """Reads one file's entries. `locate` finds a file that one of them names."""

    def __init__(self, root: Element, inherited: Definitions, locate: Callable[[str], Path]) -> None:
        self._locate = locate
        self.loaded: list[tuple[Path, Value]] = []
        self.definitions = dict(inherited)
        for name, define in by_name(root, "define").items():
            defined: dict[str, dict[str, Value]] = {}
            for entry in define.children:
                defined.setdefault(entry.tag, {}).update(self._values(entry, USE))
            self.definitions[name] = defined

    def read(self, scope: Element) -> tuple[dict[str, Value], dict[str, tuple[Cue, ...]]]:
        """The values by path, and the cues by model, that a `<preset>` or `<part>` states."""
        values = self._stated(scope, "")
        _check_scope(scope, scope, "", values)
        cues: dict[str, list[Cue]] = {}
        lines: dict[str, int] = {}
        for entry in model_elements(scope):
            stated = self._values(entry, USE | DATING)
            _check_scope(scope, entry, entry.tag, stated)
            if DATING.keys() & entry.attributes:
                if not datable(models()[entry.tag]):
                    raise entry.error(
                        f"<{entry.tag}> holds for the whole song; <bind> a controller to move it"
                    )
                cues.setdefault(entry.tag, []).append(read_cue(entry, stated))
                continue
            for name, value in stated.items():
                path = path_of(entry.tag, name)
                if path in lines:
                    raise entry.error(
                        f'{path} is already set on line {lines[path]}; say where one begins, with from="BAR"'
                    )
                values[path], lines[path] = value, entry.line
        return values, {
            tag: tuple(sorted(found, key=lambda c: date_order(c.date))) for tag, found in cues.items()
        }

    def _values(self, entry: Element, extras: Mapping[str, str]) -> dict[str, Value]:
        entry.allow([*written_params(models()[entry.tag]), *extras])
        used: Mapping[str, Value] = entry.read("use", partial(self._defined, entry.tag), {})
        return {**used, **self._stated(entry, entry.tag)}

    def _stated(self, element: Element, model: str) -> dict[str, Value]:
        params = written_params(models()[model])
        stated = (name for name in element.attributes if name in params)
        return {name: element.require(name, partial(self._parse, params[name])) for name in stated}

    def _parse(self, param: Param, text: str) -> Value:
        if not param.load:
            return param.parse(text)
        path = self._locate(text)
        try:
            value = param.load(path)
        except OSError as error:
            raise AgogicError(f"{path}: {error.strerror}") from None
        self.loaded.append((path, value))
        return value

    def _defined(self, model: str, text: str) -> Mapping[str, Value]:
        name = parse_name(text)
        if name not in self.definitions:
            raise AgogicError(f"{quoted(text)} is not defined{nearest(name, self.definitions)}")
        if model not in self.definitions[name]:
            raise AgogicError(f"the definition {quoted(name)} has no <{model}>")
        return self.definitions[name][model]


def by_name(root: Element, tag: str, limit: int = 1000) -> dict[str, Element]:
    """The children with this tag, each of which must have a name of its own."""
    found: dict[str, Element] = {}
    for element in root.find_all(tag):
        name = element.require("name", parse_name)
        if name in found:
            raise element.error(f"there is already a {tag} {quoted(name)}, on line {found[name].line}")
        if len(found) == limit:
            raise element.error(f"more than the limit of {limit} <{tag}> elements")
        found[name] = element
    return found


def model_elements(scope: Element) -> Iterator[Element]:
    return (child for child in scope.children if child.tag not in FORMS)


def _check_scope(scope: Element, entry: Element, model: str, values: Mapping[str, Value]) -> None:
    for param in models()[model].params:
        if scope.tag == "part" and not param.per_part and param.name in values:
            raise entry.error(
                f"{path_of(model, param.name)} is the same for all parts; set it outside <part>"
            )


def read_cue(entry: Element, values: Mapping[str, Value]) -> Cue:
    every_bars = entry.read("every", parse_period, 0)
    if entry.get("at") is not None:
        if entry.attributes.keys() & {"from", "until"}:
            raise entry.error(f"<{entry.tag}> takes either at, for a moment, or from and until")
        return Cue(entry.require("at", parse_date), values, None, every_bars, momentary=True)
    date = entry.read("from", parse_date, Date(1) if every_bars else SONG_START)
    until = entry.read("until", parse_date, None)
    if until and date_order(until) <= date_order(date):
        raise entry.error(f"<{entry.tag}> until must come after from", "until")
    if until and every_bars and date_order(until) > ((date.bar or 0) + every_bars, date.offset):
        raise entry.error(f"<{entry.tag}> lasts longer than the {every_bars} bars after which it repeats")
    return Cue(date, values, until, every_bars)


def date_order(date: Date) -> tuple[int, float]:
    return (-1 if date.bar is None else date.bar, date.offset)
