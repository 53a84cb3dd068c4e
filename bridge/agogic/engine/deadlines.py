"""The engine's deadlines, met in order.

Every message has a deadline a fixed time after its stamp, and is decided then with the input stamped
before it. So the result depends neither on the size of the blocks nor on the speed of the machine.
"""

from collections import deque
from math import inf

from agogic import midi
from agogic.clock.timeline import Timeline
from agogic.engine.decider import Decider
from agogic.engine.endings import Endings
from agogic.engine.engine_time import EngineTime
from agogic.engine.lookahead import coarse_pace_ms, share_lookahead
from agogic.engine.phrasing_out import PhrasingOut
from agogic.engine.reading.reading import Reading
from agogic.engine.records import Incoming, MidiNote, NoteStage
from agogic.engine.sending.scheduler import Scheduler
from agogic.engine.setup import Setup
from agogic.engine.shaping.conductor import CLOCK_TAG, Conductor
from agogic.engine.style_mixer import StyleMixer
from agogic.engine.trace import Trace
from agogic.music.sheet import SAME_TICK_MS
from agogic.style.style import Style

_TICK = bytes((midi.TICK,))


class Deadlines:
    """The owner of the waiting input, and the only writer of `EngineTime`. Engine's thread."""

    def __init__(
        self,
        setup: Setup,
        time: EngineTime,
        timeline: Timeline,
        mixer: StyleMixer,
        reading: Reading,
        scheduler: Scheduler,
        trace: Trace,
    ) -> None:
        self.waiting: deque[MidiNote | Incoming] = deque()
        self.decider = Decider(setup, time, timeline, reading, mixer, scheduler, trace.notify)
        self.endings = Endings(setup, time, reading, self.decider, scheduler)
        self._phrasing = PhrasingOut(time, mixer, reading, scheduler, trace)
        self.overloaded = False
        self.unread_from_ms = inf  # in an overload: when the last note that was read has been decided
        self._setup, self._time, self._mixer = setup, time, mixer
        self._position, self._follower = reading.position, reading.follower
        self._scheduler, self._trace = scheduler, trace
        self._conductor = timeline if isinstance(timeline, Conductor) else None
        self._whole_file, self._margin_ms = setup.whole_file, setup.margin_ms
        self._aimed: Style | None = None
        self._pushing, self._pace_ms, self._coarse_pace_ms = False, timeline.ms_per_beat, 0.0
        self.aim(0.0)

    def add(self, item: MidiNote | Incoming) -> None:
        self.waiting.append(item)

    def set_overloaded(self, overloaded: bool) -> None:
        self.overloaded = overloaded
        self.unread_from_ms = self._time.now_ms + self._time.foresight_ms if overloaded else inf

    def forget(self) -> int:
        """Drop all that is waiting, and say how many notes that was."""
        notes = sum(isinstance(item, MidiNote) for item in self.waiting)
        self.waiting.clear()
        self.endings.forget()
        self._phrasing.forget()
        return notes

    def deadline_ms(self) -> float:
        first_ms = self.waiting[0].start_ms if self.waiting else inf
        if (pedal_ms := self.decider.pedals.next_ms) < first_ms:
            first_ms = pedal_ms
        swell_ms, ending_ms = self.decider.swells.next_ms, self.endings.next_ms
        deadline_ms = (first_ms if first_ms < swell_ms else swell_ms) + self._time.foresight_ms
        return deadline_ms if deadline_ms < ending_ms else ending_ms

    def decide(self, horizon_ms: float) -> None:
        """Meet every deadline up to `horizon_ms`, in order."""
        waiting, decider, endings = self.waiting, self.decider, self.endings
        while (deadline_ms := self.deadline_ms()) <= horizon_ms and deadline_ms < inf:
            if deadline_ms > self._time.now_ms:
                self._move_to(deadline_ms)
            if endings.next_ms == deadline_ms:
                endings.run_next()
            elif decider.pedals.next_ms + self._time.foresight_ms == deadline_ms:
                decider.pedal(decider.pedals.next_ms)
            elif not waiting or decider.swells.next_ms < waiting[0].start_ms:
                decider.swell(decider.swells.next_ms)
            elif isinstance(item := waiting.popleft(), MidiNote):
                self._strike(item)
            else:
                self._pass_on(item)
        if horizon_ms < inf:
            self._move_to(horizon_ms)

    def _move_to(self, now_ms: float) -> None:
        if now_ms > self._time.now_ms:
            self._time.now_ms = now_ms
            if not self._whole_file:
                self._time.earliest_ms = now_ms + self._margin_ms
        if self._follower:
            self._follower.review(self._time.now_ms)
        if self._conductor:
            until_ms = self._time.now_ms + self._margin_ms
            for time_ms in self._conductor.ticks(until_ms, self._mixer.target, self._position.metre):
                self._scheduler.post(time_ms, _TICK, CLOCK_TAG)

    def _strike(self, note: MidiNote) -> None:
        if not note.plan and self._mixer.listens:
            for item in self.waiting:  # a host gives no order to automation and notes on one tick
                if item.start_ms > note.start_ms + SAME_TICK_MS:
                    break
                if isinstance(item, Incoming) and not item.releases:
                    self._consumed(item)
        if self._mixer.target is not self._aimed:  # the band has been cast anew
            self.aim(note.start_ms)
        moment = note.moment  # which the note lets go of as it is struck
        self.decider.strike(note)
        if moment and self._mixer.target.sends_phrasing:
            self._phrasing.struck(note, moment)
        if not self._whole_file:
            self.endings.consider(note, self._time.now_ms)
            if note.written and (note.written.onset.ms_per_beat != self._pace_ms or self._pushing):
                self.aim(note.start_ms, note.written.onset.ms_per_beat)

    def _pass_on(self, event: Incoming) -> None:
        if note := event.releases:
            if note.stage is NoteStage.STRUCK:
                self.decider.release(event, note)
            elif note.stage is NoteStage.RELEASED and not self._whole_file:
                self.endings.doubt(note, event)
            if self._mixer.target.sends_phrasing:
                self._phrasing.released(note)
        elif not self._consumed(event):
            item = self.decider.message(event, self.overloaded)
            for note in event.silences or ():
                if note.stage is NoteStage.STRUCK and self._trace.wanted:
                    self._trace.note(note, item.time_ms)
                note.released(None)
        event.finish()

    def _consumed(self, event: Incoming) -> bool:
        """Whether it is a control of ours, which has then acted."""
        if not event.done and event.source and self._mixer.consumes(event.message, event.start_ms):
            event.finish()
            self.aim(event.start_ms)
        return event.done

    def aim(self, written_ms: float, ms_per_beat: float | None = None) -> None:
        """Share out the lookahead anew, after a change of style or tempo."""
        style, drift, setup = self._mixer.target, self.decider.shared_time.drift, self._setup
        self._pace_ms = ms_per_beat or self._pace_ms
        push = 0.0 if setup.lead else style.push
        pushing, coarse_ms = push > 0 or drift.pushed_ms(written_ms) < 0, coarse_pace_ms(self._pace_ms)
        if (style, pushing, coarse_ms) == (self._aimed, self._pushing, self._coarse_pace_ms):
            return
        if style is not self._aimed:
            self._position.update_metre()
            self.decider.swells.wake(written_ms)
            if not self._aimed or style.preset is not self._aimed.preset:
                self._warn_of_idle_settings(style)
        self._aimed, self._pushing, self._coarse_pace_ms = style, pushing, coarse_ms
        self._time.foresight_ms, self._time.early_drift_ms = share_lookahead(setup, style, coarse_ms, pushing)
        drift.push(push, written_ms)

    def _warn_of_idle_settings(self, style: Style) -> None:
        if style.morph and not style.morph_target:
            self.decider.idle_watch.explain(
                f"morph does nothing, as {style.preset.name} names no preset to morph to"
            )
        uses = [] if self._setup.lead else [part_style.use_of("tempo") for part_style in style.part_styles]
        if any(s.bpm or s.to or s.speed != 100 for use in uses for s in use.variants()):
            self.decider.idle_watch.explain("the overall tempo changes only with --tempo lead")
