"""A take as chords and ornaments whose notes can be moved."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from math import inf

from agogic.takes.align import Alignment
from agogic.takes.calculus import Warp
from agogic.takes.ornaments import grace_notes
from agogic.takes.structure import SLACK_BEATS, Structure
from agogic.takes.take import RecordedNote

_LEGATO_BEATS = 0.13  # a written note may overlap the next by this much
_DETACHED_SHARE = 0.3  # of its length; or stop this much short of it


@dataclass(eq=False)
class Tone:
    """A played note, as it stands now."""

    played: RecordedNote
    written: RecordedNote | None
    start_ms: float = field(init=False)
    length_ms: float = field(init=False)
    velocity: float = field(init=False)
    graces: list["Tone"] = field(default_factory=list)  # in order of time

    def __post_init__(self) -> None:
        self.start_ms, self.length_ms = self.played.start_ms, self.played.length_ms
        self.velocity = self.played.velocity

    def move(self, start_ms: float) -> None:
        """Grace notes keep their distance."""
        for grace in self.graces:
            grace.start_ms += start_ms - self.start_ms
        self.start_ms = start_ms


@dataclass(eq=False)
class PlayedChord:
    """The notes written at one beat. A single note is a chord too."""

    beat: float
    tones: list[Tone]

    @property
    def start_ms(self) -> float:
        return min(tone.start_ms for tone in self.tones)


class Passage:
    def __init__(self, alignment: Alignment) -> None:
        self.score = alignment.score
        self.structure = Structure(alignment.score, _markers_of_take(alignment))
        self.tones = {played: Tone(played, written) for written, played in alignment.pairs}
        self.tones |= {played: Tone(played, None) for played in alignment.extra}
        mains = self._main_notes(alignment)
        for note in alignment.take.notes:
            if note in mains:
                self.tones[mains[note]].graces.append(self.tones[note])
        plain = (pair for pair in alignment.pairs if pair.played not in mains)
        self.chords = [
            PlayedChord(beat, [self.tones[pair.played] for pair in pairs])
            for beat, pairs in groupby(plain, lambda pair: self.structure.beat_of(pair.written))
        ]
        self.loose = [self.tones[note] for note in alignment.extra if note not in mains]
        self._beats = [chord.beat for chord in self.chords]

    def _main_notes(self, alignment: Alignment) -> dict[RecordedNote, RecordedNote]:
        """Grace notes are those written as such, and those that sound so and have no beat of their own."""
        played = dict(alignment.pairs)
        mains = {}
        for grace, main in grace_notes(alignment.take.notes).items():
            ours, theirs = self.tones[grace].written, self.tones[main].written
            if theirs and (not ours or self.structure.beat_of(ours) == self.structure.beat_of(theirs)):
                mains[grace] = main
        for written, note in alignment.pairs:
            if (written_main := self.structure.main_note_of(written)) and written_main in played:
                mains[note] = played[written_main]
        return {grace: main for grace, main in mains.items() if main not in mains}

    def plain_tones(self) -> Iterator[Tone]:
        return (tone for chord in self.chords for tone in chord.tones)

    def timing(self) -> Warp:
        """From the score's time to the take's, as it stands. Beyond the ends it goes at the mean tempo."""
        points = rising((self.score.tempo.ms_at(chord.beat), chord.start_ms) for chord in self.chords)
        (first, first_ms), (last, last_ms) = points[0], points[-1]
        return Warp(points, (last_ms - first_ms) / (last - first) if last > first else 1.0)

    def next_beat(self, chord: PlayedChord, tone: Tone) -> float:
        """Where the note's own line goes on: at the onset that it is written up to, or else at its rest."""
        end_beat = max(tone.written.end_beat if tone.written else 0.0, chord.beat + 2 * SLACK_BEATS)
        length = end_beat - chord.beat
        index = bisect_left(self._beats, end_beat - min(_LEGATO_BEATS, length / 4))
        following = self._beats[index] if index < len(self._beats) else inf
        return following if following - end_beat <= _DETACHED_SHARE * length else end_beat


def _markers_of_take(alignment: Alignment) -> list[tuple[float, str]]:
    """At their places in the score, if that has none."""
    if alignment.score.song.marks().markers:
        return []
    written_beat = Warp(rising((played.beat, written.beat) for written, played in alignment.pairs))
    return [(written_beat(beat), text) for beat, text in alignment.take.song.marks().markers]


def rising(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Leave out onsets that were played before the one written ahead of them: they say nothing of tempo."""
    kept: list[tuple[float, float]] = []
    for point in points:
        if not kept or point[1] > kept[-1][1]:
            kept.append(point)
    return kept
