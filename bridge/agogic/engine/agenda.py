"""The engine's deadlines, met in order.

Every message has a deadline a fixed time after its stamp, and is decided then with the input stamped
before it. So the result depends neither on the size of the blocks nor on the speed of the machine.
"""

from collections import deque
from math import inf

from agogic import midi
from agogic.clock.conductor import CLOCK_TAG, Conductor
from agogic.clock.timeline import Timeline
from agogic.engine.endings import Endings
from agogic.engine.intake import Event, Key
from agogic.engine.performer import Performer
from agogic.engine.reader import Reader
from agogic.engine.room import coarse_pace_ms, room_for
from agogic.engine.setup import Setup
from agogic.engine.style import Style
from agogic.engine.stylist import Stylist
from agogic.engine.trace import Trace

_SAME_TICK_MS = 1.3
_TICK = bytes((midi.TICK,))


class Agenda:
    def __init__(
        self,
        setup: Setup,
        timeline: Timeline,
        stylist: Stylist,
        reader: Reader,
        performer: Performer,
        endings: Endings,
        trace: Trace,
    ) -> None:
        self.waiting: deque[Key | Event] = deque()
        self.endings = endings
        self.now_ms, self.foresight_ms = -inf, 0.0
        self.overloaded = False
        self._setup, self._stylist, self._reader = setup, stylist, reader
        self._performer, self._trace = performer, trace
        self._conductor = timeline if isinstance(timeline, Conductor) else None
        self._whole_file, self._margin_ms = setup.whole_file, setup.margin_ms
        self._aimed: Style | None = None
        self._pushing, self._pace_ms, self._coarse_pace_ms = False, timeline.ms_per_beat, 0.0
        self.aim(0.0)

    def deadline_ms(self) -> float:
        first_ms = self.waiting[0].start_ms if self.waiting else inf
        swell_ms, ending_ms = self._performer.swells.next_ms, self.endings.next_ms
        deadline_ms = (first_ms if first_ms < swell_ms else swell_ms) + self.foresight_ms
        return deadline_ms if deadline_ms < ending_ms else ending_ms

    def decide(self, horizon_ms: float) -> None:
        """Meet every deadline up to `horizon_ms`, in order."""
        waiting, performer, endings = self.waiting, self._performer, self.endings
        while (deadline_ms := self.deadline_ms()) <= horizon_ms and deadline_ms < inf:
            if deadline_ms > self.now_ms:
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
        if now_ms > self.now_ms:
            self.now_ms = self._performer.now_ms = now_ms
            if not self._whole_file:
                self._performer.scheduler.earliest_ms = now_ms + self._margin_ms
        if self._performer.recall:
            self._performer.recall.review(self.now_ms)
        if self._conductor:
            until_ms = self.now_ms + self._margin_ms
            for time_ms in self._conductor.ticks(until_ms, self._stylist.target, self._reader.metre):
                self._performer.scheduler.post(time_ms, _TICK, CLOCK_TAG)

    def _strike(self, key: Key) -> None:
        if not key.plan and self._stylist.listens:
            for item in self.waiting:  # a host gives no order to automation and notes on one tick
                if item.start_ms > key.start_ms + _SAME_TICK_MS:
                    break
                if isinstance(item, Event) and not item.releases:
                    self._consumed(item)
        self._performer.strike(key)
        if not self._whole_file:
            self.endings.consider(key, self.now_ms)
            if key.note and (key.note.onset.ms_per_beat != self._pace_ms or self._pushing):
                self.aim(key.start_ms, key.note.onset.ms_per_beat)

    def _pass_on(self, event: Event) -> None:
        if key := event.releases:
            if not key.released:
                self._performer.release(event, key)
            elif not self._whole_file:
                self.endings.doubt(key, event)
            event.releases = None
        elif not self._consumed(event):
            item = self._performer.message(event, self.overloaded)
            for key in event.silences or ():
                if not key.released and key.on and self._trace.wanted:
                    self._trace.note(key, item.time_ms)
                key.released = True
            event.silences = None

    def _consumed(self, event: Event) -> bool:
        """Whether it is a control of ours, which has then acted."""
        if not event.placed and event.lane and self._stylist.consumes(event.message, event.start_ms):
            event.placed = True
            self.aim(event.start_ms)
        return event.placed

    def aim(self, written_ms: float, ms_per_beat: float | None = None) -> None:
        """Share out the lookahead anew, after a change of style or tempo."""
        style, drift, setup = self._stylist.target, self._performer.pulse.drift, self._setup
        self._pace_ms = ms_per_beat or self._pace_ms
        push = 0.0 if setup.lead else style.push
        pushing, coarse_ms = push > 0 or drift.pushed_ms(written_ms) < 0, coarse_pace_ms(self._pace_ms)
        if (style, pushing, coarse_ms) == (self._aimed, self._pushing, self._coarse_pace_ms):
            return
        if style is not self._aimed:
            self._reader.update_metre()
            self._performer.swells.wake(written_ms)
            if not self._aimed or style.preset is not self._aimed.preset:
                self._warn_of_idle_settings(style)
        self._aimed, self._pushing, self._coarse_pace_ms = style, pushing, coarse_ms
        self.foresight_ms, drift.early_ms = room_for(setup, style, coarse_ms, pushing)
        self.endings.foresight_ms = self.foresight_ms
        drift.push(push, written_ms)

    def _warn_of_idle_settings(self, style: Style) -> None:
        if style.morph and not style.morph_target:
            self._trace.notify(f"morph does nothing, as {style.preset.name} names no preset to morph to")
        tracks = [] if self._setup.lead else [role.track("tempo") for role in style.roles]
        if any(s.bpm or s.to or s.speed != 100 for track in tracks for s in track.variants()):
            self._trace.notify("the overall tempo changes only with --tempo lead")
