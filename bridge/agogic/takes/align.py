"""A take beside what was written: a score, or its own notes put on the grid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agogic.errors import AgogicError
from agogic.takes.matcher import agreement, match
from agogic.takes.quantise import quantise
from agogic.takes.rewrite import rewritten
from agogic.takes.take import RecordedNote, Recording

_SAME_PIECE = 0.5  # least agreement


class Pair(NamedTuple):
    written: RecordedNote
    played: RecordedNote


@dataclass(frozen=True)
class Alignment:
    take: Recording
    score: Recording
    pairs: list[Pair]  # in written order
    extra: list[RecordedNote]  # played, but not written
    missing: list[RecordedNote]  # written, but not played
    own_grid: bool  # the score is only the take, quantised
    warnings: tuple[str, ...] = ()

    @property
    def wrong(self) -> int:
        return sum(written.pitch != played.pitch for written, played in self.pairs)

    def summary(self) -> str:
        if self.own_grid:
            return f"{len(self.pairs)} notes, placed on the take's own grid"
        return (
            f"{len(self.pairs)} notes matched ({self.wrong} at a wrong pitch), "
            f"{len(self.extra)} extra, {len(self.missing)} missing"
        )


def align(take: Recording, score: Recording | None = None, grid_beats: float | None = None) -> Alignment:
    """Match `take` to `score` or, without one, quantise it: to `grid_beats`, or to what suits each beat."""
    warnings = [*take.song.warnings, *(score.song.warnings if score else ())]
    own_grid = score is None
    if score is None:
        written = quantise(take, grid_beats)
        score = Recording(take.name, rewritten(take, written), _in_order(written), take.tempo, take.metre)
        played = {on_grid: note for note, on_grid in written.items()}
        if _ignores_click(take):
            warnings.append(f"{take.name} does not seem to follow its own click; a score would serve better")
    else:
        played = match(take.notes, score.notes)
        if agreement(take.notes, score.notes, played) < _SAME_PIECE:
            raise AgogicError(
                f"{take.name} and {score.name} are different pieces: too few of their notes agree"
            )
    paired = set(played.values())
    return Alignment(
        take,
        score,
        [Pair(note, played[note]) for note in score.notes if note in played],
        [note for note in take.notes if note not in paired],
        [note for note in score.notes if note not in played],
        own_grid,
        tuple(warnings),
    )


def _in_order(written: dict[RecordedNote, RecordedNote]) -> list[RecordedNote]:
    return sorted(written.values(), key=lambda note: (note.beat, note.pitch, note.channel))


def _ignores_click(take: Recording) -> bool:
    """Whether the onsets favour no phase of any usual grid."""
    phases = np.array([note.beat for note in take.notes]) * 2j * np.pi
    pull = max(abs(np.exp(phases * steps).mean()) for steps in (1, 2, 3, 4))
    return len(phases) >= 32 and bool(pull < 0.2)
