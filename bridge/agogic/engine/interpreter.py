"""Asks the models how a note should be played, and blends their answers by style and amount.

Everything here is an offset from the written time. The scheduler then keeps the promises about order.
"""

from dataclasses import dataclass, field
from operator import itemgetter

from agogic.clock.timeline import FileTimeline, Timeline
from agogic.engine.faults import Faults, sane
from agogic.engine.intake import Key
from agogic.engine.pulse import MOST_HURRIED, Pulse
from agogic.engine.reader import Reader
from agogic.engine.setup import Setup
from agogic.engine.style import Hooks, Role, Style
from agogic.engine.stylist import Mix
from agogic.models.base import Release, Scene, Touch
from agogic.models.general import KNEE_VELOCITY, under_the_ceiling, velocity_after
from agogic.music.grid import snap
from agogic.music.sheet import Note


@dataclass(slots=True, eq=False)
class _Take:
    """A note as one style would strike it."""

    style: Style
    role: Role
    weight: float
    hooks: Hooks
    scene: Scene
    touch: Touch
    own_ms: float  # at amount 1
    shared_ms: float


@dataclass(slots=True, eq=False)
class Plan:
    offset_ms: float
    velocity: float
    plain: bool = False  # it passes as it came, but for lag that is still draining
    cents: float = 0.0
    waited_ms: float = 0.0  # of the offset: drift that is still being made up
    end_offset_ms: float | None = None  # once expression has needed it
    touch: Touch | None = None  # of the style that counts most
    shapes_end: bool = False
    sends_more: bool = False  # than the note itself: a technique, a bend or a swell
    takes: list[_Take] = field(default_factory=list)


class Interpreter:
    def __init__(
        self, setup: Setup, timeline: Timeline, reader: Reader, pulse: Pulse, faults: Faults
    ) -> None:
        self._reader, self._pulse, self._faults = reader, pulse, faults
        self._tempo = timeline.tempo if setup.whole_file and isinstance(timeline, FileTimeline) else None

    def strike(self, chord: list[tuple[Note, Plan]], mix: Mix) -> None:
        """Fill in the plans for one player's notes at one onset, given from low to high."""
        first, first_plan = chord[0]
        for style, weight in mix if len(mix) == 1 else sorted(mix, key=itemgetter(1)):
            if len(chord) == 1 or not style.preset.parts:
                self._strike_as(style, style.role(first.channel, first.pitch), weight, chord)
                continue
            roles: dict[Role, list[tuple[Note, Plan]]] = {}
            for note, plan in chord:
                roles.setdefault(style.role(note.channel, note.pitch), []).append((note, plan))
            for role, notes in roles.items():
                self._strike_as(style, role, weight, notes)
        onset, waited_ms = first.onset, 0.0
        if not self._tempo:  # a whole file has no hand to change its style
            waited_ms = self._pulse.wait_ms(first, sum([t.weight * t.shared_ms for t in first_plan.takes]))
        for note, plan in chord:
            plan.offset_ms, plan.waited_ms = plan.offset_ms + waited_ms, waited_ms
            sane(plan.offset_ms + plan.velocity + plan.cents)
            if 0 <= onset.beat < 1 and onset.placed:  # a file has no time before its start, so nor has a port
                since_start_ms = onset.beat * onset.ms_per_beat + onset.off_grid_ms + note.late_ms
                plan.offset_ms = max(plan.offset_ms, -max(since_start_ms, 0.0))

    def end_offset_ms(self, key: Key, plan: Plan, end_ms: float, pedalled: bool) -> float:
        """For a note that is written to end at `end_ms`."""
        written_ms = end_ms - key.start_ms
        offset_ms = plan.waited_ms and max(plan.waited_ms - MOST_HURRIED * written_ms, 0.0)
        for take in plan.takes:
            own_ms, shared_ms = self._release_as(take, written_ms, end_ms, pedalled)
            amount, longer_ms = take.role.amount, own_ms - take.own_ms
            if amount > 1 and longer_ms < 0 < written_ms:  # exaggerating must not use the note up
                kept = max(1 + longer_ms / written_ms, 0.0) ** amount / 2
                own_ms = take.own_ms + max(longer_ms, written_ms * (kept - 1) / amount)
            offset_ms += take.weight * (amount * own_ms + shared_ms)
        return sane(offset_ms)

    def message_offset_ms(self, channel: int, time_ms: float, now_ms: float, mix: Mix) -> float:
        """Controllers move with their part's rubato and lag."""
        place, offset_ms = self._reader.place(time_ms, now_ms), 0.0
        beat, pace = (snap(place.beat), place.ms_per_beat) if place else (0.0, 0.0)
        for style, weight in mix:
            role = style.channel_role(channel)
            if role.amount:
                player, drums = self._reader.player(channel, role.part.keys.start)
                hooks, scene = role.hooks(bool(place), drums), role.scene(player, drums, self._reader.metre)
                played = self._bent(beat, hooks, scene, bool(place))
                own_ms = self._span_ms(beat, played, pace) + self._lag_ms(beat, hooks, scene, bool(place))
                shared_ms = self._pulse.offset_ms(style, role, played if place else None, pace, time_ms)
                offset_ms += weight * (role.amount * own_ms + shared_ms)
        return sane(offset_ms)

    def _strike_as(self, style: Style, role: Role, weight: float, notes: list[tuple[Note, Plan]]) -> None:
        if not role.amount:
            return
        touches = [Touch(note, note.velocity) for note, _ in notes]
        first, metre, faults = touches[0].note, self._reader.metre, self._faults
        onset = first.onset
        beat, pace, placed = onset.beat, onset.ms_per_beat, onset.placed
        hooks, scene = role.hooks(placed, first.drum), role.scene(first.player, first.drum, metre)
        for track in hooks.strike:
            faults.asked = track.model
            if settings := track.acting(onset, metre) if track.cues else track.undated:
                track.model.strike(touches, settings, scene)
        lag_ms = self._lag_ms(beat, hooks, scene, placed) if hooks.lag else 0.0
        share, played, shared_ms = weight * role.amount, None, 0.0
        for place, touch in enumerate(touches):
            plan = notes[place][1]
            moved = beat + touch.delay_beats
            moved = (self._bent(moved, hooks, scene, placed) if hooks.bend else moved) + touch.roll_beats
            if moved != played:
                played = moved
                shared_ms = self._pulse.offset_ms(
                    style, role, played if placed else None, pace, onset.time_ms
                )
            own_ms = lag_ms + touch.move_ms + touch.delay_ms
            if moved != beat:
                own_ms += self._span_ms(beat, moved, pace)
            written = touch.note.velocity
            velocity = written + role.amount * (touch.velocity - written)
            louder = velocity_after(velocity, role.amount * touch.level_db, role.curve)
            velocity = louder if louder <= KNEE_VELOCITY else under_the_ceiling(louder, velocity)
            plan.offset_ms += share * own_ms + weight * shared_ms
            plan.velocity += weight * (velocity - written)
            plan.cents += share * touch.cents
            plan.touch = touch
            if hooks.release or (hooks.finish and onset.ends_piece):
                plan.shapes_end = True
            if touch.cents or touch.timbre or hooks.swell:
                plan.sends_more = True
            plan.takes.append(_Take(style, role, weight, hooks, scene, touch, own_ms, shared_ms))

    def _release_as(
        self, take: _Take, written_ms: float, end_ms: float, pedalled: bool
    ) -> tuple[float, float]:
        """The end's own offset at amount 1, and that of the pulse."""
        touch, hooks, scene = take.touch, take.hooks, take.scene
        note = touch.note
        onset = note.onset
        pace, placed = onset.ms_per_beat, onset.placed
        length = note.length_beats or written_ms / pace
        if not (hooks.release or hooks.bend or hooks.lag or touch.delay_beats or onset.ends_piece):
            beat = onset.beat + length if placed else None
            return touch.move_ms, self._pulse.offset_ms(take.style, take.role, beat, pace, end_ms)
        release = Release(touch, length, 0.0, None, 0.0, pedalled)
        for track in hooks.release if onset.notes else ():  # a very long note outlives its sheet
            self._faults.asked = track.model
            if settings := track.acting(onset, scene.metre) if track.cues else track.undated:
                track.model.release(release, settings, scene)
        for track in hooks.finish if onset.ends_piece else ():
            self._faults.asked = track.model
            if settings := track.acting(onset, scene.metre):
                track.model.finish(release, settings, scene)
        if release.length_ms is not None:
            return take.own_ms + release.length_ms + release.delay_ms - written_ms, take.shared_ms
        end_beat = onset.beat + length
        played = onset.beat + touch.delay_beats + release.length_beats
        if hooks.bend:
            played = self._bent(played, hooks, scene, placed)
        played += release.roll_beats
        own_ms = touch.move_ms + release.delay_ms
        if played != end_beat:
            own_ms += self._span_ms(end_beat, played, pace)
        if hooks.lag:
            own_ms += self._lag_ms(end_beat, hooks, scene, placed)
        if release.length_beats != length:  # what the length had over its grid value is scaled too
            spare_ms = written_ms - self._span_ms(onset.beat, end_beat, pace)
            if abs(spare_ms) < pace / 16:
                own_ms += spare_ms * (release.length_beats / length - 1)
        return own_ms, self._pulse.offset_ms(take.style, take.role, played if placed else None, pace, end_ms)

    def _bent(self, beat: float, hooks: Hooks, scene: Scene, placed: bool) -> float:
        for track in hooks.bend:
            self._faults.asked = track.model
            settings = track.at(beat, scene.metre) if placed else track.undated
            if not track.cues or track.model.active(settings):
                beat = track.model.bend(beat, settings, scene)
        return beat

    def _lag_ms(self, beat: float, hooks: Hooks, scene: Scene, placed: bool) -> float:
        lag_ms = 0.0
        for track in hooks.lag:
            self._faults.asked = track.model
            lag_ms += track.model.lag_ms(track.at(beat, scene.metre) if placed else track.undated)
        return lag_ms

    def _span_ms(self, start_beat: float, end_beat: float, ms_per_beat: float) -> float:
        """Only a whole file knows the tempo ahead."""
        if self._tempo and start_beat != end_beat:
            return self._tempo.ms_at(end_beat) - self._tempo.ms_at(start_beat)
        return (end_beat - start_beat) * ms_per_beat
