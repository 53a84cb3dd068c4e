"""One preset file, laid over the preset that it extends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from agogic.errors import AgogicError, nearest, quoted
from agogic.models.parameters import Value, parse_length, parse_number
from agogic.music.keys import parse_key_range, parse_keys
from agogic.music.metre import Metre, MetreMap, parse_metre
from agogic.music.roles import ROLES
from agogic.presets.controls import read_bindings, read_macros
from agogic.presets.entries import Definitions, Entries, by_name
from agogic.presets.grammar import MAX_ENTRIES, MAX_PARTS, VERSION, check_form
from agogic.presets.idle import idle_settings
from agogic.presets.notation import MAX_BAR, parse_channel, parse_channels, parse_switch, whole
from agogic.presets.preset import Part, Preset
from agogic.presets.xmltree import Element

T = TypeVar("T")
AUTOMATIC = "auto"  # in place of a player's name


class Reference(NamedTuple):
    """A preset that a file points to, and the `file:line` where it does so."""

    path: Path
    where: str


@dataclass(frozen=True)
class XmlPreset(Preset):
    """A preset with what only other files, which extend or replace it, need to know."""

    parent: Preset | None = None
    performance: str | None = None  # of the parent, if that is an MPM file
    definitions: Definitions = field(default_factory=dict)
    loaded: tuple[tuple[Path, Value], ...] = ()  # the values that came from files of their own
    morph_link: Reference | None = None
    program_links: Mapping[int, Reference] = field(default_factory=dict)


class Files(Protocol):
    """How the reader reaches other files. `origin` is the file that names them."""

    def locate(self, text: str, origin: Path) -> Path: ...

    def find(self, text: str, origin: Path, *, not_itself: bool = False) -> Path: ...

    def read(self, path: Path, performance: str | None = None) -> Preset: ...


def read_preset(root: Element, files: Files) -> XmlPreset:
    """The preset in `root`. Its morph target and programs are found, but not read."""
    _check_root(root)
    path = root.document.path
    base = _base(root, files)
    entries = Entries(root, base.definitions, partial(files.locate, origin=path))
    values, cues = entries.read(root)
    parts = _parts(root, entries, base.parts, files)
    players = [part.preset for part in parts if part.preset]
    part_names = [part.name for part in parts]
    macros = read_macros(root, base.macros, part_names)
    find = partial(files.find, origin=path)
    played_from = (source for player in players for source in player.sources)
    preset = replace(
        _with_programs(base, root, find),
        name=path.stem,
        about=" ".join(word for about in root.find_all("about") for word in about.text.split()),
        values={**base.values, **values},
        cues={**base.cues, **cues},
        parts=parts,
        metre=_metre(root) or base.metre,
        keyswitches=_members(root, "keyswitches", "keys", parse_keys, base.keyswitches),
        mpe_members=_members(root, "mpe", "channels", parse_channels, base.mpe_members),
        macros=macros,
        bindings=read_bindings(root, base.bindings, part_names, macros),
        sources=tuple(
            dict.fromkeys((path, *(file for file, _ in entries.loaded), *base.sources, *played_from))
        ),
        definitions=entries.definitions,
        loaded=(*base.loaded, *entries.loaded),
        morph_link=_morph_link(root, find) or base.morph_link,
    )
    idle = idle_settings(root, preset, morphs=preset.morph_link is not None)
    return replace(preset, warnings=(*base.warnings, *root.document.warnings, *idle))


def _check_root(root: Element) -> None:
    if root.tag != "preset":
        raise root.error(f"this is not a preset: it begins with {quoted(root.tag)}, not <preset>")
    root.read("version", _check_version, None)
    for count, element in enumerate(root.walk(), 1):
        if count > MAX_ENTRIES:
            raise element.error(f"more than the limit of {MAX_ENTRIES} elements in a preset")
    check_form(root)


def _check_version(text: str) -> None:
    if parse_number(text) != VERSION:
        raise AgogicError(f"this Agogic reads version {VERSION}, not {quoted(text)}; a newer one may")


def _base(root: Element, files: Files) -> XmlPreset:
    performance = root.get("performance")
    if root.get("extends") is None and performance is None:
        return XmlPreset("")
    parent = root.require(
        "extends", lambda text: files.read(files.find(text, root.document.path, not_itself=True), performance)
    )
    return replace(XmlPreset(**vars(parent)), parent=parent, performance=performance)


def _parts(root: Element, entries: Entries, inherited: tuple[Part, ...], files: Files) -> tuple[Part, ...]:
    """New parts come first, so that they can take notes from inherited ones."""
    known = {part.name: part for part in inherited}
    own = {
        name: _part(element, entries, known.get(name) or Part(name), files)
        for name, element in by_name(root, "part", MAX_PARTS).items()
    }
    new = (part for part in own.values() if part.name not in known)
    return (*new, *(own.get(part.name, part) for part in inherited))


def _part(element: Element, entries: Entries, base: Part, files: Files) -> Part:
    def read_player(text: str) -> Preset:
        return checked_player(files.read(files.find(text, element.document.path, not_itself=True)))

    values, cues = entries.read(element)
    if (named := element.get("preset")) is not None:
        automatic = named.strip().lower() == AUTOMATIC
        player = None if automatic else element.require("preset", read_player)
        base = replace(base, preset=player, automatic=automatic)
    track = element.read("track", str.strip, base.track)
    return replace(
        base,
        channels=element.read("channel", parse_channels, frozenset() if track else base.channels),
        track=track,
        plays=element.read("plays", _parse_role, base.plays),
        keys=element.read("keys", parse_key_range, base.keys),
        drums=element.read("drums", _parse_drums, base.drums),
        solo=element.read("solo", parse_switch, base.solo),
        keyswitches=_members(element, "keyswitches", "keys", parse_keys, base.keyswitches),
        values={**base.values, **values},
        cues={**base.cues, **cues},
    )


def checked_player(preset: Preset) -> Preset:
    if any(part.preset for part in preset.parts):
        raise AgogicError(f"{preset.name} casts parts itself, so it cannot play one; choose it as the preset")
    return preset


def _parse_role(text: str) -> str:
    if (role := text.strip().lower()) not in ROLES:
        raise AgogicError(f"{quoted(text)} is not a role in a band{nearest(role, ROLES)}")
    return role


def _parse_drums(text: str) -> bool | None:
    return None if text.strip().lower() == "auto" else parse_switch(text)


def _members(
    scope: Element, tag: str, attribute: str, parse: Callable[[str], frozenset[int]], inherited: T
) -> frozenset[int] | T:
    stated = [element.require(attribute, parse) for element in scope.find_all(tag)]
    return frozenset[int]().union(*stated) if stated else inherited


def _metre(root: Element) -> MetreMap | None:
    changes: dict[int, Metre] = {}
    pickup_beats = 0.0
    for element in root.find_all("meter"):
        bar = element.read("from", whole(1, MAX_BAR), 1)
        if bar in changes:
            raise element.error(f'bar {bar} has a <meter> already; give this one a from="BAR"')
        changes[bar] = metre = element.require("signature", parse_metre)
        if pickup := element.read("pickup", parse_length, None):
            pickup_beats = pickup.in_beats(metre.bar_beats)
            if bar != 1 or not 0 <= pickup_beats <= metre.bar_beats:
                raise element.error("a pickup belongs to the <meter> of bar 1, and is at most a bar long")
    return MetreMap.from_bars(changes.items(), pickup_beats) if changes else None


def _morph_link(root: Element, find: Callable[[str], Path]) -> Reference | None:
    elements = root.find_all("morph")
    if len(elements) > 1:
        raise elements[1].error(f"there is already a <morph>, on line {elements[0].line}")
    return Reference(elements[0].require("to", find), elements[0].where) if elements else None


def _with_programs(base: XmlPreset, root: Element, find: Callable[[str], Path]) -> XmlPreset:
    """A file's programs replace all that it inherits."""
    elements = root.find_all("program")
    if not elements:
        return base
    channel = elements[0].read("channel", parse_channel, None)
    links: dict[int, Reference] = {}
    for element in elements:
        number = element.require("number", whole(1, 128))
        if number - 1 in links:
            raise element.error(f"program {number} is already taken")
        if element.read("channel", parse_channel, None) != channel:
            raise element.error(f"every <program> must have the same channel as on line {elements[0].line}")
        links[number - 1] = Reference(element.require("preset", find), element.where)
    return replace(base, program_links=links, program_channel=channel)
