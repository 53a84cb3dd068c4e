"""The pedal beside pianists', learned commas beside the rule's, and the time to train.

python -m tests.bench.learned [pedal] [commas] [training]
"""

import csv
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from agogic.engine.setup import LOOKAHEADS_MS, Setup
from agogic.files.render import render
from agogic.files.smf import write_midi
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.bench import pedalling
from tests.bench.likeness import (
    deadpan,
    load_corpus,
    read_performance,
)
from tests.support import DATA, agogic
from tests.training.marked import leave_one_out, read_marked
from tests.training.playing import as_played

CORPORA = DATA / "performances"
STUDIO = Setup(LOOKAHEADS_MS["studio"])


def pedal():
    """`recital`, told the style that each piece's pianists had."""
    with (CORPORA / "asap" / "index.csv").open(encoding="utf-8") as file:
        index = list(csv.DictReader(file))
    results = []
    for piece in load_corpus(CORPORA / "asap"):
        entries = [entry for entry in index if entry["piece"] == piece.name]
        style = Style(load_preset("recital"), {"pedal/style": entries[0]["pedalling"]})
        song, score = render(deadpan(piece), style, STUDIO), (piece.onset * piece.beat_s, piece.pitch)
        ours = pedalling.follow(*score, read_performance(piece, song)[:, 0], pedalling.of_song(song))
        files = [CORPORA / "asap" / entry["file"].replace(".csv", ".pedal.csv") for entry in entries]
        theirs = [
            pedalling.follow(*score, human[:, 0], pedalling.load(path))
            for human, path in zip(piece.humans, files, strict=True)
        ]
        results.append(pedalling.compare(ours, theirs))
    print("recital, studio")
    for name, row in pedalling.summarise(results).items():
        print(f"  {name:21}", *(f"{key} {value:.3f}" for key, value in row.items()))


def commas():
    melodies = read_marked(DATA / "kth" / "marked")
    for name, score in leave_one_out(melodies).items():
        print(f"commas, {name}: {score}")


def training():
    """`agogic train` on ten minutes of a pianist and of a drummer."""
    for corpus in ("asap", "groove"):
        with tempfile.TemporaryDirectory() as folder:
            arguments, seconds, notes = ["--save", Path(folder, "me.xml")], 0.0, 0
            for number, piece in enumerate(load_corpus(CORPORA / corpus)):
                take, score = Path(folder, f"take{number}.mid"), Path(folder, f"score{number}.mid")
                write_midi(take, as_played(piece, piece.humans[0]))
                write_midi(score, deadpan(piece))
                arguments += [take] if piece.drums else [take, "--score", score]
                seconds, notes = seconds + np.nanmax(piece.humans[0][:, 0]), notes + len(piece.pitch)
                if seconds >= 600:
                    break
            start = time.perf_counter()
            result = agogic("train", *arguments, check=True)
            print(
                f"{corpus}: {seconds / 60:.1f} minutes, {notes} notes, in {time.perf_counter() - start:.0f} s"
            )
            print(result.stdout.replace(folder, "."))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pedal, commas, training)}
    if not set(sys.argv[1:]) <= set(parts) or not CORPORA.is_dir():
        sys.exit(f"{__doc__}\nIt needs the reference data; set AGOGIC_TEST_DATA.")
    for name in sys.argv[1:] or parts:
        parts[name]()
