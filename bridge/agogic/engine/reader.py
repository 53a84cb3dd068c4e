"""Writes arriving notes onto the sheet, and settles where in the song they stand before they are played."""

from collections import deque
from dataclasses import dataclass, field
from math import inf

from agogic.clock.timeline import Place, Timeline
from agogic.engine.intake import Intake, Key
from agogic.engine.setup import Setup
from agogic.engine.stylist import Stylist
from agogic.music.grid import STEPS_PER_BEAT, snap
from agogic.music.metre import Bar, MetreMap
from agogic.music.sheet import CHORD_MS, Marks, Note, Onset, Sheet
from agogic.presets.preset import Preset

BARS_BEHIND = 4
_MOST_BEATS_BEHIND = 64.0
_JUMP_BEATS = 0.5  # a smaller surprise is a change of tempo
NEW_TEMPO = 0.03  # less is jitter, and must not unsettle the lengths that listening has worked out
_RETIRED_SHEETS = 2  # kept whole, for notes that are held across a jump
_COMMON_TIME = MetreMap()


@dataclass(slots=True, eq=False)
class Moment:
    """An onset, with the keys that made it."""

    onset: Onset
    keys: list[Key] = field(default_factory=list)


class Reader:
    def __init__(self, setup: Setup, timeline: Timeline, stylist: Stylist, intake: Intake) -> None:
        self.waiting: deque[Moment] = deque()  # not yet settled
        self.settled: Moment | None = None
        self._setup, self._timeline, self._stylist, self._intake = setup, timeline, stylist, intake
        self._retired: deque[Sheet] = deque()
        self._whole_file = setup.whole_file
        self._bar, self._bar_metre = self.update_metre().bar(1), self.metre

    def update_metre(self) -> MetreMap:
        """Catch up with the preset and the host."""
        self.metre = metre_in_force(self._setup, self._stylist.target.preset, self._timeline.metre)
        return self.metre

    def place(self, time_ms: float, now_ms: float) -> Place | None:
        """Where a message that arrived at `time_ms` stands in the song."""
        return self._timeline.place_at(time_ms + self._setup.notes_early_ms, now_ms)

    def zone_master(self, channel: int) -> int | None:
        """The MPE master channel, if this is one of its members."""
        members = self._stylist.target.preset.mpe_members
        if channel in members:
            return 15 if 14 in members and 1 not in members else 0
        return self._intake.zone_of.get(channel)

    def player(self, channel: int, pitch: int) -> tuple[int, bool]:
        """Who plays this key, and whether it is a drum."""
        style, home = self._stylist.target, channel
        if (self._intake.zone_of or style.preset.mpe_members) and (
            master := self.zone_master(channel)
        ) is not None:
            home = master
        role = style.role(channel, pitch)
        return 1 + home + 16 * role.part.keys.start, role.drums_on(home)

    def begin(self, key: Key, now_ms: float) -> None:
        moment = self.waiting[-1] if self.waiting else self.settled
        if not moment or key.start_ms - moment.onset.time_ms > CHORD_MS:
            moment = self._moment_after(moment, key.start_ms, self.place(key.start_ms, now_ms))
        onset, channel = moment.onset, key.lane.channel
        _, pitch, velocity = key.message
        player, drum = self.player(channel, pitch)
        late_ms = key.start_ms - onset.time_ms
        key.note = Note(onset, channel, pitch, velocity, player, drum, None, late_ms, key.pedalled)
        key.moment = moment
        onset.notes.append(key.note)
        moment.keys.append(key)

    def end(self, key: Key, now_ms: float) -> None:
        """Write down the length of a note whose end has arrived."""
        if not key.note or not key.end:
            return
        onset, end_ms = key.note.onset, key.end.start_ms
        beats = (end_ms - onset.time_ms + onset.off_grid_ms) / onset.ms_per_beat
        place = self.place(end_ms, now_ms) if onset.placed else None
        if place and (self._timeline.exact or _follows(place.beat - onset.beat, beats)):
            beats = place.beat - onset.beat
        key.note.length_beats = max(snap(onset.beat + beats) - onset.beat, 1 / STEPS_PER_BEAT)
        if key.twin:
            key.twin.length_beats = key.note.length_beats

    def complete(self, marks: Marks) -> None:
        """The whole piece has been read."""
        if self.waiting:
            sheet = self.waiting[-1].onset.sheet
            sheet.marks, sheet.known_beat, sheet.complete = marks, inf, True

    def settle(self, now_ms: float) -> Moment:
        """Fix the next onset's place, with all that the clock has said by now."""
        if not self._timeline.exact:
            onset = self.waiting[0].onset
            place = self.place(onset.time_ms, now_ms)
            if bool(place) != onset.placed or (place and snap(place.beat) != onset.beat):
                self._read_again(now_ms)
            elif place:
                if abs(place.ms_per_beat / onset.ms_per_beat - 1) > NEW_TEMPO:
                    onset.ms_per_beat = place.ms_per_beat
                onset.off_grid_ms = (place.beat - onset.beat) * place.ms_per_beat
        if self.waiting:  # or it has joined the last one
            before, self.settled = self.settled, self.waiting.popleft()
            if before and not self._whole_file:
                self._forget(before.onset.sheet, self.settled.onset)
        assert self.settled
        return self.settled

    def look(self, now_ms: float) -> None:
        """Tell the models how far the sheet can be trusted."""
        if self.settled and not self._whole_file:
            onset = self.settled.onset
            if onset.sheet is (self.waiting[-1] if self.waiting else self.settled).onset.sheet:
                onset.sheet.known_beat = onset.beat + (now_ms - onset.time_ms) / onset.ms_per_beat

    def drop_waiting(self) -> list[Key]:
        keys = [key for moment in self.waiting for key in moment.keys]
        for moment in reversed(self.waiting):
            moment.onset.sheet.forget_from(moment.onset)
        self.waiting.clear()
        return keys

    def _read_again(self, now_ms: float) -> None:
        for key in self.drop_waiting():
            self.begin(key, now_ms)
            self.end(key, now_ms)

    def _moment_after(self, before: Moment | None, time_ms: float, place: Place | None) -> Moment:
        last = before.onset if before else None
        pace = place.ms_per_beat if place else self._timeline.ms_per_beat
        beat, sheet = snap(place.beat if place else time_ms / pace), None
        if before and last and last.placed == bool(place):
            elapsed_beats = (time_ms - last.time_ms) / pace
            if not place:
                beat = last.beat + max(round(elapsed_beats * STEPS_PER_BEAT), 1) / STEPS_PER_BEAT
            if not place or self._timeline.exact or _follows(beat - last.beat, elapsed_beats):
                if beat <= last.beat:
                    return before
                sheet = last.sheet
        onset = (sheet or Sheet()).append(time_ms, beat, bool(place), pace, self._bar_at(beat))
        onset.off_grid_ms = (place.beat - beat) * pace if place else 0.0
        self.waiting.append(Moment(onset))
        return self.waiting[-1]

    def _bar_at(self, beat: float) -> Bar:
        bar, metre = self._bar, self.update_metre()
        usable = metre is self._bar_metre and len(metre.first_bars) == 1
        if not usable or not 0 <= beat - bar.start_beat < bar.length_beats - 1e-3:
            self._bar, self._bar_metre = metre.bar_at(beat), metre
        return self._bar

    def _forget(self, sheet: Sheet, onset: Onset) -> None:
        if sheet is onset.sheet:
            sheet.forget_before(oldest_beat(onset))
            return
        self._retired.append(sheet)
        if len(self._retired) > _RETIRED_SHEETS:
            self._retired.popleft().forget_before(inf)


def metre_in_force(setup: Setup, preset: Preset, heard: MetreMap | None) -> MetreMap:
    """The flag's, else the preset's, else the song's. The song's pickup survives a preset that agrees."""
    if preset.metre and heard and not setup.metre and len(preset.metre.first_bars) == 1:
        stated = preset.metre.first_bars[0]
        if not stated.start_beat and stated.metre == heard.first_bars[0].metre:
            return heard
    return setup.metre or preset.metre or heard or _COMMON_TIME


def oldest_beat(onset: Onset) -> float:
    """How far back a sheet reaches from `onset`."""
    return onset.bar.start_beat - min(BARS_BEHIND * onset.bar.length_beats, _MOST_BEATS_BEHIND)


def _follows(moved_beats: float, expected_beats: float) -> bool:
    """Whether the song has gone on, rather than jumped."""
    return moved_beats > -0.05 and abs(moved_beats - expected_beats) < _JUMP_BEATS * max(expected_beats, 1.0)
