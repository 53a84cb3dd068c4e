"""The engine: time-stamped messages in, and what is due by a time out. It does no I/O and reads no clock.

Every message has a deadline a fixed time after its stamp, and is decided then with the input stamped
before it. So the result depends neither on the size of the blocks nor on the speed of the machine.
"""

from collections import deque
from math import inf

from agogic import midi
from agogic.clock.conductor import Conductor
from agogic.clock.timeline import Timeline
from agogic.engine.endings import Endings
from agogic.engine.intake import Event, Intake, Key, Lane, is_switch
from agogic.engine.known import KnownPart
from agogic.engine.ledger import Ledger, panic_messages
from agogic.engine.messages import (
    Command,
    Learn,
    Notice,
    Panic,
    SetBindings,
    SetStyle,
    SetValue,
    Status,
    Tap,
    Transport,
)
from agogic.engine.outbox import Outgoing
from agogic.engine.performer import Performer
from agogic.engine.reader import Reader
from agogic.engine.room import coarse_pace_ms, room_for
from agogic.engine.setup import Setup
from agogic.engine.style import Style
from agogic.engine.stylist import Stylist
from agogic.engine.trace import Trace
from agogic.music.sheet import CHORD_MS, Marks

CLOCK_TAG = -1  # on the clock and transport that we conduct
MAX_WAITING = 100_000  # messages; past it only releases and switches are taken, up to as many again
_SAME_TICK_MS = 1.3
_TICK = bytes((midi.TICK,))


class Engine:
    def __init__(
        self, setup: Setup, style: Style, timeline: Timeline, known: KnownPart | None = None
    ) -> None:
        self.overloaded = False  # set it to have notes pass unread
        self._setup, self._timeline = setup, timeline
        self._trace = Trace(setup)
        self.reports, self.played = self._trace.reports, self._trace.played
        self._intake, self._ledger = Intake(), Ledger()
        self._stylist = Stylist(style, self._trace.report)
        self._reader = Reader(setup, timeline, self._stylist, self._intake)
        self._performer = Performer(setup, timeline, self._reader, self._stylist, known, self._notify)
        self._endings = Endings(setup, self._performer, self._intake, self._reader)
        self._conductor = timeline if isinstance(timeline, Conductor) else None
        self._whole_file, self._margin_ms = setup.whole_file, setup.margin_ms
        self._waiting: deque[Key | Event] = deque()
        self._now_ms = self._heard_ms = -inf
        self._foresight_ms = self._pace_ms = self._coarse_pace_ms = 0.0
        self._aimed: Style | None = None
        self._pushing = False
        self._notes_in = self._notes_out = self._dropped = self._unperformed = 0
        self._aim(0.0, timeline.ms_per_beat)

    def receive(self, time_ms: float, message: bytes, tag: int = 0, port: int = 0) -> None:
        """Take a whole message. Times never go back. The tag comes out again with it."""
        time_ms = self._heard_ms = time_ms if time_ms > self._heard_ms else self._heard_ms
        if not self._whole_file:
            self._decide(time_ms - 1e-9)
        status = message[0]
        if status < midi.SYSEX:
            self._take(self._intake.lane(port, status & 0x0F), time_ms, message, tag)
        elif status in (midi.SYSEX, midi.SYSEX_END):
            self._queue(None, time_ms, message, tag)
        else:
            if status in midi.TRANSPORT:
                self._timeline.hear(time_ms, message)
            if (self._setup.echo_clock or status not in midi.TRANSPORT) and not self._full(MAX_WAITING):
                self._intake.number += 1
                self._post(time_ms + self._setup.delay_ms, message, tag, self._intake.number)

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
        self._decide(until_ms - self._margin_ms)
        if self._whole_file and until_ms < inf:
            return []
        due, ledger, trace = [], self._ledger, self._trace if self._setup.traced else None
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
        return min(self._performer.scheduler.outbox.next_ms(), self._deadline_ms() + self._margin_ms, tick_ms)

    def command(self, command: Command, now_ms: float) -> None:
        """It acts on the notes that have not been decided by `now_ms`."""
        self._decide(now_ms)
        stylist, conductor = self._stylist, self._conductor
        written_ms, earliest_ms = now_ms - self._foresight_ms, self._now_ms + self._margin_ms
        match command:
            case SetValue(path, value):
                stylist.set_value(path, value, written_ms)
            case SetStyle(style):
                stylist.set_style(style, written_ms)
            case Learn(path):
                stylist.learning = path
            case SetBindings(bindings):
                stylist.learned = bindings
            case Panic():
                for message in self._drop_everything() + panic_messages():
                    self._post(earliest_ms, message)
            case Transport() if conductor:
                for message in conductor.transport(command, self._reader.metre, earliest_ms):
                    self._post(earliest_ms, message, CLOCK_TAG)
            case Tap(time_ms) if conductor:
                conductor.tap(time_ms)
        if stylist.target is not self._aimed:
            self._aim(written_ms, self._pace_ms)

    def silence(self) -> list[bytes]:
        """Drop all that is waiting, and return what brings the instrument and any follower to rest."""
        messages = self._drop_everything()
        if self._conductor:
            messages += self._conductor.transport(Transport(False), self._reader.metre, self._now_ms)
        return messages

    def status(self, now_ms: float) -> Status:
        place, performer = self._timeline.place_at(now_ms, now_ms), self._performer
        number, beat = None, 1.0
        if place:
            bar = self._reader.update_metre().bar_at(place.beat)
            number, beat = bar.number, 1 + max(place.beat - bar.start_beat, 0.0) / bar.metre.unit_beats
        drift, written_ms = performer.pulse.drift, now_ms - self._foresight_ms
        return Status(
            time_ms=now_ms,
            clock=self._timeline.state(now_ms),
            bpm=60_000 / (place.ms_per_beat if place else self._timeline.ms_per_beat),
            bar=number,
            beat=beat,
            notes_in=self._notes_in,
            notes_out=self._notes_out,
            sounding=len(self._ledger.sounding),
            dropped=self._dropped,
            unperformed=self._unperformed,
            reports_lost=self._trace.lost,
            drift_ms=0.0 if self._stylist.target.bypass else drift.shown_ms(written_ms),
            squeezed=drift.squeezed(written_ms),
            knows_part=bool(performer.recall and performer.recall.twin),
        )

    def _take(self, lane: Lane, time_ms: float, message: bytes, tag: int) -> None:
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
                        self._endings.consider(event.releases, time_ms)
                    if self._performer.recall:
                        self._performer.recall.learn_end(event.releases)
                return
        self._queue(lane, time_ms, message, tag)

    def _press(self, lane: Lane, time_ms: float, message: bytes, tag: int) -> None:
        key = self._intake.press(lane, time_ms, message, tag, CHORD_MS)
        self._notes_in += 1
        if not self._whole_file and self._full(MAX_WAITING):
            key.dropped = True
            return
        self._waiting.append(key)
        if self.overloaded:
            self._unperformed += 1
        else:
            self._reader.begin(key, time_ms)

    def _queue(self, lane: Lane | None, time_ms: float, message: bytes, tag: int) -> None:
        if self._full(MAX_WAITING * (2 if lane and is_switch(message) else 1)):
            return
        member = lane is not None and self._reader.zone_master(lane.channel) is not None
        event = self._intake.other(lane, time_ms, message, tag, member)
        self._waiting.append(event)
        for key in event.silences or ():
            self._reader.end(key, time_ms)

    def _full(self, limit: int) -> bool:
        """Counts the message that it refuses."""
        full = not self._whole_file and len(self._waiting) + len(self._performer.scheduler.outbox) >= limit
        self._dropped += full
        return full

    def _deadline_ms(self) -> float:
        first_ms = self._waiting[0].start_ms if self._waiting else inf
        swell_ms, ending_ms = self._performer.swells.next_ms, self._endings.next_ms
        deadline_ms = (first_ms if first_ms < swell_ms else swell_ms) + self._foresight_ms
        return deadline_ms if deadline_ms < ending_ms else ending_ms

    def _decide(self, horizon_ms: float) -> None:
        """Meet every deadline up to `horizon_ms`, in order."""
        waiting, performer, endings = self._waiting, self._performer, self._endings
        while (deadline_ms := self._deadline_ms()) <= horizon_ms and deadline_ms < inf:
            if deadline_ms > self._now_ms:
                self._move_to(deadline_ms)
            if endings.next_ms == deadline_ms:
                endings.run_next()
            elif not waiting or performer.swells.next_ms < waiting[0].start_ms:
                performer.swell(performer.swells.next_ms)
            elif isinstance(item := waiting.popleft(), Key):
                self._strike(item)
            else:
                self._pass_on(item)
        if horizon_ms < inf:
            self._move_to(horizon_ms)

    def _move_to(self, now_ms: float) -> None:
        if now_ms > self._now_ms:
            self._now_ms = self._performer.now_ms = now_ms
            if not self._whole_file:
                self._performer.scheduler.earliest_ms = now_ms + self._margin_ms
        if self._performer.recall:
            self._performer.recall.review(self._now_ms)
        if self._conductor:
            until_ms = self._now_ms + self._margin_ms
            for time_ms in self._conductor.ticks(until_ms, self._stylist.target, self._reader.metre):
                self._post(time_ms, _TICK, CLOCK_TAG)

    def _strike(self, key: Key) -> None:
        if not key.plan and self._stylist.listens:
            for item in self._waiting:  # a host gives no order to automation and notes on one tick
                if item.start_ms > key.start_ms + _SAME_TICK_MS:
                    break
                if isinstance(item, Event) and not item.releases:
                    self._consumed(item)
        self._performer.strike(key)
        if not self._whole_file:
            self._endings.consider(key, self._now_ms)
            if key.note and (key.note.onset.ms_per_beat != self._pace_ms or self._pushing):
                self._aim(key.start_ms, key.note.onset.ms_per_beat)

    def _pass_on(self, event: Event) -> None:
        if key := event.releases:
            if not key.released:
                self._performer.release(event, key)
            elif not self._whole_file:
                self._endings.doubt(key, event)
            event.releases = None
        elif not self._consumed(event):
            item = self._performer.message(event, self.overloaded)
            for key in event.silences or ():
                if not key.released and key.on and self._setup.traced:
                    self._trace.note(key, item.time_ms)
                key.released = True
            event.silences = None

    def _consumed(self, event: Event) -> bool:
        """Whether it is a control of ours, which has then acted."""
        if not event.placed and event.lane and self._stylist.consumes(event.message, event.start_ms):
            event.placed = True
            self._aim(event.start_ms, self._pace_ms)
        return event.placed

    def _aim(self, written_ms: float, ms_per_beat: float) -> None:
        """Share out the lookahead anew, after a change of style or tempo."""
        style, drift, setup = self._stylist.target, self._performer.pulse.drift, self._setup
        push = 0.0 if setup.lead else style.push
        pushing, coarse_ms = push > 0 or drift.pushed_ms(written_ms) < 0, coarse_pace_ms(ms_per_beat)
        self._pace_ms = ms_per_beat
        if (style, pushing, coarse_ms) == (self._aimed, self._pushing, self._coarse_pace_ms):
            return
        if style is not self._aimed:
            self._reader.update_metre()
            self._performer.swells.wake(written_ms)
            if not self._aimed or style.preset is not self._aimed.preset:
                self._warn_of_idle_settings(style)
        self._aimed, self._pushing, self._coarse_pace_ms = style, pushing, coarse_ms
        self._foresight_ms, drift.early_ms = room_for(setup, style, coarse_ms, pushing)
        self._endings.foresight_ms = self._foresight_ms
        drift.push(push, written_ms)

    def _warn_of_idle_settings(self, style: Style) -> None:
        if style.morph and not style.morph_target:
            self._notify(f"morph does nothing, as {style.preset.name} names no preset to morph to")
        tracks = [] if self._setup.lead else [role.track("tempo") for role in style.roles]
        if any(s.bpm or s.to or s.speed != 100 for track in tracks for s in track.variants()):
            self._notify(f"{style.preset.name} states a bpm or a speed, which applies only with --tempo lead")

    def _drop_everything(self) -> list[bytes]:
        performer = self._performer
        unsent = performer.scheduler.outbox.take(inf)
        self._dropped += sum(isinstance(item, Key) for item in self._waiting)
        self._dropped += sum(item.key is not None and item is item.key.on for item in unsent)
        self._waiting.clear()
        self._intake.forget_notes()
        self._reader.drop_waiting()
        self._endings.forget()
        performer.forget()
        for item in unsent:
            if item.tag == CLOCK_TAG:
                self._post(item.time_ms, item.message, CLOCK_TAG)
        return self._ledger.rest() + performer.controllers.restore()

    def _post(self, time_ms: float, message: bytes, tag: int = 0, order: int = 0) -> None:
        self._performer.scheduler.outbox.post(Outgoing(time_ms, order, message, tag, time_ms))

    def _notify(self, text: str) -> None:
        self._trace.report(Notice(text))
