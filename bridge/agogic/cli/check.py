"""`agogic check`: validate presets, and say which of their rules want more lookahead."""

import os
from math import inf
from pathlib import Path

import click

from agogic.choices import parse_lookahead
from agogic.cli.completion import complete_preset
from agogic.disk.bounded import read_bounded
from agogic.engine.lookahead_needs import ASSUMED_MUSIC, starved
from agogic.errors import AgogicError
from agogic.presets.library import is_path, load_preset, preset_files
from agogic.style.style import Style

_SNIFFED_BYTES = 4096


@click.command("check")
@click.argument("presets", shell_complete=complete_preset, nargs=-1, required=True, metavar="PRESET...")
@click.option(
    "--lookahead", metavar="MS|live|tight|studio", help="Also say which rules want more lookahead than this."
)
@click.option("--performance", metavar="NAME", help="Which performance of an MPM file.")
def command(presets: tuple[str, ...], lookahead: str | None, performance: str | None) -> int:
    """Validate presets, given by name or file."""
    lookahead_ms = parse_lookahead(lookahead)
    status = 0
    for name in presets:
        try:
            if (is_path(name) or name.lower() not in preset_files()) and (what := _other_kind(Path(name))):
                raise AgogicError(f"{name} is not a preset but {what}")
            style = Style(load_preset(name, performance))
        except AgogicError as error:
            click.echo(f"agogic: {error}", err=True)
            status = 1
            continue
        click.echo(f"{name}: ok")
        for warning in style.preset.warnings:
            click.echo(f"  warning: {warning}")
        if lookahead is not None:
            _show_starved(style, lookahead_ms)
    return status


def _other_kind(path: Path) -> str:
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long)
        return ""
    if b"MThd\0\0" in read_bounded(path, _SNIFFED_BYTES):
        return "a MIDI file: agogic tracks lists what is in it, and agogic open plays it"
    if path.suffix.lower() == ".toml":
        return "a settings file: check it with agogic doctor --settings FILE"
    return ""


def _show_starved(style: Style, lookahead_ms: float) -> None:
    wishes = starved(style, lookahead_ms)
    if not wishes:
        click.echo(f"  A lookahead of {lookahead_ms:g} ms is enough for every rule, in {ASSUMED_MUSIC}.")
        return
    click.echo(
        f"  These want more than {lookahead_ms:g} ms of lookahead, in {ASSUMED_MUSIC}. Each does what it can."
    )
    model_width, text_width = max(len(wish.model) for wish in wishes), max(len(wish.text) for wish in wishes)
    for wish in wishes:
        cure = "--score or --rehearse" if wish.lookahead_ms == inf else f"--lookahead {wish.lookahead_ms:.0f}"
        click.echo(f"    {wish.model:{model_width}}  {wish.text:{text_width}}  needs {cure}")
