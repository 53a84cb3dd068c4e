"""`agogic train`."""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from agogic.cli.outputs import preset_target
from agogic.cli.take_options import FILE, grid_option, read_aligned
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError
from agogic.models.learned.kit import GENERAL_MIDI, Kit, read_kit
from agogic.models.parameters import Value
from agogic.presets.library import is_path
from agogic.presets.preset import Preset
from agogic.presets.writer import preset_xml
from agogic.takes.take import MAX_NOTES, read_take
from agogic.training.courses import LISTENING
from agogic.training.lessons import is_deadpan, marked_piece, played_piece
from agogic.training.personal import ENOUGH_NOTES, Outcome, course_for, learn
from agogic.training.pieces import Piece

_WEAK_R = 0.2


@click.command("train")
@click.argument("takes", type=FILE, nargs=-1, required=True, metavar="TAKE.mid...")
@click.option(
    "--score",
    "scores",
    type=FILE,
    multiple=True,
    metavar="SCORE.mid",
    help="The piece as written: once for all takes, or once for each, in order.  [default: the click]",
)
@grid_option
@click.option(
    "--save", default="mine", show_default=True, metavar="NAME|FILE.xml", help="The preset to write."
)
@click.option(
    "--learn",
    "model",
    type=click.Choice(list(ENOUGH_NOTES), case_sensitive=False),
    help="What to train.  [default: drummer if the first take is mostly on channel 10, else pianist]",
)
@click.option("--kit", metavar="'kick=C1 snare=40'", help="How your drum kit differs from General MIDI.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Another seed is another fit.")
@click.option("--force", is_flag=True, help="Replace a preset of that name, and its model.")
def command(
    takes: tuple[Path, ...],
    scores: tuple[Path, ...],
    grid: str | None,
    save: str,
    model: str | None,
    kit: str | None,
    seed: int,
    force: bool,
) -> None:
    """Learn your own style from takes that you played, and save it as a preset."""
    if len(scores) not in (0, 1, len(takes)):
        raise AgogicError(f"give --score once, or once for each of the {len(takes)} takes")
    preset_path = preset_target(save, force, beside=[".json"])
    model_path = preset_path.with_suffix(".json")
    model = model or ("drummer" if kit or _mostly_drums(takes[0]) else "pianist")
    if (kit and model != "drummer") or (model == "commas" and (scores or grid)):
        raise AgogicError(f"--learn {model} takes no {'--kit' if kit else '--score or --grid'}")
    drums = read_kit(kit) if kit else GENERAL_MIDI
    pieces = _read_pieces(model, takes, scores, grid)
    notes = sum(len(piece.pitch) for piece in pieces)
    if notes < ENOUGH_NOTES[model]:
        _warn(f"{notes} notes are too few to learn much from; give it {ENOUGH_NOTES[model]} or more")

    outcome = learn(course_for(model, notes, drums), pieces, seed)
    _report(outcome)
    about = f"Learned from {notes} notes in {len(takes)} {'take' if len(takes) == 1 else 'takes'}."
    values = _values(model, model_path, drums, takes[0])
    write_atomically(model_path, replace(outcome.weights, credit=about).encode())
    write_atomically(preset_path, preset_xml(Preset(preset_path.stem, about, values)).encode())
    name = shlex.quote(save if is_path(save) else preset_path.stem)
    click.echo(f"Wrote {preset_path} and {model_path.name} beside it. Play it with --preset {name}")


def _mostly_drums(path: Path) -> bool:
    notes = read_take(path).notes
    return 2 * sum(note.drum for note in notes) > len(notes)


def _read_pieces(
    model: str, takes: tuple[Path, ...], scores: tuple[Path, ...], grid: str | None
) -> list[Piece]:
    pieces: list[Piece] = []
    for number, take in enumerate(takes):
        if model == "commas":
            pieces.append(marked_piece(read_take(take)))
        else:
            alignment = read_aligned(take, scores[number % len(scores)] if scores else None, grid)
            click.echo(f"{take}: {alignment.summary()}")
            pieces.append(played_piece(alignment, drums=model == "drummer"))
            if is_deadpan(pieces[-1]):
                _warn(f"{take} is on the grid and at one velocity; give it what you played, unquantised")
        if sum(len(piece.pitch) for piece in pieces) > MAX_NOTES:
            raise AgogicError(f"the takes are over the limit of {MAX_NOTES:,} notes in all")
    return pieces


def _report(outcome: Outcome) -> None:
    click.echo(f"Fit on what was held out ({outcome.held_out}), where 0 is chance and 1 is exact:")
    for output in outcome.weights.spreads:
        r = outcome.likeness.get(output)
        click.echo(f"  {output:13} " + ("nothing to measure" if r is None else f"r = {r:.2f}"))
    if max(outcome.likeness.values(), default=0.0) < _WEAK_R:
        _warn("it found little that carries over; give it more playing in one style")


def _values(model: str, model_path: Path, kit: Kit, first_take: Path) -> dict[str, Value]:
    values: dict[str, Value] = {f"{model}/k": 1.0, f"{model}/model": model_path.name}
    if model == "pianist":
        values |= LISTENING
    if model == "drummer":
        if kit != GENERAL_MIDI:
            values["drummer/kit"] = kit
        notes = read_take(first_take).notes
        if not any(note.drum for note in notes):
            values["drummer/channel"] = notes[0].channel + 1
    return values


def _warn(text: str) -> None:
    click.echo(f"agogic: warning: {text}", err=True)
