"""`agogic extract`."""

from dataclasses import replace
from pathlib import Path

import click

from agogic.cli.outputs import check_outputs
from agogic.cli.take_options import FILE, grid_option, parse_grid, read_aligned, warn
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import parse_number
from agogic.music.metre import parse_metre
from agogic.presets.writer import preset_xml
from agogic.takes.align import Alignment, align
from agogic.takes.audio.loop import read_loop
from agogic.takes.audio.reading import is_audio
from agogic.takes.groove import extract_groove

_SLOWEST_BPM, _FASTEST_BPM = 20, 400


@click.command("extract")
@click.argument("take", type=FILE, metavar="TAKE.mid|LOOP.wav")
@click.argument("out", type=FILE, metavar="[OUT.xml]", required=False)
@grid_option
@click.option("--bars", type=click.IntRange(1, 16), default=1, show_default=True, help="The groove's length.")
@click.option("--drums", is_flag=True, help="Take each key for a drum, on any channel and not only on 10.")
@click.option(
    "--keep-velocities", is_flag=True, help="Add accents to a track's own drum velocities; do not set them."
)
@click.option("--bpm", metavar="N", help="The tempo of an audio loop, in quarter notes a minute.")
@click.option("--meter", metavar="3/4", help="The time signature of an audio loop.  [default: 4/4]")
def command(
    take: Path,
    out: Path | None,
    grid: str | None,
    bars: int,
    drums: bool,
    keep_velocities: bool,
    bpm: str | None,
    meter: str | None,
) -> None:
    """Save the groove of a take that was played to a click, or of a drum loop, as a preset.

    It goes to OUT.xml, or to TAKE-groove.xml in the current folder; - prints it.
    """
    if out is None:
        out = Path(f"{take.stem}-groove.xml")
        if out.exists():
            raise AgogicError(f"{out} exists already; to replace it, give it as OUT.xml")
    check_outputs([take], others=[out])
    audio = is_audio(take)
    if not audio and (bpm or meter):
        raise AgogicError(f"--bpm and --meter are for audio; {take} is read as MIDI, which states its own")
    alignment = _aligned_loop(take, bpm, meter, grid) if audio else read_aligned(take, None, grid)
    preset = extract_groove(alignment, parse_grid(grid), bars, drums, balance=not keep_velocities)
    text = preset_xml(replace(preset, parts=()) if audio else preset)  # in audio the drums are not told apart
    if str(out) == "-":
        click.echo(text, nl=False)
    else:
        write_atomically(out, text.encode())
        counted = f"{len(alignment.pairs)} {'strokes' if audio else 'notes'}"
        click.echo(f"{out}: the groove of {counted}; play it with --preset")


def _aligned_loop(path: Path, bpm: str | None, meter: str | None, grid: str | None) -> Alignment:
    if bpm is None:
        raise AgogicError(f"{path} is audio, so give its tempo, such as --bpm 96")
    if not _SLOWEST_BPM <= (tempo := parse_number(bpm, "bpm")) <= _FASTEST_BPM:
        raise AgogicError(f"--bpm takes {_SLOWEST_BPM} to {_FASTEST_BPM}, not {quoted(bpm)}")
    alignment = align(read_loop(path, tempo, parse_metre(meter or "4/4")), None, parse_grid(grid))
    warn(alignment.warnings)
    return alignment
