"""The engine: time-stamped messages in, and what is due by a time out. It does no I/O and reads no clock."""

from collections import deque
from math import inf

from agogic import midi
from agogic.clock.timeline import Timeline
from agogic.engine.admission import Admission
from agogic.engine.commands import (
    Automate,
    Command,
    Learn,
    Panic,
    Reset,
    SetBindings,
    SetStyle,
    SetValue,
    SetValues,
    Tap,
    Transport,
)
from agogic.engine.deadlines import Deadlines
from agogic.engine.engine_time import EngineTime
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.reading.reading import Reading
from agogic.engine.reading.return_time import ReturnTime
from agogic.engine.records import NoteStage
from agogic.engine.reports import Status
from agogic.engine.sending.scheduler import Scheduler
from agogic.engine.setup import Setup
from agogic.engine.shaping.conductor import CLOCK_TAG, Conductor
from agogic.engine.style_mixer import StyleMixer
from agogic.engine.trace import Trace
from agogic.music.sheet import SAME_TICK_MS, Marks
from agogic.sounding import Sounding, panic_messages
from agogic.style.style import Style

__all__ = ["CLOCK_TAG", "Engine"]


class Engine:
    """The engine's thread drives it. Others may call `trace`, and drain `reports` and `played`."""

    def __init__(
        self, setup: Setup, style: Style, timeline: Timeline, known: KnownPart | None = None
    ) -> None:
        self._setup, self._timeline, self._known = setup, timeline, known
        self._trace = Trace(setup)
        self.reports, self.played = self._trace.reports, self._trace.played
        self._time, self._sounding = EngineTime(), Sounding()
        self._mixer = StyleMixer(style, self._trace.report)
        self._scheduler = Scheduler(self._time, links_notes=setup.traced or not setup.whole_file)
        self._conductor = timeline if isinstance(timeline, Conductor) else None
        self._whole_file, self._margin_ms = setup.whole_file, setup.margin_ms
        self._return_time = self._conductor and ReturnTime(setup, timeline, known, self._trace.notify)
        self._heard_ms = -inf
        self._automation: deque[Automate] = deque()  # a lookahead's worth at most
        self._begin()

    def _begin(self) -> None:
        """Make all that remembers the music."""
        setup, timeline, mixer, scheduler = self._setup, self._timeline, self._mixer, self._scheduler
        self._reading = Reading(setup, timeline, mixer, self._known)
        self._deadlines = Deadlines(setup, self._time, timeline, mixer, self._reading, scheduler, self._trace)
        self._admission = Admission(setup, mixer, self._reading, self._deadlines, scheduler)
        self._notes_out = self._dropped = 0

    @property
    def style(self) -> Style:
        """The one in force, once any change under way is over."""
        return self._mixer.target

    @property
    def overloaded(self) -> bool:
        """Set it to have notes pass unread."""
        return self._deadlines.overloaded

    @overloaded.setter
    def overloaded(self, overloaded: bool) -> None:
        self._deadlines.set_overloaded(overloaded)

    def trace(self, wanted: bool) -> None:
        """Start or stop keeping `played`. Any thread may."""
        self._trace.want(wanted)

    def catch_up(self, time_ms: float) -> None:
        """Meet the deadlines before `time_ms`, as must be done before the timeline learns anything newer."""
        if not self._whole_file:
            self._decide(time_ms - 1e-9)

    def receive(self, time_ms: float, message: bytes, tag: int = 0, port: int = 0) -> None:
        """Take a whole message. Times never go back. The tag comes out again with it."""
        time_ms = self._heard_ms = time_ms if time_ms > self._heard_ms else self._heard_ms
        self.catch_up(time_ms)
        status = message[0]
        if self._return_time and midi.is_note_on(message):
            self._reading.position.set_notes_early(self._return_time.hear(time_ms, message))
        if status < midi.SYSEX:
            self._admission.take(self._reading.pairing.source(port, status & 0x0F), time_ms, message, tag)
        elif status in (midi.SYSEX, midi.SYSEX_END, midi.RESET):
            self._admission.queue(None, time_ms, message, tag)
        else:
            if status in midi.TRANSPORT:
                self._timeline.hear(time_ms, message)
            if (self._setup.echo_clock or status not in midi.TRANSPORT) and not self._admission.full():
                number = self._reading.pairing.count()
                self._scheduler.post(time_ms + self._setup.delay_ms, message, tag, number)

    def finish(self, time_ms: float, marks: Marks) -> None:
        """A file ends here: close what it left open. Only a whole file's engine makes use of knowing it."""
        if not self._mixer.target.passive:
            for note in self._reading.pairing.held_notes():
                release = bytes((midi.NOTE_OFF | note.source.channel, note.message[1], 64))
                self.receive(time_ms, release, note.tag, note.source.number // 16)
        if self._whole_file:
            self._reading.writer.complete(marks)

    def advance(self, until_ms: float, stale_before_ms: float = -inf) -> list[tuple[float, bytes, int]]:
        """What is due by `until_ms`, as (time, message, tag). Input must be known up to a margin before it.

        A whole file gives nothing until `until_ms` is infinite, since any note may yet move earlier.
        """
        self._decide(until_ms - self._margin_ms)
        if until_ms == inf:
            self._deadlines.decider.idle_watch.conclude()
            if self._whole_file:
                self._reading.writer.close()
        elif self._whole_file:
            return []
        due = []
        for item, note in self._scheduler.outbox.take(until_ms):
            if note:
                if item is note.on and item.time_ms < stale_before_ms:
                    note.drop()
                    self._dropped += 1
                if note.stage is NoteStage.DROPPED:
                    continue
                self._notes_out += item is note.on
                if self._trace.wanted:
                    self._trace.note(note, item.time_ms if item is note.off else None)
            if not self._whole_file:  # which is never silenced
                self._sounding.follow(item.message)
            if item.prefix:
                due.append((item.time_ms, item.prefix.message, item.prefix.tag))
            due.append((item.time_ms, item.message, item.tag))
        return due

    def next_due_ms(self) -> float:
        """The earliest time for which `advance` may have something, if no more arrives."""
        tick_ms = self._conductor.next_ms if self._conductor else inf
        return min(self._scheduler.outbox.next_ms(), self._deadlines.deadline_ms() + self._margin_ms, tick_ms)

    def command(self, command: Command, now_ms: float) -> None:
        """It acts on the notes that have not been decided by `now_ms`."""
        self._decide(now_ms)
        mixer, conductor = self._mixer, self._conductor
        written_ms, earliest_ms = now_ms - self._time.foresight_ms, self._time.now_ms + self._margin_ms
        match command:
            case SetValue():
                mixer.set_values([command], written_ms)
            case SetValues(moves):
                mixer.set_values(moves, written_ms)
            case SetStyle(style):
                mixer.set_style(style, written_ms)
            case Automate():
                self._automation.append(command)
            case Learn(path):
                mixer.learn(path)
            case SetBindings(bindings):
                mixer.bind(bindings)
            case Panic():
                for message in self._drop_everything() + panic_messages():
                    self._scheduler.post(earliest_ms, message)
            case Reset():
                for message in self._drop_everything():
                    self._scheduler.post(earliest_ms, message)
                mixer.forget_roles()
                self._begin()
            case Transport() if conductor:
                for message in conductor.transport(command, self._reading.position.metre, earliest_ms):
                    self._scheduler.post(earliest_ms, message, CLOCK_TAG)
            case Tap(time_ms) if conductor:
                conductor.tap(time_ms)
        self._deadlines.aim(written_ms)

    def silence(self) -> list[bytes]:
        """Drop all that is waiting, and return what brings the instrument and any follower to rest."""
        messages = self._drop_everything()
        if self._conductor:
            messages += self._conductor.transport(
                Transport(False), self._reading.position.metre, self._time.now_ms
            )
        return messages

    def status(self, now_ms: float) -> Status:
        place, decider = self._timeline.place_at(now_ms, now_ms), self._deadlines.decider
        number, beat = None, 1.0
        if place:
            bar = self._reading.position.update_metre().bar_at(place.beat)
            number, beat = bar.number, 1 + max(place.beat - bar.start_beat, 0.0) / bar.metre.unit_beats
        drift, written_ms = decider.shared_time.drift, now_ms - self._time.foresight_ms
        return Status(
            time_ms=now_ms,
            clock=self._timeline.state(now_ms),
            bpm=60_000 / (place.ms_per_beat if place else self._timeline.ms_per_beat),
            bar=number,
            beat=beat,
            notes_in=self._admission.notes,
            notes_out=self._notes_out + self._admission.passed,
            sounding=self._sounding.keys_down(),
            dropped=self._dropped + self._admission.refused,
            unperformed=self._admission.unperformed + self._deadlines.endings.refused,
            reports_lost=self._trace.lost,
            drift_ms=0.0 if self._mixer.target.bypass else drift.shown_ms(written_ms),
            squeezed=drift.squeezed(written_ms),
            knows_part=bool(self._reading.follower and self._reading.follower.twin),
        )

    def _decide(self, horizon_ms: float) -> None:
        """Meet the deadlines up to `horizon_ms`, with each step of automation just before its notes'."""
        while self._automation:
            step = self._automation[0]
            deadline_ms = step.time_ms - SAME_TICK_MS + self._time.foresight_ms
            if deadline_ms > horizon_ms:
                break
            self._deadlines.decide(deadline_ms)
            self._mixer.automate(self._automation.popleft())
            self._deadlines.aim(step.time_ms)
        self._deadlines.decide(horizon_ms)

    def _drop_everything(self) -> list[bytes]:
        unsent = self._scheduler.outbox.take(inf)
        self._dropped += self._deadlines.forget()
        self._dropped += sum(note is not None and item is note.on for item, note in unsent)
        self._reading.pairing.forget_notes()
        self._reading.writer.drop_waiting()
        self._scheduler.forget()
        for item, _ in unsent:
            if item.tag == CLOCK_TAG:
                self._scheduler.post(item.time_ms, item.message, CLOCK_TAG)
        return self._sounding.rest() + self._deadlines.decider.forget()
