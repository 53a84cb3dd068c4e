"""`agogic reshape`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from agogic.cli.outputs import check_outputs, preset_target
from agogic.cli.take_options import FILE, grid_option, read_aligned, score_option, take_argument, warn
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError, quoted
from agogic.files.smf import write_midi
from agogic.models.parameters import parse_number
from agogic.presets.writer import preset_xml
from agogic.takes.calculus import MEASURES
from agogic.takes.expression_map import ExpressionMap
from agogic.takes.reshape import Reshaping, reshape
from agogic.takes.structure import LEVELS
from agogic.takes.take import Recording, read_take
from agogic.takes.transfer import Transfer

_LARGEST_FACTOR = 100
_WITH_LIKE = {"take", "out", "score", "grid", "level", "like", "mix"}
_ONLY_WITH_LIKE = {"like_score", "like_from", "save", "force"}
_ONLY_WITH_LEAD = {"against", "reference", "lead_at"}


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
@click.option(
    "--follow/--no-follow", default=True, help="Whether the other voices go with one that is moved."
)
@click.option(
    "--against",
    type=_voice,
    metavar="melody|bass|CHANNEL",
    help="The second voice, for --scale-lead.  [default: all the others]",
)
@click.option(
    "--reference",
    type=_factor,
    default="1",
    metavar="F",
    help="What --scale-lead keeps: 0 is the first voice's timing, 1 the second's.  [default: 1]",
)
@click.option(
    "--lead-at",
    type=click.Choice(LEVELS, case_sensitive=False),
    help="Scale the lead only where a beat, bar or phrase starts.",
)
@click.option("--blend", type=FILE, metavar="OTHER.mid", help="Another take of the same piece to blend with.")
@click.option(
    "--like", type=FILE, metavar="OTHER.mid", help="Play it with the expression of a take of any piece."
)
@click.option("--like-score", type=FILE, metavar="SCORE.mid", help="That take's piece as written.")
@click.option(
    "--like-from", type=int, metavar="BAR", help="That take's bar that goes with the first bar here."
)
@click.option(
    "--mix", type=_factor, metavar="F", help="0 is this take and 1 the other.  [default: 0.5; with --like, 1]"
)
@click.option("--save", metavar="NAME|FILE.xml", help="Save what --like imposes as a preset.")
@click.option("--force", is_flag=True, help="Replace a preset of that name.")
def command(
    take: Path,
    out: Path,
    score: Path | None,
    grid: str | None,
    blend: Path | None,
    like: Path | None,
    like_score: Path | None,
    like_from: int | None,
    mix: float | None,
    save: str | None,
    force: bool,
    **how: Any,
) -> None:
    """Make a played take's expression more, less or different, or give a piece another take's.

    A factor F of 1 keeps, 0 removes, 2 exaggerates, and a negative one inverts.
    """
    _check_flags()
    preset = preset_target(save, force) if save else None
    check_outputs([take, score, blend, like, like_score], out, [preset])
    if like:
        expression = ExpressionMap(read_aligned(like, like_score, grid), how["level"])
        music = read_aligned(take, score, None) if score else read_take(take)
        warn(music.song.warnings if isinstance(music, Recording) else ())
        transfer = Transfer(music, expression, 1.0 if mix is None else mix, like_from)
        if preset:
            write_atomically(preset, preset_xml(transfer.preset()).encode())
        write_midi(out, transfer.song())
        click.echo(f"{out}: {transfer.summary()}")
        if preset:
            click.echo(f"{preset}: the same as a preset; play it with --tempo lead")
    else:
        alignment = read_aligned(take, score, grid)
        other = read_take(blend) if blend else None
        write_midi(out, reshape(alignment, Reshaping(other=other, mix=0.5 if mix is None else mix, **how)))
        click.echo(f"{out}: {alignment.summary()}")


def _check_flags() -> None:
    """Refuse a flag that would do nothing."""
    context = click.get_current_context()
    flags = {param.name or "": param.opts[0] for param in context.command.params}
    given = {name for name in flags if context.get_parameter_source(name) is not ParameterSource.DEFAULT}
    if "like" in given:
        idle, why = (
            given - _WITH_LIKE - _ONLY_WITH_LIKE,
            "cannot go with --like; reshape the result in a second run",
        )
    elif idle := given & _ONLY_WITH_LIKE:
        why = "needs --like"
    elif "mix" in given and "blend" not in given:
        idle, why = {"mix"}, "needs a second take, given with --blend or --like"
    elif not context.params["follow"] and not given & {"voice", "against"}:
        raise AgogicError("--no-follow needs a voice to move, given with --voice")
    else:
        idle, why = set() if "lead" in given else given & _ONLY_WITH_LEAD, "needs --scale-lead"
    if idle:
        raise AgogicError(f"{flags[min(idle)]} {why}")
