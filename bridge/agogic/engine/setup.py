"""What is fixed for as long as an engine runs."""

from dataclasses import dataclass
from math import inf

from agogic.music.metre import MetreMap

LOOKAHEADS_MS = {"live": 0.0, "tight": 80.0, "studio": 400.0}
MAX_LOOKAHEAD_MS = 10_000.0
WHOLE_FILE = inf  # as a lookahead: everything is known, and nothing is delayed


@dataclass(frozen=True)
class Setup:
    lookahead_ms: float = LOOKAHEADS_MS["tight"]
    lead: bool = False  # the notes arrive already in our tempo
    max_late_ms: float = 120.0
    notes_early_ms: float = 0.0
    metre: MetreMap | None = None  # comes before the preset's, which comes before the timeline's
    echo_clock: bool = False  # pass clock and transport on, delayed like the notes
    traced: bool = False  # keep a `Played` for every note
