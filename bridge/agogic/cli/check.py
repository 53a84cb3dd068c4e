"""`agogic check`: validate presets, and say which of their rules a lookahead starves."""

from math import inf

import click

from agogic.choices import parse_lookahead
from agogic.engine.lookahead_needs import ASSUMED_MUSIC, starved
from agogic.errors import AgogicError
from agogic.presets.library import load_preset
from agogic.style.style import Style


@click.command("check")
@click.argument("presets", nargs=-1, required=True, metavar="PRESET...")
@click.option(
    "--lookahead", metavar="MS|live|tight|studio", help="Also say which rules this lookahead starves."
)
@click.option("--performance", metavar="NAME", help="Which performance of an MPM file.")
def command(presets: tuple[str, ...], lookahead: str | None, performance: str | None) -> int:
    """Validate presets, given by name or file."""
    lookahead_ms = parse_lookahead(lookahead)
    status = 0
    for name in presets:
        try:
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


def _show_starved(style: Style, lookahead_ms: float) -> None:
    wishes = starved(style, lookahead_ms)
    if not wishes:
        click.echo(f"  A lookahead of {lookahead_ms:g} ms starves no rule, in {ASSUMED_MUSIC}.")
        return
    click.echo(
        f"  A lookahead of {lookahead_ms:g} ms starves these, in {ASSUMED_MUSIC}. Each does what it can."
    )
    model_width, text_width = max(len(wish.model) for wish in wishes), max(len(wish.text) for wish in wishes)
    for wish in wishes:
        cure = "--score or --rehearse" if wish.lookahead_ms == inf else f"--lookahead {wish.lookahead_ms:.0f}"
        click.echo(f"    {wish.model:{model_width}}  {wish.text:{text_width}}  needs {cure}")
