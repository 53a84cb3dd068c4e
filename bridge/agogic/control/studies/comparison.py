"""A blind comparison of presets on one piece: which is preferred, or which emotion each conveys."""

import random
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from agogic import midi
from agogic.control.studies.log import EMOTION_HEADINGS, PREFERENCE_HEADINGS, TrialLog
from agogic.errors import AgogicError
from agogic.files.smf import MidiFile

NO_EMOTION = "none"
EMOTIONS = ("anger", "fear", "happiness", "sadness", "solemnity", "tenderness", NO_EMOTION)
MAX_MESSAGES = 20_000  # of one version: far more than anyone hears before answering

Question = Literal["preference", "emotion"]
Sound = tuple[tuple[float, ...], ...]  # each message after its time in ms


@dataclass(frozen=True)
class Version:
    """The piece as one preset plays it."""

    preset: str
    intended: str  # an emotion, or nothing
    sound: Sound


@dataclass(frozen=True)
class Comparison:
    piece: str
    question: Question
    versions: tuple[Version, ...]


def sound_of(song: MidiFile) -> Sound:
    """The channel messages, timed from the first note: a silence before it could give a version away."""
    tempo, per_beat = song.tempo_map(), song.ticks_per_beat
    events = [event for track in song.tracks for event in track if event.data[0] < midi.SYSEX]
    events.sort(key=lambda event: event.tick)
    first_tick = next((tick for tick, data in events if midi.is_note_on(data)), 0)
    first_ms = tempo.ms_at(first_tick / per_beat)
    return tuple(
        (round(max(tempo.ms_at(tick / per_beat) - first_ms, 0.0), 1), *data)
        for tick, data in events[:MAX_MESSAGES]
    )


class ComparisonTrial:
    """One listener's rounds: every pair of versions, or every version, in random order. Control thread."""

    def __init__(self, comparison: Comparison, listener: str) -> None:
        self._piece, self._paired = comparison.piece, comparison.question == "preference"
        size = 2 if self._paired else 1
        self.rounds = [random.sample(group, size) for group in combinations(comparison.versions, size)]
        random.shuffle(self.rounds)
        self.answered = 0
        self.log = TrialLog(listener, PREFERENCE_HEADINGS if self._paired else EMOTION_HEADINGS)
        self._heard: set[int] = set()
        self.log.add("start", piece=self._piece)

    @property
    def over(self) -> bool:
        return self.answered == len(self.rounds)

    @property
    def versions(self) -> list[Version]:
        """Of the present round."""
        if self.over:
            raise AgogicError("the trial is over")
        return self.rounds[self.answered]

    @property
    def answers(self) -> tuple[str, ...]:
        return ("A", "B") if self._paired else EMOTIONS

    def play(self, index: int) -> None:
        if index >= len(self.versions):
            raise AgogicError("this round has no such version")
        if index in self._heard:
            self.log.check_room()
        self._record("play", self.versions[index])
        self._heard.add(index)

    def answer(self, answer: str) -> None:
        if answer not in self.answers:
            raise AgogicError(f"the answers are {', '.join(self.answers)}")
        if len(self._heard) < len(self.versions):
            raise AgogicError("listen before you answer")
        self._record("answer", self.versions[self.answers.index(answer) if self._paired else 0], answer)
        self.answered, self._heard = self.answered + 1, set()

    def _record(self, event: str, version: Version, named: str = "") -> None:
        self.log.add(
            event,
            piece=self._piece,
            round=self.answered + 1,
            first=self.versions[0].preset,
            second=self.versions[-1].preset,
            preset=version.preset,
            intended=version.intended,
            named=named,
        )
