"""Writes arriving notes onto the sheet, and settles where in the song they stand before they are played."""

from collections import deque
from math import inf

from agogic.clock.timeline import Place, Timeline
from agogic.engine.reading.players import Players
from agogic.engine.reading.position import SongPosition
from agogic.engine.records import MidiNote, Moment
from agogic.engine.setup import Setup
from agogic.music.grid import STEPS_PER_BEAT, snap
from agogic.music.metre import Bar
from agogic.music.sheet import CHORD_MS, Marks, Note, Onset, Sheet

BARS_BEHIND = 4
_MOST_BEATS_BEHIND = 64.0
_JUMP_BEATS = 0.5  # a smaller surprise is a change of tempo
NEW_TEMPO = 0.03  # less is jitter, and must not unsettle the lengths that listening has worked out
_RETIRED_SHEETS = 2  # kept whole, for notes that are held across a jump


class SheetWriter:
    """The only writer of the arriving notes' sheet. Engine's thread."""

    def __init__(self, setup: Setup, timeline: Timeline, position: SongPosition, players: Players) -> None:
        self.waiting: deque[Moment] = deque()  # not yet settled
        self.settled: Moment | None = None
        self._timeline, self._position, self._players = timeline, position, players
        self._retired: deque[Sheet] = deque()
        self._whole_file = setup.whole_file
        self._bar, self._bar_metre = position.metre.bar(1), position.metre

    def begin(self, note: MidiNote, now_ms: float) -> None:
        moment = self.waiting[-1] if self.waiting else self.settled
        if not moment or note.start_ms - moment.onset.time_ms > CHORD_MS:
            moment = self._moment_after(moment, note.start_ms, self._position.place(note.start_ms, now_ms))
        onset, channel = moment.onset, note.source.channel
        _, pitch, velocity = note.message
        player, drum = self._players.player(channel, pitch)
        late_ms = note.start_ms - onset.time_ms
        written = Note(onset, channel, pitch, velocity, player, drum, None, late_ms, note.pedalled)
        note.written_as(written, moment)
        onset.notes.append(written)
        moment.notes.append(note)

    def end(self, note: MidiNote, now_ms: float) -> None:
        """Write down the length of a note whose end has arrived."""
        if not note.written or not note.end:
            return
        onset, end_ms = note.written.onset, note.end.start_ms
        beats = (end_ms - onset.time_ms + onset.off_grid_ms) / onset.ms_per_beat
        place = self._position.place(end_ms, now_ms) if onset.placed else None
        if place and (self._timeline.exact or _follows(place.beat - onset.beat, beats)):
            beats = place.beat - onset.beat
        note.written.length_beats = max(snap(onset.beat + beats) - onset.beat, 1 / STEPS_PER_BEAT)
        if note.twin:
            note.twin.length_beats = note.written.length_beats

    def complete(self, marks: Marks) -> None:
        """The whole piece has been read."""
        if self.waiting:
            sheet = self.waiting[-1].onset.sheet
            sheet.marks, sheet.known_beat, sheet.complete = marks, inf, True

    def close(self) -> None:
        """The whole piece has been played. Its sheet is freed now, and not by the garbage collector."""
        if self.settled:
            self.settled.onset.sheet.forget_before(inf)

    def settle(self, now_ms: float) -> Moment:
        """Fix the next onset's place, with all that the clock has said by now."""
        if not self._timeline.exact:
            onset = self.waiting[0].onset
            place = self._position.place(onset.time_ms, now_ms)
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
            elif before and before.onset.bar is not (onset := self.settled.onset).bar:
                onset.sheet.clear_caches_before(oldest_beat(onset))
        assert self.settled
        return self.settled

    def look(self, now_ms: float) -> None:
        """Tell the models how far the sheet can be trusted."""
        if self.settled and not self._whole_file:
            onset = self.settled.onset
            if onset.sheet is (self.waiting[-1] if self.waiting else self.settled).onset.sheet:
                onset.sheet.known_beat = onset.beat + (now_ms - onset.time_ms) / onset.ms_per_beat

    def drop_waiting(self) -> list[MidiNote]:
        notes = [note for moment in self.waiting for note in moment.notes]
        for moment in reversed(self.waiting):
            moment.onset.sheet.forget_from(moment.onset)
        self.waiting.clear()
        return notes

    def _read_again(self, now_ms: float) -> None:
        for note in self.drop_waiting():
            self.begin(note, now_ms)
            self.end(note, now_ms)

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
        bar, metre = self._bar, self._position.update_metre()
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


def oldest_beat(onset: Onset) -> float:
    """How far back a sheet reaches from `onset`."""
    return onset.bar.start_beat - min(BARS_BEHIND * onset.bar.length_beats, _MOST_BEATS_BEHIND)


def _follows(moved_beats: float, expected_beats: float) -> bool:
    """Whether the song has gone on, rather than jumped."""
    return moved_beats > -0.05 and abs(moved_beats - expected_beats) < _JUMP_BEATS * max(expected_beats, 1.0)
