"""Key overlap and detachment: what lies between one note of a voice and the next."""

from statistics import median
from typing import NamedTuple

from agogic.takes.align import Alignment
from agogic.takes.structure import Structure


class JoinSummary(NamedTuple):
    joins: int
    ms: float  # the median overlap or silence
    ratio: float  # the median of that over the time from onset to onset


def joins_of(alignment: Alignment) -> dict[str, JoinSummary]:
    """For each kind that occurs: `overlap`, `detachment`, and `repetition`, the silence on one key."""
    structure, played = Structure(alignment.score), dict(alignment.pairs)
    kinds: dict[str, list[tuple[float, float]]] = {"overlap": [], "detachment": [], "repetition": []}
    for written, note in alignment.pairs:
        written_next = None if note.drum else structure.next_in_voice(written)
        following = played.get(written_next) if written_next else None
        if following and following.start_ms > note.start_ms:
            gap_ms = following.start_ms - note.end_ms
            kind = (
                "repetition" if following.pitch == note.pitch else "overlap" if gap_ms <= 0 else "detachment"
            )
            size_ms = abs(gap_ms) if kind == "overlap" else max(0.0, gap_ms)
            kinds[kind].append((size_ms, size_ms / (following.start_ms - note.start_ms)))
    return {
        kind: JoinSummary(len(found), *map(median, zip(*found, strict=True)))
        for kind, found in kinds.items()
        if found
    }
