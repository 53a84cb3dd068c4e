"""What listening hears in a score: its chords, voices, grace notes, beats, bars and phrases."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from math import floor, inf

from agogic import listening
from agogic.music import sheet
from agogic.music.grid import snap
from agogic.music.strength import PULSE, metrical_strength
from agogic.takes.take import RecordedNote, Recording

LEVELS = ("beat", "bar", "phrase")
SLACK_BEATS = 1e-6

_MARKER_BEATS = 0.2  # a marker that was set by hand this near an onset means that onset
_GRACE_BEATS, _GRACE_SEMITONES, _MAIN_NOTE_RATIO = 0.13, 5, 3.0


class Structure:
    def __init__(self, score: Recording, markers: Iterable[tuple[float, str]] = ()) -> None:
        """`markers` are (beat, text), beside the score's own."""
        self._metre = score.metre
        self._sheet, self._heard = sheet_of(
            score, score.notes, _marks(score, markers), score.tempo.ms_per_beat_at
        )
        self._written = {heard: note for note, heard in self._heard.items()}

    def beat_of(self, note: RecordedNote) -> float:
        """The same for all notes of a chord."""
        return self._heard[note].onset.beat

    def voice_of(self, note: RecordedNote) -> listening.Voice:
        return listening.voice_of(self._heard[note])

    def next_in_voice(self, note: RecordedNote) -> RecordedNote | None:
        """Unless a rest comes first."""
        after = listening.OWN.event(self._heard[note]).after
        return self._written[after.note] if after else None

    def main_note_of(self, note: RecordedNote) -> RecordedNote | None:
        """What `note` leads into, if it is written as a grace note: before its main note, or with it."""
        heard = self._heard[note]
        if listening.ornament_of(heard) is not listening.Ornament.GRACE:
            return self._crushed_into(heard)
        event = listening.OWN.event(heard)
        while event.after and listening.ornament_of(event.note):
            event = event.after
        return self._crushed_into(heard) or self._written[event.note]

    def _crushed_into(self, grace: sheet.Note) -> RecordedNote | None:
        length = grace.length_beats or 0.0
        if grace.drum or length > _GRACE_BEATS:
            return None
        longer = [n for n in grace.onset.notes if (n.length_beats or 0.0) > _MAIN_NOTE_RATIO * length]
        near = [
            n for n in longer if n.player == grace.player and abs(n.pitch - grace.pitch) <= _GRACE_SEMITONES
        ]
        return self._written[min(near, key=lambda n: abs(n.pitch - grace.pitch))] if near else None

    @cached_property
    def phrase_starts(self) -> list[float]:
        return sorted({phrase.start_beat for phrase in listening.phrases_of(self._sheet)})

    def starts(self, level: str, beat: float) -> bool:
        """Whether a beat, bar or phrase starts here."""
        return beat - self.span(level, beat)[0] < SLACK_BEATS

    def span(self, level: str, beat: float) -> tuple[float, float]:
        """The start and end of the beat, bar or phrase that holds `beat`. In 6/8 a beat is three eighths."""
        if level == "phrase":
            starts = self.phrase_starts
            index = bisect_right(starts, beat + SLACK_BEATS)
            return starts[index - 1] if index else -inf, starts[index] if index < len(starts) else inf
        bar = self._metre.bar_at(beat)
        start, end = bar.start_beat, self._metre.bar(bar.number + 1).start_beat
        if level == "bar":
            return start, end
        unit = bar.metre.unit_beats
        index = floor((beat - start) / unit + SLACK_BEATS)
        earlier = (start + count * unit for count in range(index, 0, -1))
        later = (start + count * unit for count in range(index + 1, bar.metre.count))
        first, last = (
            next((b for b in side if metrical_strength(b, bar) >= PULSE), None) for side in (earlier, later)
        )
        return start if first is None else first, end if last is None else min(last, end)


def sheet_of(
    score: Recording,
    notes: Iterable[RecordedNote],
    marks: sheet.Marks,
    ms_per_beat_at: Callable[[float], float],
) -> tuple[sheet.Sheet, dict[RecordedNote, sheet.Note]]:
    """Some of a score's notes as a whole piece, and each note there."""
    whole, heard = sheet.Sheet(marks), {}
    whole.complete, whole.known_beat = True, inf
    for beat, chord in groupby(notes, lambda note: snap(note.beat)):
        pace, last = ms_per_beat_at(beat), whole.last
        time_ms = last.time_ms + (beat - last.beat) * last.ms_per_beat if last else beat * pace
        onset = whole.append(time_ms, beat, True, pace, score.metre.bar_at(beat))
        for note in chord:
            length = note.end_beat - note.beat
            heard[note] = sheet.Note(
                onset, note.channel, note.pitch, note.velocity, note.player, note.drum, length
            )
            onset.notes.append(heard[note])
    return whole, heard


def _marks(score: Recording, more: Iterable[tuple[float, str]]) -> sheet.Marks:
    marks, onsets = score.song.marks(), [snap(note.beat) for note in score.notes]

    def meant(beat: float) -> float:
        index = bisect_left(onsets, beat)
        nearest = min(onsets[max(index - 1, 0) : index + 1], key=lambda onset: abs(onset - beat))
        return nearest if abs(nearest - beat) < _MARKER_BEATS else beat

    return replace(marks, markers=tuple(sorted((meant(b), text) for b, text in (*marks.markers, *more))))
