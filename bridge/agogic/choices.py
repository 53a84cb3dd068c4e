"""What a user chooses for one run, checked alike for the commands and the Python API."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from agogic.engine.setup import LOOKAHEADS_MS, MAX_LOOKAHEAD_MS, WHOLE_FILE, Setup
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import Value, parse_number
from agogic.music.keys import format_keys, parse_keys
from agogic.music.metre import MetreMap, parse_metre
from agogic.presets.casting import Cast, cast_preset, parse_cast, with_cast
from agogic.presets.library import load_preset
from agogic.presets.notation import format_channels, parse_channels, parse_path
from agogic.style.style import Style

_MAX_LATE_MS = 60_000.0


@dataclass(frozen=True)
class Choices:
    preset: str  # a name or a file
    performance: str | None  # which one, in an MPM file
    live: Mapping[str, Value]  # from --set and --seed
    setup: Setup
    casts: tuple[Cast, ...] = ()  # from --part

    def style(self) -> Style:
        return Style(cast_preset(load_preset(self.preset, self.performance), self.casts), self.live)

    def options(self) -> dict[str, Any]:
        """The same, as the keywords of `agogic.render`."""
        setup = self.setup
        return {
            "values": self.live,
            "lookahead": None if setup.whole_file else setup.lookahead_ms,
            "tempo": "lead" if setup.lead else "follow",
            "meter": str(setup.metre.first_bars[0].metre) if setup.metre else None,
            "max_late": setup.max_late_ms,
            "drums": format_channels(setup.drums),
            "keyswitches": format_keys(setup.keyswitches),
        }


def parse_choices(
    preset: str,
    performance: str | None,
    values: Iterable[tuple[str, object]],
    *,
    seed: object,
    lookahead: str | float | None,
    tempo: str,
    max_late: str | float,
    meter: str | None,
    drums: str | None = None,
    keyswitches: str | None = None,
    player: str | None = None,
    parts: Iterable[str] = (),
) -> Choices:
    setup = parse_setup(lookahead, tempo, max_late, meter, drums, keyswitches)
    stated = [
        *values,
        *((path, value) for path, value in (("seed", seed), ("player", player)) if value is not None),
    ]
    choices = Choices(preset, performance, {}, setup, parse_casts(parts))
    return replace(choices, live=parse_values(stated, choices.style())) if stated else choices


def parse_casts(parts: Iterable[str]) -> tuple[Cast, ...]:
    casts: tuple[Cast, ...] = ()
    for text in parts:
        casts = with_cast(casts, parse_cast(text))
    return casts


def parse_setup(
    lookahead: str | float | None,
    tempo: str,
    max_late: str | float,
    meter: str | None,
    drums: str | int | None = None,
    keyswitches: str | None = None,
) -> Setup:
    if str(tempo).lower() not in ("follow", "lead"):
        raise AgogicError(f"--tempo takes follow or lead, not {quoted(tempo)}")
    return Setup(
        lookahead_ms=parse_lookahead(lookahead),
        lead=tempo.lower() == "lead",
        max_late_ms=_parse_ms("--max-late", max_late, {"inf": inf}, _MAX_LATE_MS),
        metre=MetreMap.from_bars([(1, parse_metre(str(meter)))]) if meter else None,
        drums=_parse_set("--drums", drums, parse_channels),
        keyswitches=_parse_set("--keyswitches", keyswitches, parse_keys),
    )


def _parse_set(flag: str, given: str | int | None, parse: Callable[[str], frozenset[int]]) -> frozenset[int]:
    try:
        return frozenset() if given is None else parse(str(given))
    except AgogicError as error:
        raise AgogicError(f"{flag}: {error}") from None


def parse_lookahead(text: str | float | None) -> float:
    return WHOLE_FILE if text is None else _parse_ms("--lookahead", text, LOOKAHEADS_MS, MAX_LOOKAHEAD_MS)


def parse_values(values: Iterable[tuple[str, object]], style: Style) -> dict[str, Value]:
    """Each value is read as its text would be, so one that is out of range is refused."""
    live = {}
    for given_path, value in values:
        path = parse_path(str(given_path))
        try:
            live[path] = style.param(path).parse(str(value))
        except AgogicError as error:
            raise AgogicError(f"cannot set {quoted(path)}: {error}") from None
    return live


def _parse_ms(flag: str, given: str | float, names: Mapping[str, float], most_ms: float) -> float:
    text = str(given)
    if (name := text.strip().lower()) in names:
        return names[name]
    try:
        if 0 <= (time_ms := parse_number(text, "ms")) <= most_ms:
            return time_ms
    except AgogicError:
        pass
    raise AgogicError(f"{flag} takes 0 to {most_ms:g} ms or {', '.join(names)}, not {quoted(text)}")
