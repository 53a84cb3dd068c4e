"""A user's MIDI files, as pieces to learn from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agogic.errors import AgogicError
from agogic.listening import Level
from agogic.music.grid import snap
from agogic.takes.align import Alignment
from agogic.takes.curves import Array
from agogic.takes.take import RecordedNote, Recording
from agogic.training.pieces import Piece, Playing

_LEAST_NOTES = 8
_STEADY_NOTES = 64  # a drummer with no click is measured against the pulse of so many
_GROUP_STARTS = {",", "comma", *(level.name.lower() for level in Level)}


def played_piece(alignment: Alignment, drums: bool) -> Piece:
    """The drum notes or the pitched ones. For drums, a take with nothing on channel 10 is all drums."""
    notes = [note for note in alignment.score.notes if note.drum == drums]
    if drums and not notes:
        notes = list(alignment.score.notes)
    notes.sort(key=_written_order)
    played = dict(alignment.pairs)
    found = [played[note] for note in notes if note in played]
    if len(found) < _LEAST_NOTES or len({snap(note.beat) for note in notes if note in played}) < 2:
        raise AgogicError(
            f"{alignment.take.name} has too few {'' if drums else 'pitched '}notes to learn from"
        )
    columns = np.full((3, len(notes)), np.nan)
    columns[:, [note in played for note in notes]] = np.transpose(
        [(n.start_ms, n.length_ms, n.velocity) for n in found]
    )
    piece = _piece(alignment.score, notes, Playing(*columns), alignment.take.name)
    if alignment.own_grid or np.ptp(piece.velocity) == 0:
        piece = replace(piece, velocity=np.full(len(notes), 64.0))
    return piece if alignment.own_grid else _at_played_tempo(piece, drums)


def marked_piece(melody: Recording) -> Piece:
    """A melody with a marker wherever a group starts: there is a comma after the note before it."""
    notes = sorted((note for note in melody.notes if not note.drum), key=_written_order)
    starts = [beat for beat, text in melody.song.marks().markers if text.strip().lower() in _GROUP_STARTS]
    if not starts or len(notes) < _LEAST_NOTES:
        raise AgogicError(
            f"{melody.name} needs a melody, with a marker named 'group' where each group starts"
        )
    as_written = Playing(*np.transpose([(note.start_ms, note.length_ms, note.velocity) for note in notes]))
    piece = _piece(melody, notes, as_written, melody.name)
    return replace(piece, group_starts=tuple(sorted(map(snap, starts))))


def is_deadpan(piece: Piece) -> bool:
    """Whether a score has been given as a take."""
    (playing,) = piece.playings
    return bool(np.nanstd(playing.velocity) == 0 and np.nanstd(playing.start_ms - piece.written_ms) < 1)


def _written_order(note: RecordedNote) -> tuple[float, int]:
    return snap(note.beat), note.pitch


def _piece(score: Recording, notes: Sequence[RecordedNote], playing: Playing, name: str) -> Piece:
    return Piece(
        name=name,
        beat=np.array([snap(note.beat) for note in notes]),
        length_beats=np.array([note.end_beat - note.beat for note in notes]),
        pitch=np.array([note.pitch for note in notes]),
        velocity=np.array([note.velocity for note in notes], float),
        ms_per_beat=_paces(score, notes),
        metre=score.metre,
        playings=(playing,),
    )


def _paces(score: Recording, notes: Sequence[RecordedNote]) -> Array:
    """The mean tempo from each note to the next onset, so that a change between two notes is not lost."""
    beats, onset = np.unique([snap(note.beat) for note in notes], return_inverse=True)
    beats = np.append(beats, beats[-1] + 1)
    paces: Array = np.diff([score.tempo.ms_at(beat) for beat in beats.tolist()]) / np.diff(beats)
    return np.maximum(paces, 1.0)[onset]


def _at_played_tempo(piece: Piece, drums: bool) -> Piece:
    """A score's tempo may not be the one that was played."""
    (playing,) = piece.playings
    known = ~np.isnan(playing.start_ms)
    ratio = np.polyfit(piece.written_ms[known], playing.start_ms[known], 1)[0]
    piece = replace(piece, ms_per_beat=piece.ms_per_beat * min(max(ratio, 0.1), 10))
    if not drums:
        return piece
    start_ms = playing.start_ms.copy()
    start_ms[known] -= _running_mean((start_ms - piece.written_ms)[known])
    return replace(piece, playings=(replace(playing, start_ms=start_ms),))


def _running_mean(values: Array) -> Array:
    places, sums = np.arange(len(values)), np.concatenate([[0.0], np.cumsum(values)])
    low, high = (
        np.maximum(places - _STEADY_NOTES // 2, 0),
        np.minimum(places + _STEADY_NOTES // 2, len(values)),
    )
    means: Array = (sums[high] - sums[low]) / (high - low)
    return means
