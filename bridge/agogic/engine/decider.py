"""Takes each message at its deadline, has it interpreted, and hands it to the scheduler."""

from collections.abc import Callable

from agogic.clock.timeline import Timeline
from agogic.engine.engine_time import EngineTime
from agogic.engine.idle_watch import IdleWatch
from agogic.engine.reading.grid_watch import GridWatch
from agogic.engine.reading.keyswitches import KeyswitchGuess
from agogic.engine.reading.reading import Reading
from agogic.engine.reading.system_messages import reset_standard
from agogic.engine.records import (
    Incoming,
    InputChannel,
    MidiNote,
    NoteStage,
    Outgoing,
    Plan,
)
from agogic.engine.sending.controllers import Controllers
from agogic.engine.sending.scheduler import Scheduler
from agogic.engine.setup import Setup
from agogic.engine.shaping.faults import Faults
from agogic.engine.shaping.interpreter import Interpreter
from agogic.engine.shaping.pedals import PedalMove, Pedals
from agogic.engine.shaping.shared_time import SharedTime
from agogic.engine.shaping.swells import Swells
from agogic.engine.style_mixer import Mix, StyleMixer
from agogic.music.sheet import CHORD_MS

_DRAIN = 0.25  # ms of lag made up in each ms, once notes pass unchanged


class Decider:
    """Engine's thread."""

    def __init__(
        self,
        setup: Setup,
        time: EngineTime,
        timeline: Timeline,
        reading: Reading,
        mixer: StyleMixer,
        scheduler: Scheduler,
        notify: Callable[[str], None],
    ) -> None:
        self._time, self._mixer, self._scheduler = time, mixer, scheduler
        self._writer, self._players, self._follower = reading.writer, reading.players, reading.follower
        self._controllers, self._faults = Controllers(), Faults(notify)
        self.shared_time = SharedTime(setup, time, timeline, reading.position, self._faults)
        self.swells = Swells(reading.position, self._faults, self._controllers.pedalled)
        self.pedals = Pedals(reading, mixer, self._faults, notify)
        self._interpreter = Interpreter(setup, timeline, reading.position, reading.players, self.shared_time)
        self._keyswitches = KeyswitchGuess()
        self.idle_watch = IdleWatch(setup, mixer, reading.follower, notify)
        self._grid_watch = None if timeline.exact else GridWatch(setup, notify)
        self._delay_ms, self._whole_file = setup.delay_ms, setup.whole_file
        self._lags: dict[InputChannel | None, tuple[float, float]] = {}  # the last offset given, and when
        self._number = 0  # of the last message taken

    def strike(self, note: MidiNote) -> None:
        self._number = note.number
        plan = note.plan or self._plan(note)
        source, chord = note.source, note.moment.notes if note.moment else []
        if moves := self.pedals.strike(note):
            self._move_pedals(moves, note.start_ms)
        wish_ms, message = note.start_ms + self._delay_ms + plan.offset_ms, note.message
        if plan.plain:
            if source in self._controllers.borrowed:
                self._send_ahead(note, wish_ms, self._controllers.give_back(source))
        else:
            self._lags[source] = plan.offset_ms, note.start_ms
            velocity = 1 if plan.velocity < 1 else 127 if plan.velocity > 127 else round(plan.velocity)
            message = bytes((message[0], message[1], velocity))
            if plan.sends_more or source in self._controllers.borrowed:
                self._prepare(note, plan, wish_ms)
        leads = len(chord) > 1 and not plan.plain and self._keyswitches.looks_like_one(note, chord)
        if leads:
            offsets_ms = [each.plan.offset_ms for each in chord if each.plan and each.source is source]
            wish_ms = note.start_ms + self._delay_ms + min(offsets_ms)
        self._scheduler.strike(note, wish_ms, message, leads)
        self.idle_watch.see(note, message != note.message or abs(plan.offset_ms) > 1e-6 or plan.sends_more)

    def end_ms(self, note: MidiNote, written_ms: float, pedalled: bool) -> float:
        """When a note that has been struck should end."""
        assert note.plan
        if not note.plan.plain:
            self._writer.look(self._time.now_ms)
            try:
                offset_ms = self._interpreter.end_offset_ms(note, note.plan, written_ms, pedalled)
                if abs(offset_ms) > 1e-6:
                    self.idle_watch.see_change()
                return written_ms + self._delay_ms + offset_ms
            except Exception as error:
                self._faults.report(error)
                return written_ms + self._delay_ms + note.plan.offset_ms
        lag_ms = self._drained_ms(note.source, written_ms) if note.plan.offset_ms else 0.0
        return written_ms + self._delay_ms + lag_ms

    def release(self, event: Incoming, note: MidiNote) -> None:
        assert note.plan
        self._number = event.number
        self._reach(event.start_ms)
        wish_ms = self.end_ms(note, event.start_ms, note.end_pedalled)
        self._scheduler.release(note, wish_ms, event.number, note.plan.plain)
        note.plan.finish()

    def message(self, event: Incoming, plain: bool) -> Outgoing:
        self._number, source = event.number, event.source
        self._reach(event.start_ms)
        if event.switch:
            self._move_pedals(self.pedals.hear(event), event.start_ms)
        channel, follows = source.channel if source else 0, event.follows
        offset_ms = None
        if follows and follows.stage is not NoteStage.DROPPED and (follows.plan or follows.moment):
            plan = follows.plan or self._plan(follows)
            offset_ms = None if plan.plain else self._expression_offset_ms(follows, plan, event.start_ms)
        elif not plain:
            offset_ms = self._message_offset_ms(channel, event.start_ms)
        if offset_ms is None:
            offset_ms = self._drained_ms(source, event.start_ms)
        else:
            self._lags[source] = offset_ms, event.start_ms
        if not source and reset_standard(event.message):
            self._controllers.reset()
        message = self._controllers.through(source, event.message) if source else event.message
        stream = source if follows else self._mixer.target.for_channel(channel).part.name
        return self._scheduler.message(event, event.start_ms + self._delay_ms + offset_ms, message, stream)

    def pass_unread(
        self, source: InputChannel, time_ms: float, message: bytes, tag: int, number: int
    ) -> bool:
        """Send a note's start or end as it came, unless something of ours must be settled first."""
        wish_ms = time_ms + self._delay_ms + self._drained_ms(source, time_ms)
        return source not in self._controllers.borrowed and self._scheduler.pass_unread(
            source, wish_ms, message, tag, number
        )

    def swell(self, time_ms: float) -> None:
        """Move the controllers under the notes that are held, and give back those that are done with."""
        for source, note in self.swells.poll(time_ms):
            mix = self._mix(time_ms, source.channel)
            if not mix:
                messages = self._controllers.give_back(source)
            else:
                factors = self.swells.factors(note, time_ms, self._time.now_ms, mix)
                if factors and not self.swells.holds(source, time_ms):
                    continue
                messages = self._controllers.swell(source, factors, source in self.swells.enveloped)
            for message in messages:
                self._add(source, message, note.tag, time_ms)

    def pedal(self, time_ms: float) -> None:
        self._move_pedals(self.pedals.poll(time_ms, self._time.now_ms), time_ms)

    def forget(self) -> list[bytes]:
        """Drop all that was decided, and return what gives the user's own controllers back."""
        self.swells.forget()
        self.pedals.forget()
        self._lags.clear()
        return self._controllers.restore()

    def _move_pedals(self, moves: list[PedalMove], time_ms: float) -> None:
        for source, message, tag in moves:
            self._add(source, message, tag, time_ms)
            self.idle_watch.see_change()

    def _add(self, source: InputChannel, message: bytes, tag: int, time_ms: float) -> None:
        """Send a controller of our own, as if it were written at `time_ms`."""
        offset_ms = self._message_offset_ms(source.channel, time_ms) or 0.0
        event = Incoming(self._number, source, message, tag, time_ms)
        self._scheduler.message(event, time_ms + self._delay_ms + offset_ms, message, source)

    def _reach(self, time_ms: float) -> None:
        """Settle the onsets up to a message. A whole file goes one further, to know the way there."""
        writer = self._writer
        while writer.waiting:
            if writer.waiting[0].onset.time_ms > time_ms + CHORD_MS and not (
                self._whole_file and writer.settled and writer.settled.onset.time_ms < time_ms - CHORD_MS
            ):
                return
            before, moment = writer.settled, writer.settle(self._time.now_ms)
            if moment is before:
                continue
            onset, follower = moment.onset, self._follower
            writer.look(self._time.now_ms)
            if self._grid_watch:
                self._grid_watch.see(onset)
            if follower:
                follower.meet(moment, self._time.now_ms)
            mix = [] if self._mixer.target.bypass else self._mixer.mix(min(onset.time_ms, time_ms))
            self.shared_time.step(onset, follower.twin if follower else None, mix)

    def _mix(self, time_ms: float, channel: int, note: MidiNote | None = None) -> Mix:
        """The styles in force: none where all is to pass unchanged."""
        mixer, written = self._mixer, note.written if note else None
        if mixer.target.bypass:
            return []
        player = written.player if written else self._players.player(channel, 0)[0]
        mix = mixer.mix(time_ms, player, channel, written.onset if written else None)
        for style, _ in mix:
            part_style = style.for_key(channel, written.pitch) if written else style.for_channel(channel)
            if part_style.amount and (not style.idle or self.shared_time.drift.pushed_ms(time_ms)):
                return mix
        return []

    def _plan(self, note: MidiNote) -> Plan:
        """Plan `note` and the rest of its player's chord."""
        notes, planned = [note], False
        if note.moment:
            self._reach(note.start_ms)  # which may read it again, into another moment
            if len(note.moment.notes) > 1 and (written := note.written):
                notes = [
                    k
                    for k in note.moment.notes
                    if not k.plan and k.written and k.written.player == written.player
                ]
                notes.sort(key=lambda each: each.message[1])
            if self._follower:
                self._follower.join(notes)
            if mix := self._mix(note.start_ms, note.source.channel, note):
                planned = self._interpret(notes, mix)
                for each in notes if planned else ():
                    self._lock(each, note.moment.notes)
        if not planned:
            for each in notes:
                each.planned(Plan(self._drained_ms(note.source, note.start_ms), each.message[2], plain=True))
        assert note.plan
        return note.plan

    def _lock(self, note: MidiNote, together: list[MidiNote]) -> None:
        """Time a note from the one that it is locked to, which may have to be planned first."""
        plan = note.plan
        if not (plan and plan.touch and (lock := plan.touch.lock)):
            return
        for leader in together:
            if (leader.twin or leader.written) is lock.leader and leader.stage is not NoteStage.DROPPED:
                played_ms = leader.start_ms + (leader.plan or self._plan(leader)).offset_ms
                self._interpreter.lock(plan, lock, played_ms - note.start_ms)

    def _interpret(self, notes: list[MidiNote], mix: Mix) -> bool:
        """False if a model failed."""
        chord = []
        for note in notes:
            written, plan = note.twin or note.written, Plan(0.0, note.message[2])
            assert written
            note.planned(plan)
            chord.append((written, plan))
        self._writer.look(self._time.now_ms)
        try:
            self._interpreter.strike(chord, mix)
        except Exception as error:
            self._faults.report(error)
            return False
        return True

    def _prepare(self, note: MidiNote, plan: Plan, wish_ms: float) -> None:
        """Send what the note needs ahead of it."""
        source, touch, controllers = note.source, plan.touch, self._controllers
        borrowed = source in controllers.borrowed
        if touch and (touch.timbre or borrowed):
            self._send_ahead(note, wish_ms - touch.timbre_lead_ms, controllers.choose(source, touch.timbre))
        if plan.cents or borrowed:
            member = self._players.zone_master(source.channel) is not None
            alone = member or self._mixer.target.for_key(source.channel, note.message[1]).part.solo
            self._send_ahead(note, wish_ms, controllers.tune(source, plan.cents * alone, member))
        if borrowed or any(share.hooks.swell for share in plan.shares):
            factors = self.swells.factors(
                note, note.start_ms, self._time.now_ms, self._mix(note.start_ms, source.channel)
            )
            self._send_ahead(
                note, wish_ms, controllers.swell(source, factors, source in self.swells.enveloped)
            )
            self.swells.hold(note, bool(factors) or self.swells.dated(plan))

    def _send_ahead(self, note: MidiNote, wish_ms: float, messages: list[bytes]) -> None:
        for message in messages:
            self._scheduler.ahead_of(note, wish_ms, message)

    def _expression_offset_ms(self, note: MidiNote, plan: Plan, time_ms: float) -> float:
        """Expression is stretched over its note. Until the end is known, it moves as the note's start did."""
        if time_ms <= note.start_ms:
            return plan.offset_ms
        if not note.end:
            channel = note.source.channel
            then_ms, now_ms = (self._message_offset_ms(channel, ms) or 0.0 for ms in (note.start_ms, time_ms))
            return plan.offset_ms + now_ms - then_ms
        end_ms = note.end.start_ms
        if note.off:
            plan.fix_end(note.off.time_ms - self._delay_ms - end_ms)
        elif plan.end_offset_ms is None:
            plan.fix_end(self.end_ms(note, end_ms, note.end_pedalled) - self._delay_ms - end_ms)
        assert plan.end_offset_ms is not None
        share = 1.0 if time_ms >= end_ms else (time_ms - note.start_ms) / (end_ms - note.start_ms)
        return plan.offset_ms + share * (plan.end_offset_ms - plan.offset_ms)

    def _message_offset_ms(self, channel: int, time_ms: float) -> float | None:
        if not (mix := self._mix(time_ms, channel)):
            return None
        try:
            return self._interpreter.message_offset_ms(channel, time_ms, self._time.now_ms, mix)
        except Exception as error:
            self._faults.report(error)
            return None

    def _drained_ms(self, source: InputChannel | None, time_ms: float) -> float:
        lag_ms, since_ms = self._lags.get(source, (0.0, time_ms))
        return max(lag_ms - _DRAIN * (time_ms - since_ms), 0.0) if lag_ms > 0 else 0.0
