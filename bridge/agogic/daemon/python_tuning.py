"""Keeping Python's own pauses away from the music."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

_PUT_OFF = 50  # times as long as Python would wait for a full collection, if the music never pauses
_PAUSE_S = 5.0


class PauseCollector:
    """A full collection walks every note that is remembered, so it is made while none is played.

    Main thread.
    """

    def __init__(self, due_after: int) -> None:
        self._due_after = due_after  # collections of the middle generation
        self._notes, self._since_s = 0, monotonic()

    def see(self, notes: int) -> None:
        """Call now and then, with the count of notes so far."""
        if notes != self._notes:
            self._notes, self._since_s = notes, monotonic()
        elif monotonic() - self._since_s > _PAUSE_S and gc.get_count()[2] > self._due_after:
            gc.collect()


@contextmanager
def tuned_python(switch_s: float) -> Iterator[PauseCollector]:
    """`switch_s` is how long one thread may keep another waiting."""
    interval_s, (young, middle, old) = sys.getswitchinterval(), gc.get_threshold()
    gc.collect()
    gc.freeze()  # all that was made at the start stays
    gc.set_threshold(young, middle, old * _PUT_OFF)
    sys.setswitchinterval(switch_s)
    try:
        yield PauseCollector(old)
    finally:
        sys.setswitchinterval(interval_s)
        gc.set_threshold(young, middle, old)
        gc.unfreeze()
