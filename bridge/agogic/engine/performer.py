"""Takes each message at its deadline, has it interpreted, and hands it to the scheduler."""

from collections.abc import Callable
from math import inf

from agogic.clock.timeline import Timeline
from agogic.engine.controllers import Controllers
from agogic.engine.faults import Faults
from agogic.engine.grid_watch import GridWatch
from agogic.engine.intake import Event, Key, Lane
from agogic.engine.interpreter import Interpreter, Plan
from agogic.engine.known import KnownPart
from agogic.engine.outbox import Outgoing
from agogic.engine.pulse import Pulse
from agogic.engine.reader import Reader
from agogic.engine.recall import Recall
from agogic.engine.scheduler import Scheduler
from agogic.engine.setup import Setup
from agogic.engine.stylist import Mix, Stylist
from agogic.engine.swells import Swells
from agogic.music.sheet import CHORD_MS

_DRAIN = 0.25  # ms of lag made up in each ms, once notes pass unchanged


class Performer:
    def __init__(
        self,
        setup: Setup,
        timeline: Timeline,
        reader: Reader,
        stylist: Stylist,
        known: KnownPart | None,
        notify: Callable[[str], None],
    ) -> None:
        self.now_ms = -inf  # the deadline being met
        self.scheduler, self.controllers = Scheduler(), Controllers()
        self._faults = Faults(notify)
        self.pulse = Pulse(setup, timeline, reader, self._faults)
        self.recall = None if known is None else Recall(known, reader, stylist, setup.notes_early_ms)
        self.swells = Swells(reader, self._faults, self.controllers.pedalled)
        self._interpreter = Interpreter(setup, timeline, reader, self.pulse, self._faults)
        self._grid_watch = None if timeline.exact else GridWatch(setup, notify)
        self._reader, self._stylist = reader, stylist
        self._delay_ms, self._whole_file = setup.delay_ms, setup.whole_file
        self._lags: dict[Lane | None, tuple[float, float]] = {}  # the last offset given, and when
        self._number = 0  # of the last message taken

    def strike(self, key: Key) -> None:
        self._number = key.number
        plan = key.plan or self._plan(key)
        key.moment = None
        lane, note = key.lane, key.note
        wish_ms, message = key.start_ms + self._delay_ms + plan.offset_ms, key.message
        if plan.plain:
            if lane in self.controllers.borrowed:
                self._send_ahead(key, wish_ms, self.controllers.give_back(lane))
        else:
            self._lags[lane] = plan.offset_ms, key.start_ms
            velocity = 1 if plan.velocity < 1 else 127 if plan.velocity > 127 else round(plan.velocity)
            message = bytes((message[0], message[1], velocity))
            if plan.sends_more or lane in self.controllers.borrowed:
                self._prepare(key, plan, wish_ms)
        rolled = bool(plan.touch and plan.touch.rolled)
        self.scheduler.strike(key, wish_ms, message, note.player if note else 0, rolled, plan.plain)

    def end_ms(self, key: Key, written_ms: float, pedalled: bool) -> float:
        """When a note that has been struck should end."""
        assert key.plan
        if not key.plan.plain:
            self._reader.look(self.now_ms)
            try:
                offset_ms = self._interpreter.end_offset_ms(key, key.plan, written_ms, pedalled)
                return written_ms + self._delay_ms + offset_ms
            except Exception as error:
                self._faults.report(error)
                return written_ms + self._delay_ms + key.plan.offset_ms
        return written_ms + self._delay_ms + (key.plan.offset_ms and self._drained_ms(key.lane, written_ms))

    def release(self, event: Event, key: Key) -> None:
        assert key.plan
        self._number = event.number
        self._reach(event.start_ms)
        wish_ms = self.end_ms(key, event.start_ms, key.end_pedalled)
        self.scheduler.release(key, wish_ms, event.number, key.plan.plain)
        key.plan.takes, key.plan.touch = [], None  # or a whole file would keep them all

    def message(self, event: Event, plain: bool) -> Outgoing:
        self._number, lane = event.number, event.lane
        self._reach(event.start_ms)
        channel, follows = lane.channel if lane else 0, event.follows
        offset_ms = None
        if follows and not follows.dropped and (follows.plan or follows.moment):
            plan = follows.plan or self._plan(follows)
            offset_ms = None if plan.plain else self._expression_offset_ms(follows, plan, event.start_ms)
        elif not plain:
            offset_ms = self._message_offset_ms(channel, event.start_ms)
        if offset_ms is None:
            offset_ms = self._drained_ms(lane, event.start_ms)
        else:
            self._lags[lane] = offset_ms, event.start_ms
        message = self.controllers.through(lane, event.message) if lane else event.message
        stream = lane if follows else self._stylist.target.channel_role(channel).part.name
        event.follows = None
        return self.scheduler.message(event, event.start_ms + self._delay_ms + offset_ms, message, stream)

    def swell(self, time_ms: float) -> None:
        """Move the controllers under the notes that are held, and give back those that are done with."""
        for lane, key in self.swells.poll(time_ms):
            mix = self._mix(time_ms, lane.channel)
            if not mix:
                messages = self.controllers.give_back(lane)
            else:
                factors = self.swells.factors(key, time_ms, self.now_ms, mix)
                held = self.swells.holds(lane, time_ms)
                messages = self.controllers.swell(lane, factors) if held or not factors else []
            if messages:
                offset_ms = self._message_offset_ms(lane.channel, time_ms) or 0.0
                for message in messages:
                    event = Event(self._number, lane, message, key.tag, time_ms)
                    self.scheduler.message(event, time_ms + self._delay_ms + offset_ms, message, lane)

    def forget(self) -> None:
        """Drop all that was decided."""
        earliest_ms, self.scheduler = self.scheduler.earliest_ms, Scheduler()
        self.scheduler.earliest_ms = earliest_ms
        self.swells.forget()
        self._lags.clear()

    def _reach(self, time_ms: float) -> None:
        """Settle the onsets up to a message. A whole file goes one further, to know the way there."""
        reader = self._reader
        while reader.waiting:
            if reader.waiting[0].onset.time_ms > time_ms + CHORD_MS and not (
                self._whole_file and reader.settled and reader.settled.onset.time_ms < time_ms - CHORD_MS
            ):
                return
            before, moment = reader.settled, reader.settle(self.now_ms)
            if moment is before:
                continue
            onset, recall = moment.onset, self.recall
            reader.look(self.now_ms)
            if self._grid_watch:
                self._grid_watch.see(onset)
            if recall:
                recall.meet(moment, self.now_ms)
            mix = [] if self._stylist.target.bypass else self._stylist.mix(min(onset.time_ms, time_ms))
            self.pulse.step(onset, recall.twin if recall else None, mix)

    def _mix(self, time_ms: float, channel: int, key: Key | None = None) -> Mix:
        """The styles in force: none where all is to pass unchanged."""
        stylist, note = self._stylist, key.note if key else None
        if stylist.target.bypass:
            return []
        player = note.player if note else self._reader.player(channel, 0)[0]
        mix = stylist.mix(time_ms, player, channel, note.onset if note else None)
        for style, _ in mix:
            role = style.role(channel, note.pitch) if note else style.channel_role(channel)
            if role.amount and (not style.idle or self.pulse.drift.pushed_ms(time_ms)):
                return mix
        return []

    def _plan(self, key: Key) -> Plan:
        """Plan `key` and the rest of its player's chord."""
        keys, planned = [key], False
        if key.moment:
            self._reach(key.start_ms)  # which may read it again, into another moment
            if len(key.moment.keys) > 1 and (note := key.note):
                keys = [k for k in key.moment.keys if not k.plan and k.note and k.note.player == note.player]
                keys.sort(key=lambda each: each.message[1])
            if self.recall:
                self.recall.join(keys)
            if mix := self._mix(key.start_ms, key.lane.channel, key):
                planned = self._interpret(keys, mix)
        for each in () if planned else keys:
            each.plan = Plan(self._drained_ms(key.lane, key.start_ms), each.message[2], plain=True)
        assert key.plan
        return key.plan

    def _interpret(self, keys: list[Key], mix: Mix) -> bool:
        """False if a model failed."""
        chord = []
        for key in keys:
            note, key.plan = key.twin or key.note, Plan(0.0, key.message[2])
            assert note
            chord.append((note, key.plan))
        self._reader.look(self.now_ms)
        try:
            self._interpreter.strike(chord, mix)
        except Exception as error:
            self._faults.report(error)
            return False
        return True

    def _prepare(self, key: Key, plan: Plan, wish_ms: float) -> None:
        """Send what the note needs ahead of it."""
        lane, touch, controllers = key.lane, plan.touch, self.controllers
        borrowed = lane in controllers.borrowed
        if touch and (touch.timbre or borrowed):
            self._send_ahead(key, wish_ms - touch.timbre_lead_ms, controllers.choose(lane, touch.timbre))
        if plan.cents or borrowed:
            member = self._reader.zone_master(lane.channel) is not None
            alone = member or self._stylist.target.role(lane.channel, key.message[1]).part.solo
            self._send_ahead(key, wish_ms, controllers.tune(lane, plan.cents * alone, member))
        if borrowed or any(take.hooks.swell for take in plan.takes):
            factors = self.swells.factors(
                key, key.start_ms, self.now_ms, self._mix(key.start_ms, lane.channel)
            )
            self._send_ahead(key, wish_ms, controllers.swell(lane, factors))
            self.swells.hold(key, bool(factors) or self.swells.dated(plan))

    def _send_ahead(self, key: Key, wish_ms: float, messages: list[bytes]) -> None:
        for message in messages:
            self.scheduler.ahead_of(key, wish_ms, message)

    def _expression_offset_ms(self, key: Key, plan: Plan, time_ms: float) -> float:
        """MPE expression is stretched over its note, once the end is known."""
        if not key.end or time_ms <= key.start_ms:
            return plan.offset_ms
        end_ms = key.end.start_ms
        if key.off:
            plan.end_offset_ms = key.off.time_ms - self._delay_ms - end_ms
        elif plan.end_offset_ms is None:
            plan.end_offset_ms = self.end_ms(key, end_ms, key.end_pedalled) - self._delay_ms - end_ms
        share = 1.0 if time_ms >= end_ms else (time_ms - key.start_ms) / (end_ms - key.start_ms)
        return plan.offset_ms + share * (plan.end_offset_ms - plan.offset_ms)

    def _message_offset_ms(self, channel: int, time_ms: float) -> float | None:
        if not (mix := self._mix(time_ms, channel)):
            return None
        try:
            return self._interpreter.message_offset_ms(channel, time_ms, self.now_ms, mix)
        except Exception as error:
            self._faults.report(error)
            return None

    def _drained_ms(self, lane: Lane | None, time_ms: float) -> float:
        lag_ms, since_ms = self._lags.get(lane, (0.0, time_ms))
        return max(lag_ms - _DRAIN * (time_ms - since_ms), 0.0) if lag_ms > 0 else 0.0
