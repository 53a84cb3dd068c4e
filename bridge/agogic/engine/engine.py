"""The engine: time-stamped messages in, and what is due by a time out. It does no I/O and reads no clock."""

from math import inf

from agogic import midi
from agogic.clock.conductor import CLOCK_TAG, Conductor
from agogic.clock.timeline import Timeline
from agogic.engine.agenda import Agenda
from agogic.engine.endings import Endings
from agogic.engine.gate import Gate
from agogic.engine.intake import Intake, Key
from agogic.engine.known import KnownPart
from agogic.engine.ledger import Ledger, panic_messages
from agogic.engine.messages import (
    Command,
    Learn,
    Panic,
    SetBindings,
    SetStyle,
    SetValue,
    SetValues,
    Status,
    Tap,
    Transport,
)
from agogic.engine.performer import Performer
from agogic.engine.reader import Reader
from agogic.engine.setup import Setup
from agogic.engine.style import Style
from agogic.engine.stylist import Stylist
from agogic.engine.trace import Trace
from agogic.music.sheet import Marks

__all__ = ["CLOCK_TAG", "Engine"]


class Engine:
    def __init__(
        self, setup: Setup, style: Style, timeline: Timeline, known: KnownPart | None = None
    ) -> None:
        self._setup, self._timeline = setup, timeline
        self._trace = Trace(setup)
        self.reports, self.played = self._trace.reports, self._trace.played
        self._intake, self._ledger = Intake(), Ledger()
        self._stylist = Stylist(style, self._trace.report)
        self._reader = Reader(setup, timeline, self._stylist, self._intake)
        self._performer = Performer(setup, timeline, self._reader, self._stylist, known, self._trace.notify)
        endings = Endings(setup, self._performer, self._intake, self._reader)
        self._agenda = Agenda(
            setup, timeline, self._stylist, self._reader, self._performer, endings, self._trace
        )
        self._gate = Gate(setup, self._intake, self._stylist, self._reader, self._performer, self._agenda)
        self._conductor = timeline if isinstance(timeline, Conductor) else None
        self._whole_file, self._margin_ms = setup.whole_file, setup.margin_ms
        self._heard_ms = -inf
        self._notes_out = self._dropped = 0

    @property
    def overloaded(self) -> bool:
        """Set it to have notes pass unread."""
        return self._agenda.overloaded

    @overloaded.setter
    def overloaded(self, overloaded: bool) -> None:
        self._agenda.overloaded = overloaded

    def trace(self, wanted: bool) -> None:
        """Start or stop keeping `played`. Any thread may."""
        self._trace.wanted = wanted

    def receive(self, time_ms: float, message: bytes, tag: int = 0, port: int = 0) -> None:
        """Take a whole message. Times never go back. The tag comes out again with it."""
        time_ms = self._heard_ms = time_ms if time_ms > self._heard_ms else self._heard_ms
        if not self._whole_file:
            self._agenda.decide(time_ms - 1e-9)
        status = message[0]
        if status < midi.SYSEX:
            self._gate.take(self._intake.lane(port, status & 0x0F), time_ms, message, tag)
        elif status in (midi.SYSEX, midi.SYSEX_END):
            self._gate.queue(None, time_ms, message, tag)
        else:
            if status in midi.TRANSPORT:
                self._timeline.hear(time_ms, message)
            if (self._setup.echo_clock or status not in midi.TRANSPORT) and not self._gate.full():
                self._intake.number += 1
                self._performer.scheduler.post(
                    time_ms + self._setup.delay_ms, message, tag, self._intake.number
                )

    def finish(self, time_ms: float, marks: Marks) -> None:
        """A file ends here: close what it left open. Only a whole file's engine makes use of knowing it."""
        if not self._stylist.target.passive:
            for key in self._intake.held_keys():
                release = bytes((midi.NOTE_OFF | key.lane.channel, key.message[1], 64))
                self.receive(time_ms, release, key.tag, key.lane.number // 16)
        if self._whole_file:
            self._reader.complete(marks)

    def advance(self, until_ms: float, stale_before_ms: float = -inf) -> list[tuple[float, bytes, int]]:
        """What is due by `until_ms`, as (time, message, tag). Input must be known up to a margin before it.

        A whole file gives nothing until `until_ms` is infinite, since any note may yet move earlier.
        """
        self._agenda.decide(until_ms - self._margin_ms)
        if self._whole_file and until_ms < inf:
            return []
        due, ledger, trace = [], self._ledger, self._trace if self._trace.wanted else None
        for item in self._performer.scheduler.outbox.take(until_ms):
            if key := item.key:
                item.key = None
                if item is key.on:
                    key.dropped = item.time_ms < stale_before_ms
                    self._dropped += key.dropped
                    self._notes_out += not key.dropped
                if key.dropped:
                    continue
                if trace:
                    trace.note(key, item.time_ms if item is key.off else None)
            if not self._whole_file:  # which is never silenced
                ledger.record(item.message)
            due.append((item.time_ms, item.message, item.tag))
        return due

    def next_due_ms(self) -> float:
        """The earliest time for which `advance` may have something, if no more arrives."""
        tick_ms = self._conductor.next_ms if self._conductor else inf
        return min(
            self._performer.scheduler.outbox.next_ms(), self._agenda.deadline_ms() + self._margin_ms, tick_ms
        )

    def command(self, command: Command, now_ms: float) -> None:
        """It acts on the notes that have not been decided by `now_ms`."""
        self._agenda.decide(now_ms)
        stylist, conductor = self._stylist, self._conductor
        written_ms, earliest_ms = now_ms - self._agenda.foresight_ms, self._agenda.now_ms + self._margin_ms
        match command:
            case SetValue():
                stylist.set_values([command], written_ms)
            case SetValues(moves):
                stylist.set_values(moves, written_ms)
            case SetStyle(style):
                stylist.set_style(style, written_ms)
            case Learn(path):
                stylist.learning = path
            case SetBindings(bindings):
                stylist.learned = bindings
            case Panic():
                for message in self._drop_everything() + panic_messages():
                    self._performer.scheduler.post(earliest_ms, message)
            case Transport() if conductor:
                for message in conductor.transport(command, self._reader.metre, earliest_ms):
                    self._performer.scheduler.post(earliest_ms, message, CLOCK_TAG)
            case Tap(time_ms) if conductor:
                conductor.tap(time_ms)
        self._agenda.aim(written_ms)

    def silence(self) -> list[bytes]:
        """Drop all that is waiting, and return what brings the instrument and any follower to rest."""
        messages = self._drop_everything()
        if self._conductor:
            messages += self._conductor.transport(Transport(False), self._reader.metre, self._agenda.now_ms)
        return messages

    def status(self, now_ms: float) -> Status:
        place, performer = self._timeline.place_at(now_ms, now_ms), self._performer
        number, beat = None, 1.0
        if place:
            bar = self._reader.update_metre().bar_at(place.beat)
            number, beat = bar.number, 1 + max(place.beat - bar.start_beat, 0.0) / bar.metre.unit_beats
        drift, written_ms = performer.pulse.drift, now_ms - self._agenda.foresight_ms
        return Status(
            time_ms=now_ms,
            clock=self._timeline.state(now_ms),
            bpm=60_000 / (place.ms_per_beat if place else self._timeline.ms_per_beat),
            bar=number,
            beat=beat,
            notes_in=self._gate.notes,
            notes_out=self._notes_out,
            sounding=len(self._ledger.sounding),
            dropped=self._dropped + self._gate.refused,
            unperformed=self._gate.unperformed + self._agenda.endings.refused,
            reports_lost=self._trace.lost,
            drift_ms=0.0 if self._stylist.target.bypass else drift.shown_ms(written_ms),
            squeezed=drift.squeezed(written_ms),
            knows_part=bool(performer.recall and performer.recall.twin),
        )

    def _drop_everything(self) -> list[bytes]:
        performer = self._performer
        unsent = performer.scheduler.outbox.take(inf)
        self._dropped += sum(isinstance(item, Key) for item in self._agenda.waiting)
        self._dropped += sum(item.key is not None and item is item.key.on for item in unsent)
        self._agenda.waiting.clear()
        self._intake.forget_notes()
        self._reader.drop_waiting()
        self._agenda.endings.forget()
        performer.forget()
        for item in unsent:
            if item.tag == CLOCK_TAG:
                self._performer.scheduler.post(item.time_ms, item.message, CLOCK_TAG)
        return self._ledger.rest() + performer.controllers.restore()
