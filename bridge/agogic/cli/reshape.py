"""`agogic reshape`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from agogic.cli.outputs import check_outputs
from agogic.cli.take_options import FILE, grid_option, read_aligned, score_option, take_argument
from agogic.errors import AgogicError, quoted
from agogic.files.smf import write_midi
from agogic.models.parameters import parse_number
from agogic.takes.calculus import MEASURES
from agogic.takes.reshape import Reshaping, reshape
from agogic.takes.structure import LEVELS
from agogic.takes.take import read_take

_LARGEST_FACTOR = 100


def _factor(text: str) -> float:
    try:
        if abs(factor := parse_number(text)) <= _LARGEST_FACTOR:
            return factor
    except AgogicError:
        pass
    raise ValueError(f"{quoted(text)} is not a number from -{_LARGEST_FACTOR} to {_LARGEST_FACTOR}")


def _voice(text: str) -> str | int:
    channels = {str(channel + 1): channel for channel in range(16)}
    if (word := text.strip().lower()) not in ("melody", "bass", *channels):
        raise ValueError(f"{quoted(text)} is not melody, bass or a channel from 1 to 16")
    return channels.get(word, word)


def _scale_option(name: str, help: str) -> Callable[[Any], Any]:
    return click.option(f"--scale-{name}", name, type=_factor, default="1", metavar="F", help=help)


@click.command("reshape")
@take_argument
@click.argument("out", type=FILE, metavar="OUT.mid")
@score_option
@grid_option
@click.option(
    "--level",
    type=click.Choice(LEVELS, case_sensitive=False),
    default="bar",
    show_default=True,
    help="Act on the notes of each beat, the beats of each bar or the bars of each phrase.",
)
@_scale_option("tempo", "Rubato within the level.")
@_scale_option("spread", "The spread of chords.")
@_scale_option("ornaments", "The timing of grace notes.")
@_scale_option("articulation", "Differences of articulation within the level.")
@_scale_option("dynamics", "Differences of velocity within the level.")
@_scale_option("lead", "How far the melody, or --voice, is ahead of the notes struck with it.")
@click.option(
    "--keep",
    type=click.Choice(MEASURES, case_sensitive=False),
    default=MEASURES[0],
    show_default=True,
    help="The measure of articulation that is kept as onsets move, and that is scaled.",
)
@click.option(
    "--voice", type=_voice, metavar="melody|bass|CHANNEL", help="Retime this voice; the others follow."
)
@click.option("--blend", type=FILE, metavar="OTHER.mid", help="Another take of the same piece to blend with.")
@click.option("--mix", type=_factor, metavar="F", help="0 is this take and 1 the other.  [default: 0.5]")
def command(
    take: Path,
    out: Path,
    score: Path | None,
    grid: str | None,
    blend: Path | None,
    mix: float | None,
    **how: Any,
) -> None:
    """Make a played take's expression more, less or different.

    A factor F of 1 keeps, 0 removes, 2 exaggerates, and a negative one inverts.
    """
    if mix is not None and not blend:
        raise AgogicError("--mix needs a second take, given with --blend")
    check_outputs([take, score, blend], out)
    alignment = read_aligned(take, score, grid)
    other = read_take(blend) if blend else None
    write_midi(out, reshape(alignment, Reshaping(other=other, mix=0.5 if mix is None else mix, **how)))
    click.echo(f"{out}: {alignment.summary()}")
