"""`agogic extract`."""

from pathlib import Path

import click

from agogic.cli.outputs import check_outputs
from agogic.cli.take_options import FILE, grid_option, parse_grid, read_aligned, take_argument
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError
from agogic.presets.writer import preset_xml
from agogic.takes.groove import extract_groove


@click.command("extract")
@take_argument
@click.argument("out", type=FILE, metavar="[OUT.xml]", required=False)
@grid_option
@click.option("--bars", type=click.IntRange(1, 16), default=1, show_default=True, help="The groove's length.")
@click.option("--drums", is_flag=True, help="Take each key for a drum, on any channel and not only on 10.")
@click.option(
    "--keep-velocities", is_flag=True, help="Add accents to a track's own drum velocities; do not set them."
)
def command(
    take: Path, out: Path | None, grid: str | None, bars: int, drums: bool, keep_velocities: bool
) -> None:
    """Save the groove of a take that was played to a click, as a preset for any other track.

    It goes to OUT.xml, or to TAKE-groove.xml in the current folder; - prints it.
    """
    if out is None:
        out = Path(f"{take.stem}-groove.xml")
        if out.exists():
            raise AgogicError(f"{out} exists already; to replace it, give it as OUT.xml")
    check_outputs([take], others=[out])
    alignment = read_aligned(take, None, grid)
    text = preset_xml(extract_groove(alignment, parse_grid(grid), bars, drums, balance=not keep_velocities))
    if str(out) == "-":
        click.echo(text, nl=False)
    else:
        write_atomically(out, text.encode())
        click.echo(f"{out}: the groove of {len(alignment.pairs)} notes; play it with --preset")
