"""The flags that `run`, `render` and `demo` share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from math import inf
from typing import Any

import click

from agogic.engine.setup import LOOKAHEADS_MS, MAX_LOOKAHEAD_MS, WHOLE_FILE, Setup
from agogic.engine.style import Style
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import Value, parse_number
from agogic.music.metre import MetreMap, parse_metre
from agogic.presets.library import load_preset
from agogic.presets.notation import parse_path

_MAX_LATE_MS = 60_000.0

Command = Callable[..., Any]


@dataclass(frozen=True)
class Choices:
    preset: str  # a name or a file
    performance: str | None  # which one, in an MPM file
    live: Mapping[str, Value]  # from --set and --seed
    setup: Setup

    def style(self) -> Style:
        return Style(load_preset(self.preset, self.performance), self.live)


def performance_options(default_lookahead: str | None) -> Callable[[Command], Command]:
    """Give a command the shared flags, gathered into its argument `choices`. None looks at the whole file."""
    usual = default_lookahead or "whole file"
    flags = [
        click.option(
            "--preset", default="natural", metavar="NAME|FILE", show_default=True, help="How to play."
        ),
        click.option("--performance", metavar="NAME", help="Which performance of an MPM file."),
        click.option(
            "--set", "settings", multiple=True, metavar="PATH=VALUE", help="Set a parameter; repeatable."
        ),
        click.option("--seed", metavar="N", help="Which take.  [default: 0]"),
        click.option(
            "--lookahead",
            default=default_lookahead,
            metavar="MS|live|tight|studio",
            help=f"How far to read ahead; the names are 0, 80 and 400 ms.  [default: {usual}]",
        ),
        click.option(
            "--tempo",
            type=click.Choice(["follow", "lead"], case_sensitive=False),
            default="follow",
            show_default=True,
            help="Keep to the given tempo, or conduct it.",
        ),
        click.option(
            "--max-late", default="120", metavar="MS|inf", show_default=True, help="Limit on drift."
        ),
        click.option("--meter", metavar="3/4", help="Time signature, over the preset's and the song's."),
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**given: Any) -> Any:
            meter, preset, performance = given.pop("meter"), given.pop("preset"), given.pop("performance")
            setup = Setup(
                lookahead_ms=parse_lookahead(given.pop("lookahead")),
                lead=given.pop("tempo") == "lead",
                max_late_ms=_parse_ms("--max-late", given.pop("max_late"), {"inf": inf}, _MAX_LATE_MS),
                metre=MetreMap.from_bars([(1, parse_metre(meter))]) if meter else None,
            )
            seed, settings = given.pop("seed"), list(given.pop("settings"))
            settings += [] if seed is None else [f"seed={seed}"]
            live = _parse_settings(settings, Style(load_preset(preset, performance))) if settings else {}
            return command(choices=Choices(preset, performance, live, setup), **given)

        for flag in reversed(flags):
            flag(gather)
        return gather

    return decorate


def parse_lookahead(text: str | None) -> float:
    return WHOLE_FILE if text is None else _parse_ms("--lookahead", text, LOOKAHEADS_MS, MAX_LOOKAHEAD_MS)


def _parse_ms(flag: str, text: str, names: Mapping[str, float], most_ms: float) -> float:
    if (name := text.strip().lower()) in names:
        return names[name]
    try:
        if 0 <= (time_ms := parse_number(text, "ms")) <= most_ms:
            return time_ms
    except AgogicError:
        pass
    raise AgogicError(f"{flag} takes 0 to {most_ms:g} ms or {', '.join(names)}, not {quoted(text)}")


def _parse_settings(settings: list[str], style: Style) -> dict[str, Value]:
    live = {}
    for setting in settings:
        path, equals, text = setting.partition("=")
        path = parse_path(path)
        if not equals:
            raise AgogicError(f"--set takes PATH=VALUE, such as amount=1.5, not {quoted(setting)}")
        try:
            live[path] = style.param(path).parse(text)
        except AgogicError as error:
            raise AgogicError(f"cannot set {quoted(path)}: {error}") from None
    return live
