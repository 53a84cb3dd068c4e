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
from agogic.errors import AgogicError
from agogic.files.smf import read_midi

_LONG_FILE_BYTES = 70_000


@click.command("render")
@click.argument(
    "files", metavar="IN.mid OUT.mid | IN.mid... --into FOLDER", nargs=-1, type=click.Path(path_type=Path)
)
@performance_options(default_lookahead=None)
@click.option(
    "--into", metavar="FOLDER", type=click.Path(path_type=Path), help="Render each file into this folder."
)
@click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(path_type=Path),
    help="Also write a page that shows what the preset did.",
)
def command(files: tuple[Path, ...], choices: Choices, into: Path | None, report: Path | None) -> None:
    """Play a MIDI file into another, or several into a folder."""
    if into and report:
        raise AgogicError("--report draws one file; leave out --into")
    if into and files:
        from agogic.cli.render_many import render_many  # it brings multiprocessing

        render_many(files, into, choices)
    elif len(files) == 2:
        _render_one(files[0], files[1], choices, report)
    elif len(files) > 2:
        raise click.UsageError("to render several files, name a folder for the results with --into FOLDER")
    else:
        raise click.UsageError(f"Missing argument '{'OUT.mid' if files else 'IN.mid'}'.")


def _render_one(source: Path, target: Path, choices: Choices, report: Path | None) -> None:
    gc.disable()  # the process ends before there is anything to free
    preset = choices.style().preset  # with its parts cast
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
