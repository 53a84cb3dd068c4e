"""`agogic tracks`: who is in a file, and who would play them."""

from pathlib import Path

import click

from agogic.choices import Choices
from agogic.cli.options import performance_options
from agogic.errors import AgogicError
from agogic.files.lineup import cast_for, lineup
from agogic.files.smf import read_midi


@click.command("tracks")
@click.argument("file", metavar="FILE.mid", type=click.Path(path_type=Path))
@performance_options(default_lookahead=None, default_preset="band")
def command(file: Path, choices: Choices) -> None:
    """List a file's tracks, channels and programs, and who would play them."""
    song = read_midi(file)
    style, rows = (
        cast_for(choices.style(), song, choices.setup.drums, True),
        lineup(song, choices.setup.drums),
    )
    if not rows:
        raise AgogicError(f"{file} has no notes")
    table = [("track", "name", "channel", "program", "notes", "looks like", "played by")]
    for row in rows:
        part = style.for_channel(row.channel).part
        program = "-" if row.program is None else str(row.program + 1)
        numbers = str(row.channel + 1), program, str(row.notes)
        player = (part.preset or style.preset).name
        table.append((str(row.track + 1), row.name[:32], *numbers, f"{row.role}, by {row.reason}", player))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
