"""Finding the arriving notes in the known part, and learning where they differ.

While they agree, the models read a twin sheet that is written from memory and reaches bars ahead.
"""

from collections import deque
from dataclasses import replace

from agogic.engine.intake import Key
from agogic.engine.known import KnownPart, Remembered, step_of
from agogic.engine.reader import NEW_TEMPO, Moment, Reader, oldest_beat
from agogic.engine.stylist import Stylist
from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.sheet import Note, Onset, Sheet

_BARS_AHEAD = 12
_MATCHES_TO_TRUST = 3  # onsets in a row, after one that differed
_RETIMED_ONSETS = 16  # ahead, are told of the present tempo
_AROUND_MS = 40.0  # of an end, where the clock must run on
_MOST_ENDS = 4096  # under review; the oldest of any more stand as learned


class Recall:
    def __init__(self, part: KnownPart, reader: Reader, stylist: Stylist, notes_early_ms: float) -> None:
        self.twin: Onset | None = None  # of the latest onset
        self._part, self._reader, self._stylist = part, reader, stylist
        self._channels: set[int] = set()  # that have been heard; a score's others stay as context
        self._last: Onset | None = None
        self._step = 0
        self._found: set[Remembered] = set()  # at that step
        self._matches = 0
        self._ends: deque[tuple[float, Remembered, Remembered]] = deque(maxlen=_MOST_ENDS)  # when, is, was
        self._review_ms = notes_early_ms + 3 * _AROUND_MS
        self._sheet: Sheet | None = None
        self._written_step = 0.0  # the twin sheet is written up to here
        self._notes: dict[Remembered, Note] = {}  # on the twin sheet, and not yet reached

    def meet(self, moment: Moment, now_ms: float) -> None:
        """Take in an onset that has just been settled."""
        onset, last = moment.onset, self._last
        self._last, self.twin = onset, None
        if not onset.placed:
            return
        self._channels.update(key.lane.channel for key in moment.keys)
        first, step = moment.keys[0], step_of(onset.beat)
        step = next((near for near in (step, step - 1, step + 1) if self._find(near, first, ())), step)
        if not last or last.sheet is not onset.sheet:
            self._matches, self._sheet = _MATCHES_TO_TRUST, None
            while self._ends:
                self._review(now_ms, *self._ends.popleft())
        elif step > self._step:
            self._forget_unheard(step)
        self._step, self._found = step, set()
        known = all([self._learn(key) for key in moment.keys])  # noqa: C419 (every key must be learned)
        self._matches = self._matches + 1 if known else 0
        if self._matches >= _MATCHES_TO_TRUST:
            self._write_twin(onset)
            for key in moment.keys:
                self._pair(key, onset)
        else:
            self._sheet = None

    def join(self, keys: list[Key]) -> None:
        """Take in any of a chord's notes that came after it was settled. It is known whole or not at all."""
        for key in keys:
            if not key.remembered and key.note and key.note.onset is self._last and key.note.onset.placed:
                self._channels.add(key.lane.channel)
                if not self._learn(key):
                    self._matches, self._sheet = 0, None
                elif self.twin:
                    self._pair(key, key.note.onset)
        if not all(key.twin for key in keys):
            for key in keys:
                key.twin = None

    def learn_end(self, key: Key) -> None:
        note = key.remembered
        if note and key.end and key.end.releases:
            self._ends.append((key.end.start_ms, note, replace(note)))
            note.learn_end(key)

    def review(self, now_ms: float) -> None:
        """Take back the lengths that a stop or a jump cut short. Only the clock after them can tell."""
        while self._ends and self._ends[0][0] + self._review_ms <= now_ms:
            self._review(now_ms, *self._ends.popleft())

    def _review(self, now_ms: float, end_ms: float, note: Remembered, was: Remembered) -> None:
        before, after = (self._reader.place(end_ms + ms, now_ms) for ms in (-_AROUND_MS, _AROUND_MS))
        if before and after and 0 < after.beat - before.beat < 1:
            return
        if (was.length_beats or 0.0) >= (note.length_beats or 0.0):
            note.length_beats, note.end_pedalled, note.switched = (
                was.length_beats,
                was.end_pedalled,
                was.switched,
            )
        elif not after:  # it is at least this long
            note.switched = True

    def _find(self, step: int, key: Key, taken: set[Remembered] | tuple[()]) -> Remembered | None:
        for note in self._part.chord(step):
            if note.pitch == key.message[1] and note.channel == key.lane.channel and note not in taken:
                return note
        return None

    def _learn(self, key: Key) -> bool:
        """True if the note was known."""
        known = self._find(self._step, key, self._found)
        note = key.remembered = known or Remembered(key.lane.channel, key.message[1], key.message[2])
        note.velocity, note.pedalled = key.message[2], key.pedalled
        if not known:
            self._part.add(self._step, note)
        self.learn_end(key)
        self._found.add(note)
        return known is not None

    def _forget_unheard(self, step: int) -> None:
        missed = self._part.forget(self._step, self._channels, self._found)
        for skipped in self._part.steps(self._step, step - 1):
            missed |= self._part.forget(skipped, self._channels)
        if missed:
            self._sheet = None

    def _pair(self, key: Key, heard: Onset) -> None:
        key.twin = twin = self._notes.pop(key.remembered, None) if key.remembered else None
        if not twin or not key.note:
            return
        twin.velocity, twin.late_ms, twin.pedalled = key.note.velocity, key.note.late_ms, key.pedalled
        twin.length_beats = key.note.length_beats or twin.length_beats
        if twin.onset is not self.twin:
            self.twin, twin.onset.off_grid_ms = twin.onset, heard.off_grid_ms
            twin.onset.off_grid_ms += (heard.beat - twin.onset.beat) * heard.ms_per_beat
            onset: Onset | None = twin.onset
            for _ in range(_RETIMED_ONSETS):
                if onset:
                    onset.time_ms = heard.time_ms + (onset.beat - twin.onset.beat) * heard.ms_per_beat
                    if abs(heard.ms_per_beat / onset.ms_per_beat - 1) > NEW_TEMPO:
                        onset.ms_per_beat = heard.ms_per_beat
                    onset = onset.next

    def _write_twin(self, heard: Onset) -> None:
        from_beat = oldest_beat(heard)
        if not self._sheet:
            self._sheet, self._notes = Sheet(self._part.marks), {}
            self._written_step = step_of(from_beat) - 1
        sheet, metre = self._sheet, self._reader.metre
        sheet.known_beat = heard.bar.start_beat + _BARS_AHEAD * heard.bar.length_beats
        through = max(step_of(sheet.known_beat) - 1, self._written_step)
        for step in self._part.steps(self._written_step, through):
            if chord := [note for note in self._part.chord(step) if not self._is_keyswitch(note)]:
                beat = step / STEPS_PER_BEAT
                time_ms = heard.time_ms + (beat - heard.beat) * heard.ms_per_beat
                onset = sheet.append(time_ms, beat, True, heard.ms_per_beat, metre.bar_at(beat))
                for note in chord:
                    self._write_note(note, onset)
            sheet.complete = self._part.ends_at(step)
        self._written_step = through
        sheet.forget_before(from_beat)
        while self._notes and next(iter(self._notes.values())).onset.beat < from_beat:
            del self._notes[next(iter(self._notes))]

    def _write_note(self, known: Remembered, onset: Onset) -> None:
        player, drum = self._reader.player(known.channel, known.pitch)
        note = Note(onset, known.channel, known.pitch, known.velocity, player, drum, known.length_beats)
        note.pedalled = known.pedalled
        onset.notes.append(note)
        self._notes[known] = note

    def _is_keyswitch(self, note: Remembered) -> bool:
        return note.pitch in self._stylist.target.role(note.channel, note.pitch).keyswitches
