"""Asks the models how a note should be played, and blends their answers by style and amount.

Everything here is an offset from the written time. The scheduler then keeps the promises about order.
"""

from operator import itemgetter

from agogic.clock.timeline import FileTimeline, Timeline
from agogic.engine.reading.players import Players
from agogic.engine.reading.position import SongPosition
from agogic.engine.records import (
    MidiNote,
    Plan,
    StyleShare,
)
from agogic.engine.setup import Setup
from agogic.engine.shaping.faults import sane
from agogic.engine.shaping.shared_time import MOST_HURRIED, SharedTime
from agogic.engine.style_mixer import Mix
from agogic.models.base import Release, Touch
from agogic.models.general import KNEE_VELOCITY, under_the_ceiling, velocity_after
from agogic.music.grid import snap
from agogic.music.scene import Scene
from agogic.music.sheet import Note
from agogic.style.part_style import Hooks, PartStyle
from agogic.style.style import Style


class Interpreter:
    """Engine's thread."""

    def __init__(
        self,
        setup: Setup,
        timeline: Timeline,
        position: SongPosition,
        players: Players,
        shared_time: SharedTime,
    ) -> None:
        self._position, self._players, self._shared_time = position, players, shared_time
        self._tempo = timeline.tempo if setup.whole_file and isinstance(timeline, FileTimeline) else None

    def strike(self, chord: list[tuple[Note, Plan]], mix: Mix) -> None:
        """Fill in the plans for one player's notes at one onset, given from low to high."""
        first, first_plan = chord[0]
        for style, weight in mix if len(mix) == 1 else sorted(mix, key=itemgetter(1)):
            if len(chord) == 1 or not style.preset.parts:
                self._strike_as(style, style.for_key(first.channel, first.pitch), weight, chord)
                continue
            part_styles: dict[PartStyle, list[tuple[Note, Plan]]] = {}
            for note, plan in chord:
                part_styles.setdefault(style.for_key(note.channel, note.pitch), []).append((note, plan))
            for part_style, notes in part_styles.items():
                self._strike_as(style, part_style, weight, notes)
        onset, waited_ms = first.onset, 0.0
        if not self._tempo:  # a whole file has no hand to change its style
            waited_ms = self._shared_time.wait_ms(
                first, sum([t.weight * t.shared_ms for t in first_plan.shares])
            )
        for note, plan in chord:
            plan.offset_ms += waited_ms
            plan.waited_ms = waited_ms
            sane(plan.offset_ms + plan.velocity + plan.cents)
            if 0 <= onset.beat < 1 and onset.placed:  # a file has no time before its start, so nor has a port
                since_start_ms = onset.beat * onset.ms_per_beat + onset.off_grid_ms + note.late_ms
                plan.offset_ms = max(plan.offset_ms, -max(since_start_ms, 0.0))

    def end_offset_ms(self, note: MidiNote, plan: Plan, end_ms: float, pedalled: bool) -> float:
        """For a note that is written to end at `end_ms`."""
        written_ms = end_ms - note.start_ms
        offset_ms = max(plan.waited_ms - MOST_HURRIED * written_ms, 0.0)
        for share in plan.shares:
            own_ms, shared_ms = self._release_as(share, written_ms, end_ms, pedalled)
            amount, longer_ms = share.part_style.amount, own_ms - share.own_ms
            if amount > 1 and longer_ms < 0 < written_ms:  # exaggerating must not use the note up
                kept = max(1 + longer_ms / written_ms, 0.0) ** amount / 2
                own_ms = share.own_ms + max(longer_ms, written_ms * (kept - 1) / amount)
            offset_ms += share.weight * (amount * own_ms + shared_ms)
        return sane(offset_ms)

    def message_offset_ms(self, channel: int, time_ms: float, now_ms: float, mix: Mix) -> float:
        """Controllers move with their part's rubato and lag."""
        place, offset_ms = self._position.place(time_ms, now_ms), 0.0
        beat, pace = (snap(place.beat), place.ms_per_beat) if place else (0.0, 0.0)
        for style, weight in mix:
            part_style = style.for_channel(channel)
            if part_style.amount:
                player, drums = self._players.player(channel, part_style.part.keys.start)
                hooks, scene = (
                    part_style.hooks(bool(place), drums),
                    part_style.scene(player, drums, self._position.metre),
                )
                played = self._bent(beat, hooks, scene, bool(place))
                own_ms = self._span_ms(beat, played, pace) + self._lag_ms(beat, hooks, scene, bool(place))
                shared_ms = self._shared_time.offset_ms(
                    style, part_style, played if place else None, pace, time_ms
                )
                offset_ms += weight * (part_style.amount * own_ms + shared_ms)
        return sane(offset_ms)

    def _strike_as(
        self, style: Style, part_style: PartStyle, weight: float, notes: list[tuple[Note, Plan]]
    ) -> None:
        if not part_style.amount:
            return
        touches = [Touch(note, note.velocity) for note, _ in notes]
        first, metre = touches[0].note, self._position.metre
        onset = first.onset
        beat, pace, placed = onset.beat, onset.ms_per_beat, onset.placed
        hooks, scene = part_style.hooks(placed, first.drum), part_style.scene(first.player, first.drum, metre)
        for use in hooks.strike:
            if settings := use.acting(onset, metre) if use.cues else use.undated:
                use.model.strike(touches, settings, scene)
        lag_ms = self._lag_ms(beat, hooks, scene, placed) if hooks.lag else 0.0
        portion, played, shared_ms = weight * part_style.amount, None, 0.0
        for place, touch in enumerate(touches):
            plan = notes[place][1]
            moved = beat + touch.delay_beats
            moved = (self._bent(moved, hooks, scene, placed) if hooks.bend else moved) + touch.roll_beats
            if moved != played:
                played = moved
                shared_ms = self._shared_time.offset_ms(
                    style, part_style, played if placed else None, pace, onset.time_ms
                )
            own_ms = lag_ms + touch.move_ms + touch.delay_ms
            if moved != beat:
                own_ms += self._span_ms(beat, moved, pace)
            written = touch.note.velocity
            velocity = written + part_style.amount * (touch.velocity - written)
            louder = velocity_after(velocity, part_style.amount * touch.level_db, part_style.curve)
            velocity = louder if louder <= KNEE_VELOCITY else under_the_ceiling(louder, velocity)
            plan.offset_ms += portion * own_ms + weight * shared_ms
            plan.velocity += weight * (velocity - written)
            plan.cents += portion * touch.cents
            plan.touch = touch
            if hooks.release or (hooks.finish and onset.ends_piece):
                plan.shapes_end = True
            if touch.cents or touch.timbre or hooks.swell:
                plan.sends_more = True
            plan.shares.append(StyleShare(style, part_style, weight, hooks, scene, touch, own_ms, shared_ms))

    def _release_as(
        self, share: StyleShare, written_ms: float, end_ms: float, pedalled: bool
    ) -> tuple[float, float]:
        """The end's own offset at amount 1, and that of shared time."""
        touch, hooks, scene = share.touch, share.hooks, share.scene
        note = touch.note
        onset = note.onset
        pace, placed = onset.ms_per_beat, onset.placed
        length = note.length_beats or written_ms / pace
        if not (hooks.release or hooks.bend or hooks.lag or touch.delay_beats or onset.ends_piece):
            beat = onset.beat + length if placed else None
            return touch.move_ms, self._shared_time.offset_ms(
                share.style, share.part_style, beat, pace, end_ms
            )
        release = Release(touch, length, 0.0, None, 0.0, pedalled)
        if onset.notes:  # a very long note outlives its sheet
            for use in hooks.release:
                if settings := use.acting(onset, scene.metre) if use.cues else use.undated:
                    use.model.release(release, settings, scene)
        if onset.ends_piece:
            for use in hooks.finish:
                if settings := use.acting(onset, scene.metre):
                    use.model.finish(release, settings, scene)
        if release.length_ms is not None:
            return share.own_ms + release.length_ms + release.delay_ms - written_ms, share.shared_ms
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
        return own_ms, self._shared_time.offset_ms(
            share.style, share.part_style, played if placed else None, pace, end_ms
        )

    def _bent(self, beat: float, hooks: Hooks, scene: Scene, placed: bool) -> float:
        for use in hooks.bend:
            settings = use.at(beat, scene.metre) if placed else use.undated
            if not use.cues or use.model.active(settings):
                beat = use.model.bend(beat, settings, scene)
        return beat

    def _lag_ms(self, beat: float, hooks: Hooks, scene: Scene, placed: bool) -> float:
        lag_ms = 0.0
        for use in hooks.lag:
            lag_ms += use.model.lag_ms(use.at(beat, scene.metre) if placed else use.undated)
        return lag_ms

    def _span_ms(self, start_beat: float, end_beat: float, ms_per_beat: float) -> float:
        """Only a whole file knows the tempo ahead."""
        if self._tempo and start_beat != end_beat:
            return self._tempo.ms_at(end_beat) - self._tempo.ms_at(start_beat)
        return (end_beat - start_beat) * ms_per_beat
