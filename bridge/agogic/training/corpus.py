"""Reading a corpus of performances that are aligned to their scores. docs/learned.md gives the format."""

import csv
import gzip
from collections import defaultdict
from pathlib import Path

import numpy as np

from agogic.models.learned.drum_inputs import FEELS
from agogic.music.grid import snap
from agogic.music.metre import Bar, MetreMap, parse_metre
from agogic.training.pieces import Piece, Playing

Row = dict[str, str]

_PLAYED = {"perf_onset_s": 1000.0, "perf_duration_s": 1000.0, "perf_velocity": 1.0}
_FEELS_BY_STYLE = {
    **{feel: feel for feel in FEELS},
    **dict.fromkeys(("punk", "pop", "country"), "rock"),
    **dict.fromkeys(("soul", "neworleans", "gospel"), "funk"),
    "afrocuban": "latin",
    "highlife": "afrobeat",
}


def read_corpus(folder: Path, split: str | None = None) -> list[Piece]:
    """The pieces of one split, or all of them."""
    by_piece: dict[str, list[Row]] = defaultdict(list)
    with (folder / "index.csv").open(encoding="utf-8-sig") as file:
        for entry in csv.DictReader(file):
            if split in (None, entry["split"]):
                by_piece[entry["piece"]].append(entry)
    return [_read_piece(folder, entries) for entries in by_piece.values()]


def _read_piece(folder: Path, entries: list[Row]) -> Piece:
    """The score is every note that any of the performers played."""
    takes = [_read_notes(folder / entry["file"]) for entry in entries]
    score = dict(sorted({key: row for take in takes for key, row in take.items()}.items()))
    beat, pitch = np.array(list(score)).T
    playings = tuple(
        Playing(
            *(
                np.array([float(take[k][column]) if k in take else np.nan for k in score]) * scale
                for column, scale in _PLAYED.items()
            )
        )
        for take in takes
    )
    if "bpm" in entries[0]:
        pace = 60_000 / float(entries[0]["bpm"])
    else:
        pace = float(
            np.mean([np.nanmax(p.start_ms) - np.nanmin(p.start_ms) for p in playings]) / np.ptp(beat)
        )
    return Piece(
        name=entries[0]["piece"],
        beat=beat,
        length_beats=np.array([float(row["duration_beats"]) for row in score.values()]),
        pitch=pitch.astype(np.int64),
        velocity=np.full(len(beat), 64.0),
        ms_per_beat=np.full(len(beat), pace),
        metre=_metre(list(score.values())),
        playings=playings,
        feel=_FEELS_BY_STYLE.get(entries[0].get("style", "").partition("/")[0], FEELS[0]),
    )


def _read_notes(path: Path) -> dict[tuple[float, int], Row]:
    with gzip.open(path, "rt", encoding="utf-8-sig") as file:
        return {(snap(float(row["onset_beats"])), int(row["pitch"])): row for row in csv.DictReader(file)}


def _metre(rows: list[Row]) -> MetreMap:
    """The metre is stated anew wherever it changes, and after an irregular bar."""
    bars: list[Bar] = []
    for start, signature in dict.fromkeys(
        (snap(float(row["onset_beats"]) - float(row["bar_beats"])), row["time_signature"]) for row in rows
    ):
        metre = parse_metre(signature)
        if not bars:
            bars.append(Bar(1, start, metre.bar_beats, metre))
            continue
        due = MetreMap(bars[-1:]).bar_at(start)
        if start > bars[-1].start_beat and (metre != due.metre or abs(start - due.start_beat) > 0.01):
            bars.append(Bar(due.number + 1, start, metre.bar_beats, metre))
    return MetreMap(bars)
