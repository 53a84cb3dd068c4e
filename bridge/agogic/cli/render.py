"""`agogic render`: the engine over a file."""

import gc
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

import click

from agogic.choices import Choices
from agogic.cli.options import performance_options
from agogic.cli.outputs import check_outputs
from agogic.engine.reading.position import metre_in_force
from agogic.errors import AgogicError
from agogic.files.changes import changes_text
from agogic.files.render import rendition
from agogic.files.smf import read_midi, write_midi

_AUDIO = (".wav", ".aif", ".aiff", ".mp3", ".flac", ".ogg", ".m4a")
_LONG_FILE_BYTES = 70_000


@click.command("render")
@click.argument(
    "files", metavar="IN.mid OUT.mid | IN.mid... --into FOLDER", nargs=-1, type=click.Path(path_type=Path)
)
@performance_options(default_lookahead=None)
@click.option(
    "-o", "--output", metavar="OUT.mid", type=click.Path(path_type=Path), help="Write the result here."
)
@click.option(
    "--into", metavar="FOLDER", type=click.Path(path_type=Path), help="Render each file into this folder."
)
@click.option(
    "--report",
    metavar="FILE.html",
    type=click.Path(path_type=Path),
    help="Also write a page that shows what the preset did.",
)
def command(
    files: tuple[Path, ...], choices: Choices, output: Path | None, into: Path | None, report: Path | None
) -> None:
    """Play a MIDI file into another, or several into a folder."""
    if output and (into or len(files) != 1):
        raise click.UsageError("-o goes with one file to read; for several, use --into FOLDER alone")
    files = (*files, output) if output else files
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
    style = choices.style()
    preset = style.preset
    check_outputs([source, *preset.sources], target, [report])
    song = read_midi(source)
    with _progress_of(source) as progress:
        played = rendition(song, style, replace(choices.setup, traced=bool(report)), progress)
    for warning in (*song.warnings, *preset.warnings, *played.notices):
        click.echo(f"agogic: warning: {warning}", err=True)
    if target.suffix.lower() in _AUDIO:
        click.echo(f"agogic: warning: {target} is still a MIDI file, not sound: name it .mid", err=True)
    write_midi(target, played.song)
    click.echo(f"{target}: {preset.name}, {changes_text(song, played.song)}", err=_is_stdout(target))
    if report:
        from agogic.takes.report import write_render_report  # it brings numpy, which is slow to load

        metre = metre_in_force(choices.setup, preset, song.metre_map())
        write_render_report(report, f"{source.name}, played as {preset.name}", played.played, metre)
    gc.freeze()  # nor need it look on the way out


def _is_stdout(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(1))
    except OSError:
        return False


def _progress_of(source: Path) -> AbstractContextManager[Callable[[float], object] | None]:
    if not source.is_file() or source.stat().st_size < _LONG_FILE_BYTES:
        return nullcontext()
    from agogic.training.progress import progress  # slow to load, and a short file needs none

    return progress("playing", 1.0)
