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
from agogic.engine.shaping.dynamics import Dynamics, changes
from agogic.engine.shaping.faults import sane
from agogic.engine.shaping.gestures import Gestures
from agogic.engine.shaping.shared_time import MOST_HURRIED, SharedTime
from agogic.engine.shaping.swing import swung
from agogic.engine.style_mixer import Mix
from agogic.models.base import LockedTo, Release, Touch
from agogic.music.grid import snap
from agogic.music.scene import Scene
from agogic.music.sheet import Note, Onset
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
        self._dynamics, self._gestures = Dynamics(), Gestures()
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
        for _, plan in chord:
            sane(plan.offset_ms + plan.velocity + plan.louder + plan.cents)
        finished = zip(chord, self._gestures.carry(chord), self._dynamics.velocities(chord), strict=True)
        for (note, plan), carried_ms, velocity in finished:
            plan.offset_ms += waited_ms + carried_ms
            plan.waited_ms = waited_ms
            plan.carried_ms = carried_ms
            plan.velocity = velocity
            if 0 <= onset.beat < 1 and onset.placed:  # a file has no time before its start, so nor has a port
                since_start_ms = onset.beat * onset.ms_per_beat + onset.off_grid_ms + note.late_ms
                plan.offset_ms = max(plan.offset_ms, -max(since_start_ms, 0.0))

    def lock(self, plan: Plan, lock: LockedTo, leader_ms: float) -> None:
        """Move a note, with its end, towards one that is played `leader_ms` after its written start."""
        share = plan.shares[-1]
        timing = share.weight * share.part_style.timing
        moved_ms = (
            lock.share * min(timing, 1.0) * (leader_ms + max(timing, 1.0) * lock.behind_ms - plan.offset_ms)
        )
        plan.offset_ms += moved_ms
        plan.carried_ms += moved_ms

    def end_offset_ms(self, note: MidiNote, plan: Plan, end_ms: float, pedalled: bool) -> float:
        """For a note that is written to end at `end_ms`."""
        written_ms = end_ms - note.start_ms
        offset_ms = plan.carried_ms + max(plan.waited_ms - MOST_HURRIED * written_ms, 0.0)
        plan.articulation_ms = 0.0
        for share in plan.shares:
            timing, length = share.part_style.timing, share.part_style.length
            release, asked_ms = self._release(share, written_ms, pedalled)
            own_ms, shared_ms = self._end_ms(share, release, written_ms, end_ms)
            longer_ms = own_ms - share.own_ms
            if length > 1 and longer_ms < 0 < written_ms:  # exaggerating must not use the note up
                kept = max(1 + longer_ms / written_ms, 0.0) ** length / 2
                own_ms = share.own_ms + max(longer_ms, written_ms * (kept - 1) / length)
            moved_ms = own_ms if timing == length else self._end_ms(share, None, written_ms, end_ms)[0]
            offset_ms += share.weight * (timing * moved_ms + length * (own_ms - moved_ms) + shared_ms)
            plan.articulation_ms += share.weight * length * asked_ms
        return sane(offset_ms)

    def message_offset_ms(self, channel: int, time_ms: float, now_ms: float, mix: Mix) -> float:
        """Controllers move with their part's rubato and lag."""
        place, offset_ms = self._position.place(time_ms, now_ms), 0.0
        beat, pace = (snap(place.beat), place.ms_per_beat) if place else (0.0, 0.0)
        for style, weight in mix:
            part_style = style.for_channel(channel)
            if part_style.timing:
                player, drums = self._players.player(channel, part_style.part.keys.start)
                hooks = part_style.hooks(bool(place), drums)
                scene = part_style.scene(player, drums, self._position.metre)
                played = self._warped(beat, pace, hooks, scene, self._shared_time.latest) if place else beat
                own_ms = self._span_ms(beat, played, pace) + self._lag_ms(beat, hooks, scene, bool(place))
                shared_ms = self._shared_time.offset_ms(
                    style, part_style, played if place else None, pace, time_ms
                )
                offset_ms += weight * (part_style.timing * own_ms + shared_ms)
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
        meant = self._touch(touches, hooks, scene)
        lag_ms = self._lag_ms(beat, hooks, scene, placed) if hooks.lag else 0.0
        warped = self._warped(beat, pace, hooks, scene, onset) if hooks.warps else beat
        played, shared_ms = None, 0.0
        for (_, plan), touch, level in zip(notes, touches, meant, strict=True):
            moved = warped
            if touch.delay_beats or touch.swing_share != 1:
                moved = self._warped(beat + touch.delay_beats, pace, hooks, scene, onset, touch.swing_share)
            moved += touch.roll_beats
            if moved != played:
                played = moved
                shared_ms = self._shared_time.offset_ms(
                    style, part_style, played if placed else None, pace, onset.time_ms
                )
            own_ms = lag_ms + touch.move_ms + touch.delay_ms
            if moved != beat:
                own_ms += self._span_ms(beat, moved, pace)
            stated, louder, by_rules = changes(touch, level, part_style)
            plan.offset_ms += weight * (part_style.timing * own_ms + shared_ms)
            plan.velocity += weight * stated
            plan.louder += weight * louder
            plan.louder_by_rules += weight * by_rules
            plan.cents += weight * part_style.amount * touch.cents
            plan.exact = touch.rolled or style.preset.bare
            plan.solo = part_style.part.solo
            plan.touch = touch
            if hooks.release or (hooks.finish and onset.ends_piece):
                plan.shapes_end = True
            if touch.cents or touch.timbre or hooks.swell:
                plan.sends_more = True
            plan.shares.append(StyleShare(style, part_style, weight, hooks, scene, touch, own_ms, shared_ms))

    def _touch(self, touches: list[Touch], hooks: Hooks, scene: Scene) -> list[tuple[float, float]]:
        """Ask the models. For each note, gives the steps and dB from those that set the level."""
        onset, meant = touches[0].note.onset, [(0.0, 0.0)] * len(touches)
        for use in hooks.strike:
            settings = use.acting(onset, scene.metre) if use.cues else use.undated
            if settings and not use.model.keeps_level(settings):
                before = [(touch.velocity, touch.level_db) for touch in touches]
                use.model.strike(touches, settings, scene)
                meant = [
                    (steps + touch.velocity - velocity, meant_db + touch.level_db - level_db)
                    for touch, (velocity, level_db), (steps, meant_db) in zip(
                        touches, before, meant, strict=True
                    )
                ]
            elif settings:
                use.model.strike(touches, settings, scene)
        return meant

    def _release(self, share: StyleShare, written_ms: float, pedalled: bool) -> tuple[Release | None, float]:
        """Ask the models, if any has a say. Also gives the ms that articulation adds."""
        hooks, scene, note = share.hooks, share.scene, share.touch.note
        onset, asked_ms = note.onset, 0.0
        if not (hooks.release or onset.ends_piece):
            return None, 0.0
        release = Release(share.touch, note.length_beats or written_ms / onset.ms_per_beat, pedalled=pedalled)
        if onset.notes:  # a very long note outlives its sheet
            for use in hooks.release:
                if settings := use.acting(onset, scene.metre) if use.cues else use.undated:
                    before_ms = _length_ms(release)
                    use.model.release(release, settings, scene)
                    if use.model.articulates:
                        asked_ms += _length_ms(release) - before_ms
        if onset.ends_piece:
            for use in hooks.finish:
                if settings := use.acting(onset, scene.metre):
                    use.model.finish(release, settings, scene)
        return release, asked_ms

    def _end_ms(
        self, share: StyleShare, release: Release | None, written_ms: float, end_ms: float
    ) -> tuple[float, float]:
        """The end's own offset at amount 1, and that of shared time."""
        touch, hooks, scene = share.touch, share.hooks, share.scene
        onset = touch.note.onset
        pace, placed = onset.ms_per_beat, onset.placed
        length = touch.note.length_beats or written_ms / pace
        if not (release or hooks.warps or hooks.lag or touch.delay_beats):
            beat = onset.beat + length if placed else None
            return touch.move_ms, self._shared_time.offset_ms(
                share.style, share.part_style, beat, pace, end_ms
            )
        release = release or Release(touch, length)
        if release.length_ms is not None:
            return share.own_ms + release.length_ms + release.delay_ms - written_ms, share.shared_ms
        end_beat = onset.beat + length
        played = onset.beat + touch.delay_beats + release.length_beats
        if hooks.warps:
            played = self._warped(played, pace, hooks, scene, onset, touch.swing_share, is_end=True)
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

    def _warped(
        self,
        beat: float,
        ms_per_beat: float,
        hooks: Hooks,
        scene: Scene,
        near: Onset | None,
        swing_share: float = 1.0,
        is_end: bool = False,
    ) -> float:
        """Where swing and rubato put `beat`. `near` is the note's own onset, or else the latest."""
        placed = near is None or near.placed
        written = beat
        for use in hooks.swing:
            settings = use.at(written, scene.metre) if placed else use.undated
            if use.cues and not use.model.active(settings):
                continue
            if (wish := use.model.swing(written, ms_per_beat, settings, scene)) and wish.share != 0.5:
                beat += swing_share * (
                    swung(written, wish, scene.metre.bar_at(written), near, is_end) - written
                )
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


def _length_ms(release: Release) -> float:
    if release.length_ms is not None:
        return release.length_ms + release.delay_ms
    return (
        release.length_beats + release.roll_beats
    ) * release.touch.note.onset.ms_per_beat + release.delay_ms
