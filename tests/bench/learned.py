"""The learned performers' figures, as docs/learned.md gives them.

python -m tests.bench.learned [piano] [pedal] [drums] [commas] [cost] [training]
"""

import csv
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from agogic.engine.setup import LOOKAHEADS_MS, WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.files.smf import write_midi
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.bench import pedalling
from tests.bench.likeness import (
    deadpan,
    humanizer,
    load_corpus,
    measure,
    preset_performer,
    read_performance,
    report,
)
from tests.support import DATA, agogic
from tests.training.marked import leave_one_out, read_marked
from tests.training.playing import as_played

CORPORA = DATA / "performances"
STUDIO, TIGHT, LIVE = (Setup(LOOKAHEADS_MS[name]) for name in ("studio", "tight", "live"))
STILL = {"variation": 0.0}


def show(title, pieces, preset, live, setup, halves=False):
    """Every second piece is also given alone: docs/learned.md says which choices it had no part in."""
    performer = preset_performer(Style(load_preset(preset), live), setup)
    takes = {piece.name: performer(piece) for piece in pieces}
    report(title, measure(pieces, lambda piece: takes[piece.name]))
    shifts = [take[:, 2].mean() - 64 for take in takes.values()]
    print(f"  a piece's mean velocity moves by {min(shifts):+.1f} to {max(shifts):+.1f}")
    if halves:
        report("  every second piece", measure(pieces[1::2], lambda piece: takes[piece.name]))


def piano():
    pieces = load_corpus(CORPORA / "asap")
    print(f"asap, {len(pieces)} pieces")
    show("piano, studio, variation 0", pieces, "piano", STILL, STUDIO)
    show("piano, studio, as shipped", pieces, "piano", {}, STUDIO)
    show("piano, whole file, lead, variation 0", pieces, "piano", STILL, Setup(WHOLE_FILE, lead=True))
    show(
        "piano, studio, variation 0, velocity/stray=14",
        pieces,
        "piano",
        STILL | {"velocity/stray": 14.0},
        STUDIO,
    )
    show("piano, tight, variation 0", pieces, "piano", STILL, TIGHT)
    show("piano, live, variation 0", pieces, "piano", STILL, LIVE)
    report("random humanizer", measure(pieces, humanizer()))
    show("giantmidi's test split, studio", load_corpus(CORPORA / "giantmidi"), "piano", STILL, STUDIO)


def pedal():
    """`recital`, told the style that each piece's pianists had."""
    with (CORPORA / "asap" / "index.csv").open(encoding="utf-8") as file:
        index = list(csv.DictReader(file))
    for title, live in (("variation 0", STILL), ("as shipped", {})):
        results = []
        for piece in load_corpus(CORPORA / "asap"):
            entries = [entry for entry in index if entry["piece"] == piece.name]
            style = Style(load_preset("recital"), live | {"pedal/style": entries[0]["pedalling"]})
            song, score = render(deadpan(piece), style, STUDIO), (piece.onset * piece.beat_s, piece.pitch)
            ours = pedalling.follow(*score, read_performance(piece, song)[:, 0], pedalling.of_song(song))
            files = [CORPORA / "asap" / entry["file"].replace(".csv", ".pedal.csv") for entry in entries]
            theirs = [
                pedalling.follow(*score, human[:, 0], pedalling.load(path))
                for human, path in zip(piece.humans, files, strict=True)
            ]
            results.append(pedalling.compare(ours, theirs))
        print(f"recital, studio, {title}")
        for name, row in pedalling.summarise(results).items():
            print(f"  {name:21}", *(f"{key} {value:.3f}" for key, value in row.items()))


def drums():
    pieces = load_corpus(CORPORA / "groove")
    print(f"groove, {len(pieces)} takes")
    show("drums, tight, variation 0", pieces, "drums", STILL, TIGHT, halves=True)
    show("drums, tight, as shipped", pieces, "drums", {}, TIGHT)
    show("drums, live, variation 0", pieces, "drums", STILL, LIVE)
    report("random humanizer", measure(pieces, humanizer()))


def commas():
    melodies = read_marked(DATA / "kth" / "marked")
    for name, score in leave_one_out(melodies).items():
        print(f"commas, {name}: {score}")


def cost():
    """CPU time for a note, with the engine, beside that of a preset that does nothing."""
    for preset, corpus, setup in (("piano", "asap", STUDIO), ("drums", "groove", TIGHT)):
        chosen = load_corpus(CORPORA / corpus)
        songs, notes = [deadpan(piece) for piece in chosen], sum(len(piece.pitch) for piece in chosen)
        costs = {}
        for name in (preset, "deadpan"):
            style, start = Style(load_preset(name)), time.process_time()
            for song in songs:
                render(song, style, setup)
            costs[name] = (time.process_time() - start) / notes * 1e6
        ratio = costs[preset] / costs["deadpan"]
        print(f"{preset}: {costs[preset]:.0f} µs a note, {ratio:.1f} times deadpan's {costs['deadpan']:.0f}")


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
    parts = {part.__name__: part for part in (piano, pedal, drums, commas, cost, training)}
    if not set(sys.argv[1:]) <= set(parts) or not CORPORA.is_dir():
        sys.exit(f"{__doc__}\nIt needs the reference data; set AGOGIC_TEST_DATA.")
    for name in sys.argv[1:] or parts:
        parts[name]()
