"""`agogic render`: the engine over a file."""

import gc
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import click

from agogic.api import render
from agogic.choices import Choices
from agogic.cli.options import performance_options
from agogic.cli.outputs import check_outputs
from agogic.engine.reading.position import metre_in_force
from agogic.files.smf import read_midi

_LONG_FILE_BYTES = 70_000


@click.command("render")
@click.argument("source", metavar="IN.mid", type=click.Path(path_type=Path))
@click.argument("target", metavar="OUT.mid", type=click.Path(path_type=Path))
@performance_options(default_lookahead=None)
@click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(path_type=Path),
    help="Also write a page that shows what the preset did.",
)
def command(source: Path, target: Path, choices: Choices, report: Path | None) -> None:
    """Play a MIDI file into another."""
    gc.disable()  # the process ends before there is anything to free
    preset = choices.style().preset
    check_outputs([source, *preset.sources], target, [report])
    with _progress_of(source) as progress:
        take = render(source, preset, progress=progress, **choices.options())
    for warning in take.warnings:
        click.echo(f"agogic: warning: {warning}", err=True)
    take.save(target)
    if report:
        from agogic.takes.report import write_render_report  # it brings numpy, which is slow to load

        metre = metre_in_force(choices.setup, preset, read_midi(source).metre_map())
        write_render_report(report, f"{source.name}, played as {preset.name}", take.notes, metre)
    gc.freeze()  # nor need it look on the way out


def _progress_of(source: Path) -> AbstractContextManager[Callable[[float], object] | None]:
    if not source.is_file() or source.stat().st_size < _LONG_FILE_BYTES:
        return nullcontext()
    from agogic.training.progress import progress  # slow to load, and a short file needs none

    return progress("playing", 1.0)
