"""What `reshape`, `extract` and `analyse` share."""

from collections.abc import Iterable
from pathlib import Path

import click

from agogic.errors import AgogicError, quoted
from agogic.models.parameters import parse_length
from agogic.takes.align import Alignment, align
from agogic.takes.take import read_take

FILE = click.Path(path_type=Path)

take_argument = click.argument("take", type=FILE, metavar="TAKE.mid")
score_option = click.option(
    "--score", type=FILE, metavar="SCORE.mid", help="The piece as written.  [default: the take's own grid]"
)
grid_option = click.option(
    "--grid", metavar="1/16", help="The shortest note value meant, such as 1/8 or 1/8t.  [default: automatic]"
)


def read_aligned(take: Path, score: Path | None, grid: str | None) -> Alignment:
    """Read and align a take, and pass on any warnings."""
    if score and grid:
        raise AgogicError("--grid is for a take without a --score")
    alignment = align(read_take(take), read_take(score) if score else None, parse_grid(grid))
    warn(alignment.warnings)
    return alignment


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"agogic: warning: {warning}", err=True)


def parse_grid(text: str | None) -> float | None:
    if text is None:
        return None
    if not 1 / 16 <= (beats := parse_length(text).beats) <= 4:
        raise AgogicError(f"--grid takes a note value from 1/64 to 1/1, not {quoted(text)}")
    return beats
