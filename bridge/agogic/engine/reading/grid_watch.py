"""Noticing a track delay that `--notes-early` does not match."""

from collections.abc import Callable

from agogic.engine.setup import Setup
from agogic.music.sheet import Onset

_ONSETS = 16  # in a row
_ON_GRID_MS = 4.0


class GridWatch:
    """Engine's thread."""

    def __init__(self, setup: Setup, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._early_ms = setup.notes_early_ms
        self._misses = dict.fromkeys({0.0, setup.delay_ms} - {setup.notes_early_ms}, 0)

    def see(self, onset: Onset) -> None:
        if not onset.placed:
            return
        for early_ms in self._misses:
            fits = self._on_grid(onset, early_ms - self._early_ms) and not self._on_grid(onset, 0.0)
            self._misses[early_ms] = self._misses[early_ms] + 1 if fits else 0
            if self._misses[early_ms] == _ONSETS:
                self._misses = {}
                self._notify(
                    f"notes miss the grid by {abs(early_ms - self._early_ms):g} ms: "
                    f"this track seems to need --notes-early {early_ms:g}"
                )
                return

    def _on_grid(self, onset: Onset, later_ms: float) -> bool:
        sixteenths = 4 * (onset.beat + (onset.off_grid_ms + later_ms) / onset.ms_per_beat)
        return abs(sixteenths - round(sixteenths)) * onset.ms_per_beat / 4 < _ON_GRID_MS
