"""Telling a drum kit from its keys, as General MIDI lays it out."""

from collections import Counter

from agogic.music.sheet import CHORD_MS

_KICKS_AND_SNARES = frozenset({35, 36, 37, 38, 39, 40})
_TIMEKEEPERS = frozenset({22, 26, 42, 44, 46, 51, 59})  # 22 and 26 are the edge of an electronic hi-hat
_KIT = _KICKS_AND_SNARES | _TIMEKEEPERS | {41, 43, 45, 47, 48, 49, 50, 52, 53, 54, 55, 56, 57, 69, 70, 82}


class KitEvidence:
    """One channel's keys so far. Its caller's thread."""

    def __init__(self) -> None:
        self._keys: Counter[int] = Counter()
        self._notes = self._in_kit = self._together = 0
        self._drum_ms = self._cymbal_ms = float("nan")

    def hear(self, time_ms: float, pitch: int) -> None:
        self._notes += 1
        self._in_kit += pitch in _KIT
        self._keys[pitch] += 1
        if pitch in _KICKS_AND_SNARES:
            self._drum_ms = time_ms
            self._together += time_ms - self._cymbal_ms < CHORD_MS
        elif pitch in _TIMEKEEPERS:
            self._cymbal_ms = time_ms
            self._together += time_ms - self._drum_ms < CHORD_MS

    @property
    def possible(self) -> bool:
        return self._in_kit >= 0.75 * self._notes or self.likely

    @property
    def likely(self) -> bool:
        """A bass line has the same keys, but does not strike them under a cymbal that keeps time."""
        keys, notes = self._keys, self._notes
        if self._together < max(0.08 * notes, 1):
            return False
        cymbals, drums = (sum(keys[key] for key in group) for group in (_TIMEKEEPERS, _KICKS_AND_SNARES))
        return cymbals >= 0.25 * notes and cymbals + drums >= 0.55 * notes
