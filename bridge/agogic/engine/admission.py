"""Lets arriving messages into the queue, up to its limit, and has their notes read."""

from agogic import midi
from agogic.engine.deadlines import Deadlines
from agogic.engine.reading.pairing import is_switch
from agogic.engine.reading.reading import Reading
from agogic.engine.records import InputChannel, NoteStage
from agogic.engine.sending.scheduler import Scheduler
from agogic.engine.setup import Setup
from agogic.engine.style_mixer import StyleMixer
from agogic.music.sheet import CHORD_MS

MAX_WAITING = 100_000  # messages; past it only releases and switches are taken, up to as many again


class Admission:
    """Engine's thread."""

    def __init__(
        self, setup: Setup, mixer: StyleMixer, reading: Reading, deadlines: Deadlines, scheduler: Scheduler
    ) -> None:
        self.notes = self.refused = self.unperformed = self.passed = 0
        self._mixer, self._deadlines, self._scheduler = mixer, deadlines, scheduler
        self._pairing, self._players = reading.pairing, reading.players
        self._writer, self._follower = reading.writer, reading.follower
        self._whole_file = setup.whole_file

    def take(self, source: InputChannel, time_ms: float, message: bytes, tag: int) -> None:
        if message[0] < midi.KEY_PRESSURE and len(message) == 3:
            if time_ms > self._deadlines.unread_from_ms and self._passes(source, time_ms, message, tag):
                return
            if message[0] >= midi.NOTE_ON and message[2]:
                if not self._players.is_keyswitch(source.channel, message[1]):
                    self._press(source, time_ms, message, tag)
                    return
            elif event := self._pairing.lift(source, time_ms, message, tag):
                assert event.releases
                if event.releases.stage is not NoteStage.DROPPED:
                    self._deadlines.add(event)
                    self._writer.end(event.releases, time_ms)
                    if event.releases.plan:
                        self._deadlines.endings.consider(event.releases, time_ms)
                    if self._follower:
                        self._follower.learn_end(event.releases)
                return
        self.queue(source, time_ms, message, tag)

    def _passes(self, source: InputChannel, time_ms: float, message: bytes, tag: int) -> bool:
        """In an overload, the start or end of a note that we have no business with skips every stage."""
        if source.held.get(message[1]) or self._players.is_keyswitch(source.channel, message[1]):
            return False
        if len(self._scheduler.outbox) >= MAX_WAITING:  # the long way knows what to refuse
            return False
        if not self._deadlines.decider.pass_unread(source, time_ms, message, tag, self._pairing.count()):
            return False
        if midi.is_note_on(message):
            self.notes += 1
            self.unperformed += 1
            self.passed += 1
        return True

    def _press(self, source: InputChannel, time_ms: float, message: bytes, tag: int) -> None:
        note = self._pairing.press(source, time_ms, message, tag, CHORD_MS)
        self.notes += 1
        self._players.hear_note(time_ms, source.channel, message[1])
        if not self._whole_file and self.full():
            note.drop()
            return
        self._deadlines.add(note)
        if self._deadlines.overloaded:
            self.unperformed += 1
        else:
            self._writer.begin(note, time_ms)
            assert note.written
            self._players.hear_written(note.written)

    def queue(self, source: InputChannel | None, time_ms: float, message: bytes, tag: int) -> None:
        if self.full(2 if source and is_switch(message) else 1):
            return
        self._players.hear(message)
        zone = self._players.zone(source) if source else []
        event = self._pairing.other(source, time_ms, message, tag, zone, not self._mixer.target.passive)
        self._deadlines.add(event)
        for note in event.silences or ():
            self._writer.end(note, time_ms)

    def full(self, share: int = 1) -> bool:
        """Counts the message that it refuses."""
        full = (
            not self._whole_file
            and len(self._deadlines.waiting) + len(self._scheduler.outbox) >= share * MAX_WAITING
        )
        self.refused += full
        return full
