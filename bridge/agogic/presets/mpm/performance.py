"""One performance of an MPM file, with its global maps and its parts, as a preset."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from agogic.errors import quoted
from agogic.midi import CHANNELS
from agogic.models.parameters import Value
from agogic.presets.mpm.accents import accent_cues
from agogic.presets.mpm.articulations import articulation_cues
from agogic.presets.mpm.curves import asynchrony_cues, dynamics_cues, rubato_cues, tempo_cues
from agogic.presets.mpm.imprecisions import KINDS, NoiseMap, imprecisions, read_noise_map
from agogic.presets.mpm.maps import Entry, MapReader, StyleDef, number
from agogic.presets.mpm.ornaments import ornament_cues, pooled
from agogic.presets.preset import Cue, Part, Preset
from agogic.presets.xmltree import Element, read_xml

_Translate = Callable[[Sequence[Entry], MapReader], tuple[Cue, ...]]
_Header = Mapping[str, Mapping[str, StyleDef]]  # by kind of style, then by name

# By what comes before "Map" and "Styles" in their names: the entries' tag, our model, the translation.
_MAPS: dict[str, tuple[str, str, _Translate]] = {
    "tempo": ("tempo", "tempo", tempo_cues),
    "rubato": ("rubato", "rubato", rubato_cues),
    "asynchrony": ("asynchrony", "asynchrony", asynchrony_cues),
    "dynamics": ("dynamics", "loudness", dynamics_cues),
    "metricalaccentuation": ("accentuationpattern", "accent", accent_cues),
    "articulation": ("articulation", "articulation", articulation_cues),
    "ornamentation": ("ornament", "roll", ornament_cues),
}


@dataclass(frozen=True)
class _Scope:
    """What `global` or one `part` holds."""

    cues: Mapping[str, tuple[Cue, ...]]
    noise: Mapping[str, NoiseMap]


def load_mpm(path: Path, performance: str | None = None) -> Preset:
    """The named performance, or the file's first. Every failure is an `AgogicError` with file and line."""
    root = read_xml(path)
    if root.tag != "mpm":
        raise root.error(
            f"this is not Music Performance Markup: it starts with {quoted(root.tag)}, not <mpm>"
        )
    chosen = _choose(root, performance)
    reader = MapReader(number(chosen, "pulsesPerQuarter", 720.0, 1, 1e6))
    if performance is None and len(names := _names(root)) > 1:
        reader.warn(chosen, f"playing {quoted(names[0])}; --performance chooses among {_listed(names)}")

    elements = _parts_by_channel(chosen, reader)
    everyone = chosen.find("global")
    header = _header(everyone, {})
    shared = _scope(everyone, header, reader)
    scopes = {channel: _scope(part, _header(part, header), reader) for channel, part in elements.items()}
    pool = frozenset(each for each in CHANNELS if each not in scopes or "roll" not in scopes[each].cues)
    parts = tuple(
        Part(
            f"channel-{channel + 1}",
            frozenset({channel}),
            values=_noise_values(scope, shared),
            cues=scope.cues,
        )
        for channel, scope in scopes.items()
    )
    return Preset(
        path.stem,
        f"The performance {quoted(chosen.get('name') or '')}, in Music Performance Markup.",
        _noise_values(shared, shared),
        {**shared.cues, "roll": pooled(shared.cues["roll"], pool)} if "roll" in shared.cues else shared.cues,
        parts,
        warnings=(*root.document.warnings, *reader.warnings.values()),
        sources=(path,),
        bare=True,
    )


def _choose(root: Element, name: str | None) -> Element:
    performances, names = root.find_all("performance"), _names(root)
    if not performances:
        raise root.error("there is no <performance> in this file")
    if name is None:
        return performances[0]
    for spellings, wanted in ((names, name), ([each.casefold() for each in names], name.strip().casefold())):
        if wanted in spellings:
            return performances[spellings.index(wanted)]
    raise root.error(f"there is no performance {quoted(name)}; the file has {_listed(names)}")


def _names(root: Element) -> list[str]:
    return [each.read("name", str.strip, "") for each in root.find_all("performance")]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (" and more" if len(names) > 8 else "")


def _parts_by_channel(performance: Element, reader: MapReader) -> dict[int, Element]:
    """There is one port here, so a channel goes to the part on the lowest."""
    parts: dict[int, Element] = {}
    for part in sorted(performance.find_all("part"), key=lambda part: number(part, "midi.port", 0.0, 0, 1e6)):
        if parts.setdefault(round(number(part, "midi.channel", None, 0, 15)), part) is not part:
            reader.warn(part, "parts are matched by channel, so a second part on one channel is ignored")
    return parts


def _children(scope: Element | None, tag: str) -> dict[str, Element]:
    """What is inside `header` or `dated`, by tag. Of two alike, the last counts."""
    return {
        child.tag: child for holder in (scope.find_all(tag) if scope else ()) for child in holder.children
    }


def _header(scope: Element | None, inherited: _Header) -> _Header:
    collections, header = _children(scope, "header"), {}
    for kind in _MAPS:
        own = collections[f"{kind}styles"].find_all("styleDef") if f"{kind}styles" in collections else []
        styles = {name: _by_name(style.children) for name, style in _by_name(own).items()}
        header[kind] = {**inherited.get(kind, {}), **styles}
    return header


def _by_name(elements: Iterable[Element]) -> dict[str, Element]:
    return {name: element for element in elements if (name := element.get("name")) is not None}


def _scope(scope: Element | None, header: _Header, reader: MapReader) -> _Scope:
    cues, noise = {}, {}
    for name, dated in _children(scope, "dated").items():
        if name.endswith("map") and (kind := name.removesuffix("map")) in _MAPS:
            tag, model, translate = _MAPS[kind]
            cues[model] = translate(reader.entries(dated, [tag], header[kind]), reader)
        elif name.startswith("imprecisionmap.") and (kind := name.partition(".")[2]) in KINDS:
            noise[kind] = read_noise_map(kind, dated, reader)
        else:
            reader.warn(dated, "maps that are not in MPM 2 are ignored", f", such as {quoted(name)}")
    return _Scope(cues, noise)


def _noise_values(scope: _Scope, shared: _Scope) -> dict[str, Value]:
    """A part takes each of the four maps that it lacks from the global ones."""
    if not scope.noise:
        return {}
    tempo = scope.cues.get("tempo", shared.cues.get("tempo", ()))
    return {"imprecision/scatter": imprecisions({**shared.noise, **scope.noise}, tempo)}
