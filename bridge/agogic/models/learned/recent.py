"""What a performer remembers of its own playing. Bar lines cut it, so a take can start anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import tanh
from typing import TYPE_CHECKING, Any

from agogic.music.sheet import Note, Onset

if TYPE_CHECKING:
    from agogic.models.learned.network import Matrix

_MAX_SKIPPED = 48  # onsets of other instruments
_DOUBT_NOTES = 3  # a mean of very few notes says little


@dataclass(slots=True)
class Prediction:
    """What a network made of one onset."""

    seen: int  # how many notes the onset had; it may yet gain some
    notes: list[Note]
    inputs: "Matrix"  # a row for each note
    outputs: list[list[float]]  # likewise


def latest(onset: Onset, key: str, first_bar: int) -> Any:
    """The newest memo under `key` before `onset`, if there is one from `first_bar` on."""
    other = onset.previous
    for _ in range(_MAX_SKIPPED):
        if other is None or other.bar.number < first_bar:
            break
        if (memo := other.memo.get(key)) is not None:
            return memo
        other = other.previous
    return None


@dataclass(slots=True)
class _Tally:
    bar: int
    excess: float
    last_total: float  # in the bar before
    last_count: int
    total: float  # in this bar so far
    count: int


def excess(levels: Sequence[float], onset: Onset, key: str, band: float) -> float:
    """What to take from an onset's `levels` to ease the mean of this bar and the last into ±`band`."""
    tally: _Tally | None = onset.memo.get(key)
    if tally is None:
        bar = onset.bar.number
        old: _Tally | None = latest(onset, key, bar - 1)
        if old is None:
            tally = _Tally(bar, 0.0, 0.0, 0, 0.0, 0)
        elif old.bar == bar:
            tally = _Tally(bar, 0.0, old.last_total, old.last_count, old.total, old.count)
        else:
            tally = _Tally(bar, 0.0, old.total, old.count, 0.0, 0)
        tally.total += sum(levels)
        tally.count += len(levels)
        mean = (tally.last_total + tally.total) / max(tally.last_count + tally.count, _DOUBT_NOTES)
        tally.excess = mean - (band and band * tanh(mean / band))
        onset.memo[key] = tally
    return tally.excess
