"""Which of a style's models want more lookahead than there is."""

from collections.abc import Iterator
from math import ceil, inf
from typing import NamedTuple

from agogic.engine.lookahead import lookahead_for
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT
from agogic.style.part_style import PartStyle
from agogic.style.style import Style

ASSUMED_MUSIC = "eighth notes at 120 bpm"
_NOTE_MS = DEFAULT_MS_PER_BEAT / 2


class Wish(NamedTuple):
    lookahead_ms: float  # that would grant it; infinite if it takes a known part
    model: str
    text: str


def starved(style: Style, lookahead_ms: float) -> list[Wish]:
    """Each starved model once, with its largest wish in any part. The hungriest come last."""
    wishes = sorted(
        wish
        for part_style in style.part_styles
        for wish in _wishes(part_style)
        if wish.lookahead_ms > lookahead_ms
    )
    return sorted({wish.model: wish for wish in wishes}.values())


def _wishes(part_style: PartStyle) -> Iterator[Wish]:
    """Playing early comes out of the lookahead first, and what is left is for reading ahead."""
    earliness_ms = {use.model: use.earliness_ms(DEFAULT_MS_PER_BEAT) for use in part_style.active}
    reserved_ms = sum(earliness_ms.values())
    for model, early_ms in earliness_ms.items():
        if model.needs.phrase:
            yield Wish(inf, model.name, "reads the whole phrase")
        elif count := model.needs.onsets_ahead:
            notes = "the next note" if count == 1 else f"{count} notes ahead"
            yield Wish(lookahead_for(reserved_ms, count * _NOTE_MS), model.name, f"reads {notes}")
        elif early_ms:
            yield Wish(lookahead_for(reserved_ms, 0.0), model.name, f"plays up to {ceil(early_ms)} ms early")
