"""The right form for a command line that was nearly right."""

import re
from collections.abc import Sequence
from itertools import pairwise

import click

from agogic.errors import nearest, quoted

ALIASES = {"analyze": "analyse"}

_MEANT = {
    "humanize": "render",
    "humanise": "render",
    "convert": "render",
    "export": "render",
    "play": "open",
    "gui": "open",
    "start": "open",
    "list": "presets",
    "ports": "doctor",
    "validate": "check",
    "help": "--help",
    "version": "--version",
}
_FLAGS_MEANT = {
    "--humanize": "--amount",
    "--humanise": "--amount",
    "--strength": "--amount",
    "--style": "--preset",
    "-p": "--preset",
    "--metre": "--meter",
    "--time-signature": "--meter",
    "--input": "--in",
    "--out": "-o",
    "--output": "--out",
    "--port": "--osc-port",
}
_MIDI_NAME = re.compile(r".+\.(midi?|smf|kar|rmi)", re.I)
_SETTING = re.compile(r"[a-z][\w/-]*=[^=]*", re.I)


def for_command(word: str, commands: Sequence[str]) -> str:
    if _MIDI_NAME.fullmatch(word):
        return f"name a command before {quoted(word)}: agogic open FILE.mid, or agogic render IN.mid OUT.mid"
    meant = _MEANT.get(word.lower())
    hint = f"; did you mean '{meant}'?" if meant else nearest(word, commands, 0.6)
    return f"there is no command {quoted(word)}{hint or '; agogic --help lists them'}"


def for_usage(error: click.UsageError, typed: Sequence[str]) -> str:
    """Click's own message, unless there is a better."""
    flags = {flag for param in error.ctx.command.params for flag in param.opts} if error.ctx else set()
    if isinstance(error, click.NoSuchOption):
        flag = error.option_name
        if (meant := _FLAGS_MEANT.get(flag)) in flags:
            return f"there is no flag {flag}; did you mean {meant}?"
        if "--set" in flags and (path := _parameter_like(flag.lstrip("-").lower())):
            return f"there is no flag {flag}; did you mean --set {path}=VALUE?"
    elif "--set" in flags:
        for before, word in pairwise(typed):
            if _SETTING.fullmatch(word) and not before.startswith("-") and not _MIDI_NAME.fullmatch(word):
                return f"{quoted(word)} needs --set before it"
    return error.format_message()


def _parameter_like(word: str) -> str | None:
    from agogic.models.table import parameters  # only a mistake pays for loading it

    usual = {"swing": "rubato/swing", "timing": "timing-amount", "velocity": "dynamics-amount"}
    alike = (path for path in parameters() if word in (path, path.replace("/", "-"), path.rpartition("/")[2]))
    return usual.get(word) or next(alike, None)
