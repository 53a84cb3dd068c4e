"""Lets arriving messages into the queue, up to its limit, and has their notes read."""

from agogic import midi
from agogic.engine.agenda import Agenda
from agogic.engine.intake import Intake, Lane, is_switch
from agogic.engine.performer import Performer
from agogic.engine.reader import Reader
from agogic.engine.setup import Setup
from agogic.engine.stylist import Stylist
from agogic.music.sheet import CHORD_MS

MAX_WAITING = 100_000  # messages; past it only releases and switches are taken, up to as many again


class Gate:
    def __init__(
        self,
        setup: Setup,
        intake: Intake,
        stylist: Stylist,
        reader: Reader,
        performer: Performer,
        agenda: Agenda,
    ) -> None:
        self.notes = self.refused = self.unperformed = 0
        self._intake, self._stylist, self._reader = intake, stylist, reader
        self._performer, self._agenda, self._waiting = performer, agenda, agenda.waiting
        self._whole_file = setup.whole_file

    def take(self, lane: Lane, time_ms: float, message: bytes, tag: int) -> None:
        if message[0] < midi.KEY_PRESSURE and len(message) == 3:
            if message[0] >= midi.NOTE_ON and message[2]:
                if message[1] not in self._stylist.target.role(lane.channel, message[1]).keyswitches:
                    self._press(lane, time_ms, message, tag)
                    return
            elif event := self._intake.lift(lane, time_ms, message, tag):
                assert event.releases
                if not event.releases.dropped:
                    self._waiting.append(event)
                    self._reader.end(event.releases, time_ms)
                    if event.releases.plan:
                        self._agenda.endings.consider(event.releases, time_ms)
                    if self._performer.recall:
                        self._performer.recall.learn_end(event.releases)
                return
        self.queue(lane, time_ms, message, tag)

    def _press(self, lane: Lane, time_ms: float, message: bytes, tag: int) -> None:
        key = self._intake.press(lane, time_ms, message, tag, CHORD_MS)
        self.notes += 1
        if not self._whole_file and self.full():
            key.dropped = True
            return
        self._waiting.append(key)
        if self._agenda.overloaded:
            self.unperformed += 1
        else:
            self._reader.begin(key, time_ms)

    def queue(self, lane: Lane | None, time_ms: float, message: bytes, tag: int) -> None:
        if self.full(2 if lane and is_switch(message) else 1):
            return
        member = lane is not None and self._reader.zone_master(lane.channel) is not None
        event = self._intake.other(lane, time_ms, message, tag, member)
        self._waiting.append(event)
        for key in event.silences or ():
            self._reader.end(key, time_ms)

    def full(self, share: int = 1) -> bool:
        """Counts the message that it refuses."""
        full = (
            not self._whole_file
            and len(self._waiting) + len(self._performer.scheduler.outbox) >= share * MAX_WAITING
        )
        self.refused += full
        return full
