"""The pitched notes around an onset. They count as one texture whatever their channels, as two hands do."""

from dataclasses import dataclass
from math import inf, log2
from operator import attrgetter
from typing import NamedTuple

from agogic.listening.voices import OVERLAP_BEATS
from agogic.models.learned.network import within
from agogic.music.sheet import Note, Onset
from agogic.music.strength import metrical_strength

USUAL_GAP_MS = 200.0

_BEHIND, _AHEAD = 12, 3  # chords; behind, also no more than a bar
_MAX_ONSETS = 32  # with those of drums alone
_SLACK_BEATS = 0.013
_LEAST_BEATS = 0.02
_MEMO = "pianist/chord"
_PITCH = attrgetter("pitch")


@dataclass(slots=True)
class PitchedOnset:
    """The pitched notes of an onset, from low to high."""

    seen: int  # how many notes the onset had
    notes: list[Note]
    onset: Onset
    low: int
    top: int
    total: int  # of the pitches
    keys: int  # a hexadecimal digit for each pitch, so that a sum of chords counts them
    classes: int  # a bit for each pitch class
    strength: float  # in the bar; 0 while the position is unknown
    end_beat: float = inf  # until every length is known


class Coming(NamedTuple):
    beat: float
    top: int
    size: int


def chord_at(onset: Onset) -> PitchedOnset | None:
    chord: PitchedOnset | None = onset.memo.get(_MEMO)
    if chord and chord.seen == len(onset.notes):
        return chord
    notes = sorted([note for note in onset.notes if not note.drum], key=_PITCH)
    if not notes:
        return None
    total = keys = classes = 0
    for note in notes:
        total += note.pitch
        keys |= 1 << 4 * note.pitch
        classes |= 1 << note.pitch % 12
    strength = metrical_strength(onset.beat, onset.bar) if onset.placed else 0.0
    low, top = notes[0].pitch, notes[-1].pitch
    chord = PitchedOnset(len(onset.notes), notes, onset, low, top, total, keys, classes, strength)
    onset.memo[_MEMO] = chord
    return chord


class Surroundings:
    """A chord, summed up with the last bar and with what is known of the next three chords."""

    def __init__(self, chord: PitchedOnset) -> None:
        onset = chord.onset
        self.chord = chord
        self.past = past = _behind(onset)  # newest first
        self.coming = coming = _ahead(onset)
        self._sum_up(chord, past)
        self._find_held(chord, past)

        beat = onset.beat
        self.gap = self.usual_gap = onset.bar.length_beats / 2  # all in beats
        if past:
            self.gap = max(beat - past[0].onset.beat, _LEAST_BEATS)
            self.usual_gap = max((beat - past[-1].onset.beat) / len(past), _LEAST_BEATS)
        self.slowness = within(log2(self.usual_gap * onset.ms_per_beat / USUAL_GAP_MS), 2)  # in octaves
        # What has not ended within sight will last a while longer.
        unseen = 1.5 * min(onset.sheet.known_beat - beat, onset.bar.length_beats)
        self.next_gap = max(coming[0].beat - beat, _LEAST_BEATS) if coming else max(self.gap, unseen)
        self.lengths = [
            max(self.next_gap, unseen) if note.length_beats is None else max(note.length_beats, _LEAST_BEATS)
            for note in chord.notes
        ]

    def times_heard(self, pitch: int) -> float:
        """The share of the past chords that had this pitch."""
        return (self.keys >> 4 * pitch & 15) / (len(self.past) or 1)

    def _sum_up(self, chord: PitchedOnset, past: list[PitchedOnset]) -> None:
        top, low, count, total, keys, classes = chord.top, chord.low, len(chord.notes), chord.total, 0, 0
        for other in past:
            if other.top > top:
                top = other.top
            if other.low < low:
                low = other.low
            count += len(other.notes)
            total += other.total
            keys += other.keys
            classes |= other.classes
        self.top, self.low, self.keys, self.classes = top, low, keys, classes
        self.mean_pitch, self.usual_size = total / count, count / (len(past) + 1)

    def _find_held(self, chord: PitchedOnset, past: list[PitchedOnset]) -> None:
        """What still sounds from before, and when the last of the earlier notes ends."""
        top, low, held, last_end = chord.top, chord.low, 0, -inf
        limit = chord.onset.beat + OVERLAP_BEATS
        for other in past:
            if other.end_beat > limit:
                other.end_beat = start = other.onset.beat
                for note in other.notes:
                    end = inf if note.length_beats is None else start + note.length_beats
                    other.end_beat = max(other.end_beat, end)
                    if end > limit:
                        top, low, held = max(top, note.pitch), min(low, note.pitch), held + 1
            if other.end_beat > last_end:
                last_end = other.end_beat
        self.sounding_top, self.sounding_low, self.held, self.last_end_beat = top, low, held, last_end


def _behind(onset: Onset) -> list[PitchedOnset]:
    chords: list[PitchedOnset] = []
    first_beat = onset.beat - onset.bar.length_beats - _SLACK_BEATS
    other = onset.previous
    for _ in range(_MAX_ONSETS):
        if other is None or other.beat < first_beat:
            break
        chord = other.memo.get(_MEMO)  # nearly always there, and a call costs more than the rest of this loop
        if (chord and chord.seen == len(other.notes)) or (chord := chord_at(other)):
            chords.append(chord)
            if len(chords) == _BEHIND:
                break
        other = other.previous
    return chords


def _ahead(onset: Onset) -> list[Coming]:
    coming: list[Coming] = []
    other = onset.next
    for _ in range(_MAX_ONSETS // 2):
        if other is None or len(coming) == _AHEAD:
            break
        if pitches := [note.pitch for note in other.notes if not note.drum]:
            coming.append(Coming(other.beat, max(pitches), len(pitches)))
        other = other.next
    return coming
