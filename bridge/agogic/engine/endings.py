"""Ends of notes that cannot wait their turn.

A note that is cut short must end sooner than its note-off's place in the queue allows. So as soon as its
length is known, from the note-off or from the known part, it gets a deadline of its own. That is as late
as can be, since the rules want to know what comes next.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf

from agogic.engine.intake import Intake, Key
from agogic.engine.performer import Performer
from agogic.engine.room import SETTLE_MS
from agogic.engine.setup import Setup

_SPARE_MS = 2.0
_ORPHANED_MS = 8000.0


class Endings:
    def __init__(self, setup: Setup, performer: Performer, intake: Intake) -> None:
        self.next_ms = inf
        self.foresight_ms = 0.0
        self._performer, self._intake, self._setup = performer, intake, setup
        self._margin_ms = setup.margin_ms
        self._due: list[tuple[float, int, Callable[[Key], None], Key]] = []
        self._serial = count()

    def __len__(self) -> int:
        return len(self._due)

    def consider(self, key: Key, now_ms: float) -> None:
        """Call when a note has been struck, and when its note-off arrives."""
        if key.plan and key.plan.shapes_end and key.on and not key.released:
            if key.end:
                if key.end.releases and self.foresight_ms > SETTLE_MS:
                    self._at(max(key.end.start_ms + SETTLE_MS, now_ms), self._estimate, key)
            elif key.twin and key.twin.length_beats and key.remembered and not key.remembered.switched:
                self._at(now_ms, self._estimate, key)

    def doubt(self, key: Key, now_ms: float) -> None:
        """A key was struck twice and lifted once. Some senders mean that to end both."""
        self._at(now_ms + _ORPHANED_MS, self._give_up, key)

    def run_next(self) -> None:
        _, _, action, key = heappop(self._due)
        self.next_ms = self._due[0][0] if self._due else inf
        if key.on and not key.released and not key.dropped:
            action(key)

    def forget(self) -> None:
        self._due, self.next_ms = [], inf

    def _at(self, time_ms: float, action: Callable[[Key], None], key: Key) -> None:
        heappush(self._due, (time_ms, next(self._serial), action, key))
        self.next_ms = self._due[0][0]

    def _wish(self, key: Key) -> tuple[float, float]:
        """When the note is written to end, and when it should."""
        if key.end:
            return key.end.start_ms, self._performer.end_ms(key, key.end.start_ms, key.end_pedalled)
        assert key.twin and key.remembered
        onset = key.twin.onset
        written_ms = onset.time_ms - onset.off_grid_ms + (key.twin.length_beats or 0.0) * onset.ms_per_beat
        return written_ms, self._performer.end_ms(key, written_ms, key.remembered.end_pedalled)

    def _estimate(self, key: Key) -> None:
        written_ms, wish_ms = self._wish(key)
        deadline_ms = wish_ms - self._margin_ms - _SPARE_MS
        if deadline_ms < written_ms + (
            self.foresight_ms if key.end else min(SETTLE_MS, self.foresight_ms) - _SPARE_MS - 0.5
        ):
            self._at(max(deadline_ms, self._performer.now_ms), self._cut, key)

    def _cut(self, key: Key) -> None:
        if key.end and not key.end.releases:
            return
        switch = key.switch_before_end if key.end else key.lane.last_switch
        if switch and not switch.placed:  # the release must stay on its side of that
            if key.end:
                self._at(
                    max(switch.start_ms + self.foresight_ms, self._performer.now_ms) + 0.1, self._cut, key
                )
            return
        order = key.end.number if key.end else self._intake.number + 0.5
        self._performer.scheduler.release(key, self._wish(key)[1], order)

    def _give_up(self, key: Key) -> None:
        if not key.end:
            self._intake.abandon(key)
            wish_ms = self._performer.now_ms + self._setup.delay_ms
            self._performer.scheduler.release(key, wish_ms, self._intake.number + 0.5)
