"""The flags that `run`, `render` and `demo` share."""

import sys
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import click

from agogic.choices import Choices, parse_choices
from agogic.cli.completion import complete_part, complete_preset, complete_setting
from agogic.errors import AgogicError, quoted

_NAMED = ("seed", "lookahead", "tempo", "max_late", "meter", "drums", "keyswitches", "player", "parts")

Callback = Callable[..., Any]


def performance_options(
    default_lookahead: str | None, default_preset: str = "natural"
) -> Callable[[Callback], Callback]:
    """Give a command the shared flags, gathered into its argument `choices`. None looks at the whole file."""
    usual = default_lookahead or "whole file"
    flags = [
        click.option(
            "--preset",
            default=default_preset,
            metavar="NAME|FILE",
            show_default=True,
            help="How to play.",
            shell_complete=complete_preset,
        ),
        click.option(
            "--amount", metavar="N", help="How much expression: 0 to 2, or such as 50%.  [default: 1]"
        ),
        click.option(
            "--part",
            "parts",
            multiple=True,
            metavar="CHANNELS|TRACK=PRESET",
            help="Give a part its own player, such as 10=drums; repeatable.",
            shell_complete=complete_part,
        ),
        click.option("--performance", metavar="NAME", help="Which performance of an MPM file."),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="PATH=VALUE",
            help="Set a parameter; repeatable.",
            shell_complete=complete_setting,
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
        click.option(
            "--drums", metavar="CHANNELS", help="Channels that are drums, beside 10: such as 1, or 9 11."
        ),
        click.option(
            "--keyswitches", metavar="KEYS", help="Keys to pass untouched, such as C0-B1; middle C is C4."
        ),
        click.option(
            "--player", metavar="NAME", help="Give this track errors of its own, as a band's member."
        ),
    ]

    def decorate(command: Callback) -> Callback:
        @wraps(command)
        def gather(**given: Any) -> Any:
            choices = take_choices(given)
            return command(choices=choices, **given)

        for flag in reversed(flags):
            flag(gather)
        return gather

    return decorate


def take_choices(flags: dict[str, Any]) -> Choices:
    """Remove the shared flags from a command's arguments, and check them."""
    preset, performance, settings = flags.pop("preset"), flags.pop("performance"), flags.pop("settings")
    if (amount := flags.pop("amount", None)) is not None:
        settings = (*settings, f"amount={amount}")
    named = {name: flags.pop(name) for name in _NAMED}
    if sum(word.partition("=")[0] == "--preset" for word in sys.argv) > 1:
        cure = "To give channels players of their own, use --part, such as --part 10=drums"
        click.echo(f"agogic: warning: only the last --preset counts. {cure}", err=True)
    return parse_choices(preset, performance, _split_settings(settings), **named)


def _split_settings(settings: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for setting in settings:
        path, equals, text = setting.partition("=")
        if not equals:
            raise AgogicError(f"--set takes PATH=VALUE, such as amount=1.5, not {quoted(setting)}")
        yield path, text
