"""Ends of notes that cannot wait their turn.

A note that is cut short must end sooner than its note-off's place in the queue allows. So as soon as its
length is known, from the note-off or from the known part, it gets a deadline of its own. That is as late
as can be, since the rules want to know what comes next.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf

from agogic.engine.decider import Decider
from agogic.engine.engine_time import EngineTime
from agogic.engine.lookahead import SETTLE_MS
from agogic.engine.reading.reading import Reading
from agogic.engine.records import AFTER_ALL, Incoming, MidiNote, NoteStage
from agogic.engine.sending.scheduler import Scheduler, overlapped
from agogic.engine.setup import Setup

MAX_DUE = 100_000  # past it a note keeps its written end, and one that may have none is ended
_SPARE_MS = 2.0
_LEAST_WAIT_MS, _MOST_WAIT_MS = 500.0, 60_000.0  # for a note-off that may never come


class Endings:
    """Engine's thread."""

    def __init__(
        self, setup: Setup, time: EngineTime, reading: Reading, decider: Decider, scheduler: Scheduler
    ) -> None:
        self.next_ms = inf
        self.refused = 0
        self._setup, self._time, self._decider, self._scheduler = setup, time, decider, scheduler
        self._pairing, self._position = reading.pairing, reading.position
        self._margin_ms = setup.margin_ms
        self._due: list[tuple[float, int, Callable[[MidiNote], None], MidiNote]] = []
        self._serial = count()

    def consider(self, note: MidiNote, now_ms: float) -> None:
        """Call when a note has been struck, and when its note-off arrives."""
        if note.stage is NoteStage.STRUCK and note.plan and note.plan.shapes_end:
            if note.end:
                if note.waiting_note_off and self._time.foresight_ms > SETTLE_MS:
                    self._at(max(note.end.start_ms + SETTLE_MS, now_ms), self._estimate, note)
            elif note.twin and note.twin.length_beats and note.known and not note.known.switched:
                self._at(now_ms, self._estimate, note)

    def doubt(self, note: MidiNote, end: Incoming) -> None:
        """Call when a note-off finds its note ended. Some senders mean one note-off to end two strikes."""
        for later in tuple(note.source.held.get(note.message[1], ())):
            if later.number > note.number and later.start_ms < end.start_ms - SETTLE_MS:
                wait_ms = min(max(2 * (later.start_ms - note.start_ms), _LEAST_WAIT_MS), _MOST_WAIT_MS)
                if not self._at(self._time.now_ms + wait_ms, self._give_up, later):
                    self._run(self._give_up, later)

    def run_next(self) -> None:
        _, _, action, note = heappop(self._due)
        self.next_ms = self._due[0][0] if self._due else inf
        self._run(action, note)

    def forget(self) -> None:
        self._due, self.next_ms = [], inf

    def _at(self, time_ms: float, action: Callable[[MidiNote], None], note: MidiNote) -> bool:
        if len(self._due) >= MAX_DUE:
            self.refused += 1
            return False
        heappush(self._due, (time_ms, next(self._serial), action, note))
        self.next_ms = self._due[0][0]
        return True

    def _run(self, action: Callable[[MidiNote], None], note: MidiNote) -> None:
        if note.stage is NoteStage.STRUCK:
            action(note)

    def _wish(self, note: MidiNote) -> tuple[float, float]:
        """When the note is written to end, and when it should."""
        if note.end:
            return note.end.start_ms, self._decider.end_ms(note, note.end.start_ms, note.end_pedalled)
        assert note.twin and note.known
        onset = note.twin.onset
        length_beats, now_ms = note.twin.length_beats or 0.0, self._time.now_ms
        written_ms = onset.time_ms - onset.off_grid_ms + length_beats * onset.ms_per_beat
        place = self._position.place(now_ms, now_ms)
        if place and 0 < place.beat - onset.beat < length_beats:  # the tempo may have changed under it
            written_ms = now_ms + (onset.beat + length_beats - place.beat) * place.ms_per_beat
        return written_ms, self._decider.end_ms(note, written_ms, note.known.end_pedalled)

    def _estimate(self, note: MidiNote) -> None:
        written_ms, wish_ms = self._wish(note)
        deadline_ms, now_ms = wish_ms - self._margin_ms - _SPARE_MS, self._time.now_ms
        if note.end:
            if deadline_ms < written_ms + self._time.foresight_ms:
                self._at(max(deadline_ms, now_ms), self._cut, note)
        elif deadline_ms + _SPARE_MS < written_ms - 0.5:  # too soon to wait for the note-off
            if deadline_ms > now_ms + _SPARE_MS:
                self._at(deadline_ms, self._estimate, note)
            else:
                self._cut(note)

    def _cut(self, note: MidiNote) -> None:
        if note.end and not note.waiting_note_off:
            return
        switch = note.switch_before_end if note.end else note.source.last_switch
        if switch and not switch.done:  # the release must stay on its side of that
            if note.end:
                self._at(
                    max(switch.start_ms + self._time.foresight_ms, self._time.now_ms) + 0.1, self._cut, note
                )
            return
        wish_ms = self._wish(note)[1]
        assert note.plan
        if (later := overlapped(note)) and later.stage < NoteStage.STRUCK:  # and on its side of that
            self._at(max(later.start_ms + self._time.foresight_ms, self._time.now_ms) + 0.1, self._cut, note)
        elif note.end or not (note.plan.solo or note.glides):  # or it may yet turn out to overlap
            order = note.end.number if note.end else self._pairing.number + AFTER_ALL
            self._scheduler.release(note, wish_ms, order)

    def _give_up(self, note: MidiNote) -> None:
        if not note.end:
            note.may_have_no_end()  # so that its note-off is not waited for, nor passed on if it comes
            wish_ms = self._time.now_ms + self._setup.delay_ms
            self._scheduler.release(note, wish_ms, self._pairing.number + AFTER_ALL)
