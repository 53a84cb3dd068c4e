"""What each performer is taught: the score is read to it by the very code that plays it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agogic.listening import TUNE, LineEvent
from agogic.models.learned import commas, drummer, pianist
from agogic.models.learned.drum_inputs import FEELS, Station
from agogic.models.learned.kit import GENERAL_MIDI, Kit
from agogic.models.learned.network import matrix
from agogic.models.learned.weights import Layout, Weights
from agogic.presets.preset import Preset
from agogic.style.style import Style
from agogic.takes.curves import Array
from agogic.training.fitting import Recipe
from agogic.training.pieces import Piece, Playing, drumming, pianism, sight_read

LISTENING = {"listening/scope": "bars"}  # the rules that advise a network hear the same at any lookahead

# How far ahead each reading of a piece sees, in turn. The first is the one that a fit is reported for.
_PIANO_SIGHTS_MS = (340.0, inf, 30.0, 340.0, 0.0, 1500.0)
_DRUM_SIGHTS_MS = (30.0, inf, 30.0, 340.0)
_COMMA_SIGHTS_MS = (inf, 340.0, 1000.0, 30.0)
_UNPLACED_READING = 4
_USUAL_RUBATO = 0.2  # the deviation of a pianist's steps, as a share of their length


class Rows(NamedTuple):
    """A network's inputs for one piece, and the note that each row is about."""

    inputs: NDArray[Any]
    notes: NDArray[np.int64]


@dataclass(frozen=True)
class Course:
    recipes: Mapping[str, Recipe]  # by network
    readings: int  # of each piece
    rules: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by network

    @property
    def layout(self) -> Layout:
        raise NotImplementedError

    def targets(self, piece: Piece, playing: Playing) -> dict[str, Array]:
        raise NotImplementedError

    def level_groups(self, piece: Piece) -> dict[str, NDArray[np.int64]]:
        """By output, a group for each note. The score cannot tell a group's mean, so none must try to."""
        return {}

    def read(self, piece: Piece, weights: Weights, turn: int, random: np.random.Generator) -> dict[str, Rows]:
        """The inputs of each network as `weights` play the piece. Turn 0 plays it as it stands."""
        raise NotImplementedError


@dataclass(frozen=True)
class PianoCourse(Course):
    semitones: int = 0  # later readings are transposed by up to this much
    tempo_octaves: float = 0.0  # and are faster or slower by up to this much
    many_players: bool = False  # each with a level and a freedom of their own, which are not to be learned

    @property
    def layout(self) -> Layout:
        return pianist.PIANIST

    def targets(self, piece: Piece, playing: Playing) -> dict[str, Array]:
        targets = pianism(piece, playing)
        if self.many_players:
            targets["tempo"] *= _USUAL_RUBATO / np.nanstd(targets["tempo"])
        return targets

    def level_groups(self, piece: Piece) -> dict[str, NDArray[np.int64]]:
        """How loud a recording is. Else a piece that is all octaves would teach that they are not loud."""
        return {"loudness": np.zeros_like(piece.pitch)} if self.many_players else {}

    def read(self, piece: Piece, weights: Weights, turn: int, random: np.random.Generator) -> dict[str, Rows]:
        if turn:
            pitch = np.clip(piece.pitch + random.integers(-self.semitones, self.semitones + 1), 0, 127)
            pace = piece.ms_per_beat * 2 ** random.uniform(-self.tempo_octaves, self.tempo_octaves)
            piece = replace(piece, pitch=pitch, ms_per_beat=pace)
        scene = Style(Preset("", values=LISTENING)).everyone.scene(1, False, piece.metre)
        sight = turn % len(_PIANO_SIGHTS_MS)
        lengths = iter(piece.length_beats.tolist())
        strikes, steps, releases, tops = [], [], [], []
        for onset in sight_read(piece, _PIANO_SIGHTS_MS[sight], placed=sight != _UNPLACED_READING):
            plan = pianist.prediction_at(onset, weights, scene)
            assert plan
            strikes.append(plan.inputs)
            steps.append(plan.step_inputs(weights, scene))
            releases += [plan.release_inputs(place, next(lengths)) for place in range(len(plan.notes))]
            tops.append(len(releases) - 1)
        notes = np.arange(len(releases))
        return {
            "strike": Rows(np.concatenate(strikes), notes),
            "step": Rows(matrix(steps, len(weights.networks["step"].direct)), np.array(tops)),
            "release": Rows(matrix(releases, len(weights.networks["release"].direct)), notes),
        }


@dataclass(frozen=True)
class DrumCourse(Course):
    kit: Kit = GENERAL_MIDI

    @property
    def layout(self) -> Layout:
        return drummer.DRUMMER

    def targets(self, piece: Piece, playing: Playing) -> dict[str, Array]:
        return drumming(piece, playing)

    def level_groups(self, piece: Piece) -> dict[str, NDArray[np.int64]]:
        """How loud or late one take has each drum."""
        return {"loudness": piece.pitch, "timing": piece.pitch}

    def read(self, piece: Piece, weights: Weights, turn: int, random: np.random.Generator) -> dict[str, Rows]:
        station = Station(self.kit, piece.feel if turn % 4 in (2, 3) else FEELS[0], -1)
        rows = []
        for onset in sight_read(piece, _DRUM_SIGHTS_MS[turn % len(_DRUM_SIGHTS_MS)], drums=True):
            plan = drummer.prediction_at(onset, weights, station)
            assert plan
            rows.append(plan.inputs.astype(np.uint8))
        return {"strike": Rows(np.concatenate(rows), np.arange(len(piece.pitch)))}


@dataclass(frozen=True)
class CommaCourse(Course):
    @property
    def layout(self) -> Layout:
        return commas.COMMAS

    def targets(self, piece: Piece, playing: Playing) -> dict[str, Array]:
        """1 for a note of the tune if a group starts after it, and no later than the next."""
        marked, starts = np.full(len(piece.pitch), np.nan), np.array(piece.group_starts)
        for note, event, after in _neighbours(piece, inf):
            passed = np.searchsorted(starts, [event.onset.beat, after.onset.beat], "right")
            marked[note] = passed[1] > passed[0]
        return {"comma": marked}

    def read(self, piece: Piece, weights: Weights, turn: int, random: np.random.Generator) -> dict[str, Rows]:
        ahead_ms = _COMMA_SIGHTS_MS[turn % len(_COMMA_SIGHTS_MS)]
        rows = {note: commas.comma_row(event, after) for note, event, after in _neighbours(piece, ahead_ms)}
        inputs = matrix(list(rows.values()), self.layout.networks["comma"].inputs)
        return {"comma": Rows(inputs, np.array(list(rows), np.int64))}


def _neighbours(piece: Piece, ahead_ms: float) -> Iterator[tuple[int, LineEvent, LineEvent]]:
    """Each two notes of the tune with no rest between, as the second is decided, with the first's number."""
    beats = piece.chords[0][piece.chords[1]]
    for onset in sight_read(piece, ahead_ms):
        if (after := TUNE.at(onset)) and (event := after.before):
            yield int(np.searchsorted(beats, event.onset.beat, "right")) - 1, event, after
