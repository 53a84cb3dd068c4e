"""What is fixed for as long as an engine runs."""

from dataclasses import dataclass
from math import inf

from agogic.music.metre import MetreMap

LOOKAHEADS_MS = {"live": 0.0, "tight": 80.0, "studio": 400.0}
MAX_LOOKAHEAD_MS = 10_000.0
WHOLE_FILE = inf  # as a lookahead: everything is known, and nothing is delayed
USUAL_MARGIN_MS = 24.0  # a period of 1024 frames at 44.1 kHz


@dataclass(frozen=True)
class Setup:
    lookahead_ms: float = LOOKAHEADS_MS["tight"]
    lead: bool = False  # the notes arrive already in our tempo
    max_late_ms: float = 120.0
    notes_early_ms: float = 0.0
    metre: MetreMap | None = None  # comes before the preset's, which comes before the timeline's
    echo_clock: bool = False  # pass clock and transport on, delayed like the notes
    traced: bool = False  # keep a `Played` for every note
    reserve_ms: float = 0.0  # a floor on `margin_ms`, for a port whose period is longer
    drums: frozenset[int] = frozenset()  # channels that are drums, unless a preset's part says otherwise
    keyswitches: frozenset[int] = frozenset()  # beside the preset's
    ends: bool = False  # the input is a file
    has_drums: bool = False  # channel 10 is known to play

    @property
    def whole_file(self) -> bool:
        return self.lookahead_ms == WHOLE_FILE

    @property
    def delay_ms(self) -> float:
        return 0.0 if self.whole_file else self.lookahead_ms

    @property
    def margin_ms(self) -> float:
        """The least time from a decision to anything it sends, in which a port may work.

        It depends on the lookahead and not on the port, so that every port and `render` decide alike.
        """
        usual_ms = USUAL_MARGIN_MS if self.delay_ms >= 2 * USUAL_MARGIN_MS else 0.0
        return min(max(usual_ms, self.reserve_ms), self.delay_ms)
