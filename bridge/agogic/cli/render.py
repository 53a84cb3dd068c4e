"""`agogic render`: the engine over a file."""

import gc
from dataclasses import replace
from pathlib import Path

import click

from agogic.cli.options import Choices, performance_options
from agogic.cli.outputs import check_outputs
from agogic.engine.reader import metre_in_force
from agogic.engine.setup import Setup
from agogic.engine.style import Style
from agogic.files.render import Rendition, rendition
from agogic.files.smf import MidiFile, read_midi, write_midi

_LONG_FILE_EVENTS = 20_000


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
    song, style = read_midi(source), choices.style()
    check_outputs([source, *style.preset.sources], target, [report])
    result = _with_progress(song, style, replace(choices.setup, traced=bool(report)))
    for warning in (*song.warnings, *style.preset.warnings, *result.notices):
        click.echo(f"agogic: warning: {warning}", err=True)
    write_midi(target, result.song)
    if report:
        from agogic.takes.report import write_render_report  # it brings numpy, which is slow to load

        metre = metre_in_force(choices.setup, style.preset, song.metre_map())
        write_render_report(report, f"{source.name}, played as {style.preset.name}", result.played, metre)
    gc.freeze()  # nor need it look on the way out


def _with_progress(song: MidiFile, style: Style, setup: Setup) -> Rendition:
    if sum(map(len, song.tracks)) < _LONG_FILE_EVENTS:
        return rendition(song, style, setup)
    from agogic.training.progress import progress  # slow to load, and a short file needs none

    with progress("playing", 1.0) as advance:
        return rendition(song, style, setup, advance)
