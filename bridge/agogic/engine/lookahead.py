"""Sharing the lookahead between playing early and reading ahead."""

from math import ceil, log2
from typing import NamedTuple

from agogic.engine.setup import USUAL_MARGIN_MS, Setup
from agogic.style.part_style import PartStyle
from agogic.style.style import Style

EARLY_DRIFT_MS = 120.0  # the most that the whole ensemble runs ahead
SETTLE_MS = 3.0  # always read this far ahead, for the rest of a chord
_USUAL_EARLY_MS = 60.0
_OFF_SAMPLE_MS = 0.0071  # keeps deadlines from coinciding with input, where rounding would decide


class Shares(NamedTuple):
    foresight_ms: float  # from a message's arrival to its deadline
    early_drift_ms: float


def share_lookahead(setup: Setup, style: Style, ms_per_beat: float, pushing: bool) -> Shares:
    if setup.whole_file:
        return Shares(0.0, EARLY_DRIFT_MS)
    free_ms = setup.lookahead_ms - setup.margin_ms
    part_styles = style.part_styles + (style.morph_target.part_styles if style.morph_target else [])
    part_styles = [each for each in part_styles if each.part.channels]
    notes_ms = max(_earliness_ms(part_style, ms_per_beat) for part_style in part_styles)
    drifting = pushing or any(use.cues for part_style in part_styles for use in part_style.tempo)
    wish_ms = max(min(setup.lookahead_ms / 2, _USUAL_EARLY_MS), notes_ms + drifting * EARLY_DRIFT_MS)
    early_ms = max(min(wish_ms, free_ms - SETTLE_MS) - _OFF_SAMPLE_MS, 0.0)
    return Shares(free_ms - early_ms, min(max(early_ms - notes_ms, early_ms / 2), EARLY_DRIFT_MS))


def lookahead_for(early_ms: float, ahead_ms: float) -> int:
    """The least lookahead from which on notes can be so early, with so much read ahead."""
    early_ms = max(early_ms, _USUAL_EARLY_MS) if ahead_ms else early_ms
    wanted_ms = early_ms + max(ahead_ms, SETTLE_MS)
    return ceil(wanted_ms + Setup(wanted_ms + USUAL_MARGIN_MS).margin_ms)


def coarse_pace_ms(ms_per_beat: float) -> float:
    """Rounded up in steps of a fifth, so that a wavering clock and its file share the lookahead alike."""
    return float(2 ** ((ceil(4 * log2(ms_per_beat) - 0.11) + 0.11) / 4))


def _earliness_ms(part_style: PartStyle, ms_per_beat: float) -> float:
    try:
        wishes_ms = [use.earliness_ms(ms_per_beat) for use in part_style.active if use.may_be_early]
        return part_style.timing * sum(wishes_ms)
    except Exception:  # a faulty model is reported when it is asked to play
        return 0.0
