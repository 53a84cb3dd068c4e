"""Rebuilds the weights that ship: `python -m agogic.training.factory FOLDER`."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click

from agogic.disk.atomic import write_atomically
from agogic.models.learned.weights import SHIPPED
from agogic.training.corpus import read_corpus
from agogic.training.courses import Course, DrumCourse, PianoCourse
from agogic.training.fitting import Recipe
from agogic.training.progress import progress
from agogic.training.trainer import Trainer


class TrainingData(NamedTuple):
    corpus: str
    split: str | None
    course: Course
    credit: str


_LICENCE = "Licensed under CC BY 4.0, https://creativecommons.org/licenses/by/4.0/."
# Four pieces are very little music, so the pianist is held close to a linear model.
_CAUTIOUS = Recipe((16,), steps=3000, decay=0.15, direct_decay=0.3, dropout=0.3)

SOURCES = {
    "pianist": TrainingData(
        "vienna4x22",
        None,
        PianoCourse(
            {
                "strike": replace(_CAUTIOUS, direct_decay=1.0, blur=1.0),
                "step": replace(_CAUTIOUS, decay=0.3, direct_decay=3.0, blur=1.0),
                "release": _CAUTIOUS,
            },
            readings=24,
            semitones=5,
            tempo_octaves=0.3,
        ),
        "Trained on the Vienna 4x22 Piano Corpus by Werner Goebl (1999), mdw Vienna, doi:10.21939/4X22, "
        f"with the alignments of the Institute of Computational Perception, JKU Linz. {_LICENCE}",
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


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(list(SOURCES)), help="Rebuild one of the two.")
@click.option("--seed", default=0, show_default=True)
@click.option("--into", type=click.Path(exists=True, file_okay=False, path_type=Path), default=SHIPPED)
def rebuild(folder: Path, only: str | None, seed: int, into: Path) -> None:
    """Train the factory performers on the corpora vienna4x22 and groove in FOLDER."""
    for model in [only] if only else SOURCES:
        source = SOURCES[model]
        pieces = read_corpus(folder / source.corpus, source.split)
        if isinstance(source.course, DrumCourse):  # five takes in 6/8 would be all it knew of triplets
            pieces = [piece for piece in pieces if piece.metre.bar(1).metre.unit < 8]
        trainer = Trainer(source.course, pieces, seed)
        with progress(model, trainer.work(fits=1)) as trainer.on_progress:
            trainer.prepare()
            weights = replace(trainer.fit(), credit=source.credit)
        write_atomically(into / f"{model}.json", weights.encode())


if __name__ == "__main__":
    rebuild()
