"""Finding the arriving notes in the known part, and learning where they differ.

While they agree, the models read a twin sheet that is written from memory and reaches bars ahead.
"""

from collections import deque
from dataclasses import replace

from agogic.engine.reading.known_part import KnownPart, step_of
from agogic.engine.reading.players import Players
from agogic.engine.reading.position import SongPosition
from agogic.engine.reading.sheet_writer import NEW_TEMPO, oldest_beat
from agogic.engine.records import KnownNote, MidiNote, Moment
from agogic.engine.style_mixer import StyleMixer
from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.sheet import Note, Onset, Sheet

_BARS_AHEAD = 12
_MATCHES_TO_TRUST = 3  # onsets in a row, after one that differed
_RETIMED_ONSETS = 16  # ahead, are told of the present tempo
_AROUND_MS = 40.0  # of an end, where the clock must run on
_MOST_ENDS = 4096  # under review; the oldest of any more stand as learned


class PartFollower:
    """The only writer of the known part and its twin sheet. Engine's thread."""

    def __init__(
        self,
        part: KnownPart,
        position: SongPosition,
        players: Players,
        mixer: StyleMixer,
        notes_early_ms: float,
    ) -> None:
        self.twin: Onset | None = None  # of the latest onset
        self._part, self._position, self._players, self._mixer = part, position, players, mixer
        self._channels: set[int] = set()  # that have been heard; a score's others stay as context
        self._last: Onset | None = None
        self._step = 0
        self._found: set[KnownNote] = set()  # at that step
        self._matches = 0
        self._ends: deque[tuple[float, KnownNote, KnownNote]] = deque(maxlen=_MOST_ENDS)  # when, is, was
        self._review_ms = notes_early_ms + 3 * _AROUND_MS
        self._sheet: Sheet | None = None
        self._written_step = 0.0  # the twin sheet is written up to here
        self._notes: dict[KnownNote, Note] = {}  # on the twin sheet, and not yet reached

    @property
    def full(self) -> bool:
        return self._part.refused > 0

    def meet(self, moment: Moment, now_ms: float) -> None:
        """Take in an onset that has just been settled."""
        onset, last = moment.onset, self._last
        self._last, self.twin = onset, None
        if not onset.placed:
            return
        self._channels.update(note.source.channel for note in moment.notes)
        first, step = moment.notes[0], step_of(onset.beat)
        step = next((near for near in (step, step - 1, step + 1) if self._find(near, first, ())), step)
        if not last or last.sheet is not onset.sheet:
            self._matches, self._sheet = _MATCHES_TO_TRUST, None
            while self._ends:
                self._review(now_ms, *self._ends.popleft())
        elif step > self._step:
            self._forget_unheard(step)
        self._step, self._found = step, set()
        known = all([self._learn(note) for note in moment.notes])  # noqa: C419 (every note must be learned)
        self._matches = self._matches + 1 if known else 0
        if self._matches >= _MATCHES_TO_TRUST:
            self._write_twin(onset)
            for note in moment.notes:
                self._pair(note, onset)
        else:
            self._sheet = None

    def join(self, notes: list[MidiNote]) -> None:
        """Take in any of a chord's notes that came after it was settled. It is known whole or not at all."""
        for note in notes:
            if (
                not note.known
                and note.written
                and note.written.onset is self._last
                and note.written.onset.placed
            ):
                self._channels.add(note.source.channel)
                if not self._learn(note):
                    self._matches, self._sheet = 0, None
                elif self.twin:
                    self._pair(note, note.written.onset)
        if not all(note.twin for note in notes):
            for note in notes:
                note.read_as(None)

    def learn_end(self, note: MidiNote) -> None:
        entry = note.known
        if entry and (end := note.waiting_note_off):
            self._ends.append((end.start_ms, entry, replace(entry)))
            entry.learn_end(note)

    def review(self, now_ms: float) -> None:
        """Take back the lengths that a stop or a jump cut short. Only the clock after them can tell."""
        while self._ends and self._ends[0][0] + self._review_ms <= now_ms:
            self._review(now_ms, *self._ends.popleft())

    def _review(self, now_ms: float, end_ms: float, entry: KnownNote, was: KnownNote) -> None:
        before, after = (self._position.place(end_ms + ms, now_ms) for ms in (-_AROUND_MS, _AROUND_MS))
        if before and after and 0 < after.beat - before.beat < 1:
            return
        if (was.length_beats or 0.0) >= (entry.length_beats or 0.0):
            entry.length_beats = was.length_beats
            entry.end_pedalled = was.end_pedalled
            entry.switched = was.switched
        elif not after:  # it is at least this long
            entry.switched = True

    def _find(self, step: int, note: MidiNote, taken: set[KnownNote] | tuple[()]) -> KnownNote | None:
        for entry in self._part.chord(step):
            if entry.pitch == note.message[1] and entry.channel == note.source.channel and entry not in taken:
                return entry
        return None

    def _learn(self, note: MidiNote) -> bool:
        """True if the note was known."""
        known = self._find(self._step, note, self._found)
        entry = known or KnownNote(note.source.channel, note.message[1], note.message[2])
        note.known_as(entry)
        entry.velocity, entry.pedalled = note.message[2], note.pedalled
        if not known:
            self._part.add(self._step, entry)
        self.learn_end(note)
        self._found.add(entry)
        return known is not None

    def _forget_unheard(self, step: int) -> None:
        missed = self._part.forget(self._step, self._channels, self._found)
        for skipped in self._part.steps(self._step, step - 1):
            missed |= self._part.forget(skipped, self._channels)
        if missed:
            self._sheet = None

    def _pair(self, note: MidiNote, heard: Onset) -> None:
        twin = self._notes.pop(note.known, None) if note.known else None
        note.read_as(twin)
        if not twin or not note.written:
            return
        twin.velocity, twin.late_ms, twin.pedalled = (
            note.written.velocity,
            note.written.late_ms,
            note.pedalled,
        )
        twin.length_beats = note.written.length_beats or twin.length_beats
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
        sheet, metre = self._sheet, self._position.metre
        sheet.known_beat = heard.bar.start_beat + _BARS_AHEAD * heard.bar.length_beats
        through = max(step_of(sheet.known_beat) - 1, self._written_step)
        for step in self._part.steps(self._written_step, through):
            if chord := [entry for entry in self._part.chord(step) if not self._is_keyswitch(entry)]:
                beat = step / STEPS_PER_BEAT
                time_ms = heard.time_ms + (beat - heard.beat) * heard.ms_per_beat
                onset = sheet.append(time_ms, beat, True, heard.ms_per_beat, metre.bar_at(beat))
                for entry in chord:
                    self._write_note(entry, onset)
            sheet.complete = self._part.ends_at(step)
        self._written_step = through
        sheet.forget_before(from_beat)
        while self._notes and next(iter(self._notes.values())).onset.beat < from_beat:
            del self._notes[next(iter(self._notes))]

    def _write_note(self, known: KnownNote, onset: Onset) -> None:
        player, drum = self._players.player(known.channel, known.pitch)
        written = Note(onset, known.channel, known.pitch, known.velocity, player, drum, known.length_beats)
        written.pedalled = known.pedalled
        onset.notes.append(written)
        self._notes[known] = written

    def _is_keyswitch(self, entry: KnownNote) -> bool:
        return self._players.is_keyswitch(entry.channel, entry.pitch)
