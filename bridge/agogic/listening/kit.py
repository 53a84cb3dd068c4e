"""Telling a drum kit from its keys, as General MIDI lays it out."""

from dataclasses import dataclass

_KICKS_AND_SNARES = frozenset({35, 36, 37, 38, 39, 40})
_CYMBALS = frozenset(
    {22, 26, 42, 44, 46, 49, 51, 53, 57, 59}
)  # 22 and 26 are the edge of an electronic hi-hat
_KIT = _KICKS_AND_SNARES | _CYMBALS | {41, 43, 45, 47, 48, 50, 52, 54, 55, 56, 69, 70, 82}


@dataclass(slots=True)
class KitEvidence:
    """One channel's keys so far."""

    notes: int = 0
    in_kit: int = 0
    drums: int = 0
    cymbals: int = 0

    def hear(self, pitch: int) -> None:
        self.notes += 1
        self.in_kit += pitch in _KIT
        self.drums += pitch in _KICKS_AND_SNARES
        self.cymbals += pitch in _CYMBALS

    @property
    def possible(self) -> bool:
        return self.in_kit >= 0.75 * self.notes

    @property
    def likely(self) -> bool:
        """A bass line has the same keys, but does not keep time on a cymbal."""
        usual = self.drums + self.cymbals >= 0.75 * self.notes
        return usual and self.drums > 0 and self.cymbals >= 0.3 * self.notes
