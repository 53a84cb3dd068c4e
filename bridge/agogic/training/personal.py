"""Learning one player's style: a course to suit the amount of playing, and a fair test of the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agogic.models.learned import advice
from agogic.models.learned.kit import GENERAL_MIDI, Kit
from agogic.models.learned.weights import Weights
from agogic.training.courses import CommaCourse, Course, DrumCourse, PianoCourse
from agogic.training.fitting import Recipe
from agogic.training.pieces import Piece
from agogic.training.progress import progress
from agogic.training.trainer import Mask, Trainer

ENOUGH_NOTES = {"pianist": 1500, "drummer": 1500, "commas": 300}

_ROWS = 40_000  # more than these would cost time and add little


class Outcome(NamedTuple):
    weights: Weights
    held_out: str  # what was, in words
    likeness: dict[str, float]  # there, by output


def course_for(model: str, notes: int, kit: Kit = GENERAL_MIDI) -> Course:
    """The fewer the notes, the more firmly the network is held back."""
    decay = min(max(40 / notes, 0.002), 0.1)
    if model == "commas":
        return CommaCourse({"comma": Recipe((16,), 600, decay / 3, decay, dropout=0.2)}, readings=4)
    readings = min(max(_ROWS // notes, 3), 6)
    if model == "drummer":
        recipe = Recipe((64, 24), min(600 + notes // 2, 4000), decay, 10 * decay, dropout=0.1, blur=0.3)
        return DrumCourse({"strike": recipe}, readings=min(readings, 4), kit=kit)
    recipe = Recipe((32,), min(600 + notes // 4, 2500), decay, 2 * decay, dropout=0.1)
    recipes = {"strike": recipe, "step": replace(recipe, decay=2 * decay), "release": recipe}
    return PianoCourse(
        recipes, readings, {"strike": advice.LEVEL_RULES, "step": advice.TIME_RULES}, semitones=2
    )


def learn(course: Course, pieces: Sequence[Piece], seed: int = 0) -> Outcome:
    """Fit once without the held-out notes, to be tested on them, and then again on everything."""
    masks, held_out = _held_out(pieces)
    trainer = Trainer(course, pieces, seed)
    with progress("Training", trainer.work(fits=2)) as trainer.on_progress:
        trainer.prepare(masks)
        likeness = trainer.likeness(trainer.fit(masks), masks)
        return Outcome(trainer.fit(), held_out, likeness)


def _held_out(pieces: Sequence[Piece]) -> tuple[list[Mask], str]:
    """Every fifth take by size, from the second largest; of a single take, the last fifth."""
    sizes = [len(piece.pitch) for piece in pieces]
    if len(pieces) == 1:
        return [np.arange(sizes[0]) >= 0.8 * sizes[0]], f"the last fifth of {pieces[0].name}"
    chosen = sorted(sorted(range(len(pieces)), key=lambda number: -sizes[number])[1::5])
    masks = [np.full(size, number in chosen) for number, size in enumerate(sizes)]
    return masks, ", ".join(pieces[number].name for number in chosen)
