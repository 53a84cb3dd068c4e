"""Melodies with commas, and how well the network and the rule find those."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from agogic.files.smf import META, Event
from agogic.listening import TUNE, comma_weight
from agogic.listening.scope import all_onsets
from agogic.models.learned.commas import Commas
from agogic.music.scene import Settings
from agogic.takes.take import Recording
from agogic.training.lessons import marked_piece
from agogic.training.personal import course_for
from agogic.training.trainer import Trainer
from tests.bench.listening import melodies
from tests.listening.music import TICKS_PER_BEAT

MARKER = 0x06


class Score(NamedTuple):
    placed: int
    right: int
    marked: int

    @property
    def f(self):
        return 2 * self.right / (self.placed + self.marked)

    def __str__(self):
        precision, recall = self.right / self.placed, self.right / self.marked
        counts = f"{self.placed} set, {self.marked} marked"
        return f"{counts}: precision {precision:.2f}, recall {recall:.2f}, F {self.f:.2f}"


def marked_song(music, commas):
    """With a marker on the note after each of these beats."""
    song, beats = music.song(), sorted(note.beat for note in music.notes)
    starts = [after for beat, after in pairwise(beats) if beat in commas]
    markers = [Event(round(beat * TICKS_PER_BEAT), bytes((META, MARKER)) + b"group") for beat in starts]
    return replace(song, tracks=[sorted(song.tracks[0] + markers, key=lambda event: event.tick)])


def read_marked(folder):
    return [
        (music, {row["beat"] for row in rows if row["human_comma"] == "1"})
        for music, rows, _ in melodies(folder)
    ]


def leave_one_out(marked):
    """Neither is given chords. Both see the whole melody, and neither sets a comma before a rest."""
    pieces = [marked_piece(Recording.of(marked_song(*melody))) for melody in marked]
    defaults = {param.name: param.default for param in Commas.params}
    counts = {"network": np.zeros(3, int), "rule": np.zeros(3, int)}
    for piece, (music, commas) in zip(pieces, marked, strict=True):
        others = [other for other in pieces if other is not piece]
        trainer = Trainer(course_for("commas", sum(len(other.pitch) for other in others)), others, seed=0)
        trainer.prepare()
        settings = Settings(defaults | {"model": trainer.fit()})
        events = [event for event in map(TUNE.at, all_onsets(music.sheet())) if event and event.after]
        found = {
            "network": {event.onset.beat for event in events if Commas().has_comma(event, settings, None)},
            "rule": {event.onset.beat for event in events if comma_weight(event)},
        }
        for name, beats in found.items():
            counts[name] += len(beats), len(beats & commas), len(commas)
    return {name: Score(*count.tolist()) for name, count in counts.items()}
