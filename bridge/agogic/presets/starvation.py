"""Which of a style's models want more lookahead than there is."""

from collections.abc import Iterator
from math import ceil, inf
from typing import NamedTuple

from agogic.engine.room import lookahead_for
from agogic.engine.style import Role, Style
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT

ASSUMED_MUSIC = "eighth notes at 120 bpm"
_NOTE_MS = DEFAULT_MS_PER_BEAT / 2


class Wish(NamedTuple):
    lookahead_ms: float  # that would grant it; infinite if it takes a known part
    model: str
    text: str


def starved(style: Style, lookahead_ms: float) -> list[Wish]:
    """Each starved model once, with its largest wish in any part. The hungriest come last."""
    wishes = sorted(
        wish for role in style.roles for wish in _wishes(role) if wish.lookahead_ms > lookahead_ms
    )
    return sorted({wish.model: wish for wish in wishes}.values())


def _wishes(role: Role) -> Iterator[Wish]:
    """Playing early comes out of the lookahead first, and what is left is for reading ahead."""
    earliness_ms = {track.model: track.earliness_ms(DEFAULT_MS_PER_BEAT) for track in role.active}
    reserved_ms = sum(earliness_ms.values())
    for model, early_ms in earliness_ms.items():
        if model.needs.phrase:
            yield Wish(inf, model.name, "reads the whole phrase")
        elif count := model.needs.onsets_ahead:
            notes = "the next note" if count == 1 else f"{count} notes ahead"
            yield Wish(lookahead_for(reserved_ms, count * _NOTE_MS), model.name, f"reads {notes}")
        elif early_ms:
            yield Wish(lookahead_for(reserved_ms, 0.0), model.name, f"plays up to {ceil(early_ms)} ms early")
