"""Ends of notes that cannot wait their turn.

A note that is cut short must end sooner than its note-off's place in the queue allows. So as soon as its
length is known, from the note-off or from the known part, it gets a deadline of its own. That is as late
as can be, since the rules want to know what comes next.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf

from agogic.engine.intake import Event, Intake, Key
from agogic.engine.performer import Performer
from agogic.engine.reader import Reader
from agogic.engine.room import SETTLE_MS
from agogic.engine.setup import Setup

MAX_DUE = 100_000  # past it a note keeps its written end, and one that may have none is ended
_SPARE_MS = 2.0
_LEAST_WAIT_MS, _MOST_WAIT_MS = 8000.0, 60_000.0  # for a note-off that may never come


class Endings:
    def __init__(self, setup: Setup, performer: Performer, intake: Intake, reader: Reader) -> None:
        self.next_ms = inf
        self.foresight_ms = 0.0
        self.refused = 0
        self._performer, self._intake, self._reader, self._setup = performer, intake, reader, setup
        self._margin_ms = setup.margin_ms
        self._due: list[tuple[float, int, Callable[[Key], None], Key]] = []
        self._serial = count()

    def consider(self, key: Key, now_ms: float) -> None:
        """Call when a note has been struck, and when its note-off arrives."""
        if key.plan and key.plan.shapes_end and key.on and not key.released:
            if key.end:
                if key.end.releases and self.foresight_ms > SETTLE_MS:
                    self._at(max(key.end.start_ms + SETTLE_MS, now_ms), self._estimate, key)
            elif key.twin and key.twin.length_beats and key.remembered and not key.remembered.switched:
                self._at(now_ms, self._estimate, key)

    def doubt(self, key: Key, end: Event) -> None:
        """Call when a note-off finds its note ended. Some senders mean one note-off to end two strikes."""
        for later in tuple(key.lane.held.get(key.message[1], ())):
            if later.number > key.number and later.start_ms < end.start_ms - SETTLE_MS:
                wait_ms = min(max(2 * (later.start_ms - key.start_ms), _LEAST_WAIT_MS), _MOST_WAIT_MS)
                if not self._at(self._performer.now_ms + wait_ms, self._give_up, later):
                    self._run(self._give_up, later)

    def run_next(self) -> None:
        _, _, action, key = heappop(self._due)
        self.next_ms = self._due[0][0] if self._due else inf
        self._run(action, key)

    def forget(self) -> None:
        self._due, self.next_ms = [], inf

    def _at(self, time_ms: float, action: Callable[[Key], None], key: Key) -> bool:
        if len(self._due) >= MAX_DUE:
            self.refused += 1
            return False
        heappush(self._due, (time_ms, next(self._serial), action, key))
        self.next_ms = self._due[0][0]
        return True

    def _run(self, action: Callable[[Key], None], key: Key) -> None:
        if key.on and not key.released and not key.dropped:
            action(key)

    def _wish(self, key: Key) -> tuple[float, float]:
        """When the note is written to end, and when it should."""
        if key.end:
            return key.end.start_ms, self._performer.end_ms(key, key.end.start_ms, key.end_pedalled)
        assert key.twin and key.remembered
        onset = key.twin.onset
        length_beats, now_ms = key.twin.length_beats or 0.0, self._performer.now_ms
        written_ms = onset.time_ms - onset.off_grid_ms + length_beats * onset.ms_per_beat
        place = self._reader.place(now_ms, now_ms)
        if place and 0 < place.beat - onset.beat < length_beats:  # the tempo may have changed under it
            written_ms = now_ms + (onset.beat + length_beats - place.beat) * place.ms_per_beat
        return written_ms, self._performer.end_ms(key, written_ms, key.remembered.end_pedalled)

    def _estimate(self, key: Key) -> None:
        written_ms, wish_ms = self._wish(key)
        deadline_ms, now_ms = wish_ms - self._margin_ms - _SPARE_MS, self._performer.now_ms
        if key.end:
            if deadline_ms < written_ms + self.foresight_ms:
                self._at(max(deadline_ms, now_ms), self._cut, key)
        elif deadline_ms + _SPARE_MS < written_ms - 0.5:  # too soon to wait for the note-off
            if deadline_ms > now_ms + _SPARE_MS:
                self._at(deadline_ms, self._estimate, key)
            else:
                self._cut(key)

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
