"""Rebuilds the weights that ship: `python -m agogic.training.factory FOLDER`."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from agogic.disk.atomic import write_atomically
from agogic.models.learned.weights import SHIPPED
from agogic.training.corpus import read_corpus
from agogic.training.courses import Course, DrumCourse, PianoCourse
from agogic.training.fitting import Recipe
from agogic.training.pieces import Piece
from agogic.training.progress import progress
from agogic.training.trainer import Trainer


class TrainingData(NamedTuple):
    corpus: str
    split: str | None
    course: Course
    credit: str
    transcribed: str | None = None  # a further corpus, made from audio, whose `train` split is used


_LICENCE = "Licensed under CC BY 4.0, https://creativecommons.org/licenses/by/4.0/."
_MEASURED_ON = {"beethoven_sonata_no_12_mov_1"}  # also a piece of (n)ASAP

SOURCES = {
    "pianist": TrainingData(
        "vienna4x22",
        None,
        PianoCourse(
            {
                "strike": Recipe(
                    (24,), 8000, decay=0.01, direct_decay=0.3, dropout=0.1, blur=0.45, members=2
                ),
                "step": Recipe((64,), 8000, decay=0.003, direct_decay=0.3, dropout=0.2, blur=1.1, members=2),
                # Only four pieces have true lengths, so this one is held close to a linear model.
                "release": Recipe((16,), 3000, decay=0.15, direct_decay=0.3, dropout=0.3),
            },
            readings=6,
            semitones=3,
            tempo_octaves=0.2,
            many_players=True,
        ),
        "Trained on the Vienna 4x22 Piano Corpus by Werner Goebl (1999), mdw Vienna, doi:10.21939/4X22, "
        "with the alignments of the Institute of Computational Perception, JKU Linz, and on GiantMIDI-Piano "
        f"by Qiuqiang Kong, Bochen Li, Jitong Chen and Yuxuan Wang (2020), arXiv:2010.07061. {_LICENCE}",
        transcribed="giantmidi",
    ),
    "drummer": TrainingData(
        "groove",
        "train",
        DrumCourse(
            {
                "strike": Recipe(
                    (56, 24), 14_000, decay=0.002, direct_decay=0.1, dropout=0.1, blur=0.15, members=4
                )
            },
            readings=3,
        ),
        "Trained on the Groove MIDI Dataset by Jon Gillick, Adam Roberts, Jesse Engel, Douglas Eck and "
        f"David Bamman (Google Magenta, 2019), https://magenta.tensorflow.org/datasets/groove. {_LICENCE}",
    ),
}


def pieces_of(source: TrainingData, folder: Path) -> list[Piece]:
    pieces = read_corpus(folder / source.corpus, source.split)
    if isinstance(source.course, DrumCourse):  # five takes in 6/8 would be all it knew of triplets
        pieces = [piece for piece in pieces if piece.metre.bar(1).metre.unit < 8]
    if source.transcribed:
        further = read_corpus(folder / source.transcribed, "train")
        pieces += [_without_lengths(piece) for piece in further if piece.name not in _MEASURED_ON]
    return pieces


def _without_lengths(piece: Piece) -> Piece:
    """Audio tells how long a note rang under the pedal, not how long its key was down."""
    unknown = np.full(len(piece.pitch), np.nan)
    return replace(piece, playings=tuple(replace(playing, length_ms=unknown) for playing in piece.playings))


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(list(SOURCES)), help="Rebuild one of the two.")
@click.option("--seed", default=0, show_default=True)
@click.option("--into", type=click.Path(exists=True, file_okay=False, path_type=Path), default=SHIPPED)
def rebuild(folder: Path, only: str | None, seed: int, into: Path) -> None:
    """Train the factory performers on the corpora vienna4x22, giantmidi and groove in FOLDER."""
    for model in [only] if only else SOURCES:
        source = SOURCES[model]
        trainer = Trainer(source.course, pieces_of(source, folder), seed)
        with progress(model, trainer.work(fits=1)) as trainer.on_progress:
            trainer.prepare()
            weights = replace(trainer.fit(), credit=source.credit)
        write_atomically(into / f"{model}.json", weights.encode())


if __name__ == "__main__":
    rebuild()
