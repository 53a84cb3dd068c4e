"""Notes that were written just after one another are one gesture, such as a flam or a strum."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from agogic.engine.records import Plan
from agogic.music.sheet import SAME_TICK_MS, Note

_CLOSE_MS = 35.3
_LONGEST_MS = 160.3  # anything longer is a roll or a run, and follows the beat


class _CloseNotes(NamedTuple):
    first_ms: float
    last_ms: float
    offset_ms: float  # how far it has been moved
    begun: bool  # it has more than one step


_NO_GESTURE = _CloseNotes(-inf, -inf, 0.0, False)


class Gestures:
    """Moves each as a whole, as its first note was moved. Engine's thread."""

    def __init__(self) -> None:
        self._latest: dict[int, _CloseNotes] = {}  # by player

    def carry(self, chord: Sequence[tuple[Note, Plan]]) -> list[float]:
        """What to add to each note's offset."""
        player, onset_ms = chord[0][0].player, chord[0][0].onset.time_ms
        gesture = self._latest.get(player, _NO_GESTURE)
        carried_ms = [0.0] * len(chord)
        in_order = sorted(range(len(chord)), key=lambda n: chord[n][0].late_ms) if len(chord) > 1 else [0]
        for index in in_order:
            note, plan = chord[index]
            time_ms, offset_ms = onset_ms + note.late_ms, plan.offset_ms
            gap_ms = time_ms - gesture.last_ms
            if plan.touch is None or plan.touch.rolled or plan.shares[-1].style.preset.bare:
                gesture = _NO_GESTURE
            elif not -SAME_TICK_MS < gap_ms < _CLOSE_MS or time_ms - gesture.first_ms > _LONGEST_MS:
                gesture = _CloseNotes(time_ms, time_ms, offset_ms, False)
            elif gesture.begun or gap_ms > SAME_TICK_MS:
                gesture = _CloseNotes(gesture.first_ms, time_ms, gesture.offset_ms, True)
                carried_ms[index] = gesture.offset_ms - offset_ms
            else:  # a chord
                gesture = _CloseNotes(gesture.first_ms, time_ms, max(offset_ms, gesture.offset_ms), False)
        self._latest[player] = gesture
        return carried_ms
