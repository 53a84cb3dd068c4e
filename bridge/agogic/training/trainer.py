"""From pieces to weights, and how well those fit playing that they have not seen."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from agogic.models.learned.network import Network
from agogic.models.learned.weights import Deviations, Weights
from agogic.takes.curves import Array
from agogic.training.courses import Course, Rows
from agogic.training.fitting import Recipe, fit
from agogic.training.pieces import Piece, group_means

NetworkReading = dict[str, Rows]  # by network
Mask = NDArray[np.bool_]

_NOTES_A_STEP = 8  # reading so many notes takes about as long as one step of fitting
_FAIR_NOTES = 150  # a piece counts for less than its length, but a scrap for no more than its own
_LEAST_PAIRS = 8


class Trainer:
    """A network hears its own last notes, so a draft is fitted first, and the pieces are read again by it."""

    def __init__(self, course: Course, pieces: Sequence[Piece], seed: int) -> None:
        self.course, self.pieces = course, pieces
        self.on_progress: Callable[[float], object] = lambda work: None
        self._random = np.random.default_rng(seed)
        self._played = [[course.targets(piece, playing) for playing in piece.playings] for piece in pieces]
        outputs = [output for wiring in course.layout.networks.values() for output in wiring.outputs]
        self._totals = {o: _deviation([one[o] for played in self._played for one in played]) for o in outputs}
        self._goals = [
            {o: _mean([one[o] for one in played]) / (self._totals[o] or 1) for o in outputs}
            for played in self._played
        ]
        self._readings: list[list[NetworkReading]] = []  # by piece and turn

    def work(self, fits: int) -> float:
        """How much `on_progress` will be told of, for `prepare` and so many calls of `fit`."""
        recipes = self.course.recipes.values()
        notes = sum(len(piece.pitch) for piece in self.pieces) * (1 + self.course.readings)
        steps = sum(_draft(recipe).steps + fits * recipe.steps * recipe.members for recipe in recipes)
        return notes / _NOTES_A_STEP + steps

    def prepare(self, held_out: Sequence[Mask] | None = None) -> None:
        self._read(self._weights(self._blank_networks()), 1)
        draft = self._fit(held_out, {name: _draft(recipe) for name, recipe in self.course.recipes.items()})
        if len(self.pieces) > 1:
            self._forgive_levels(draft, held_out)
        self._read(draft, self.course.readings)

    def fit(self, held_out: Sequence[Mask] | None = None) -> Weights:
        """Weights that have learned from every note but those held out."""
        weights = self._fit(held_out, dict(self.course.recipes))
        return replace(weights, spreads={output: self._spread(weights, output) for output in self._totals})

    def likeness(self, weights: Weights, notes: Sequence[Mask]) -> dict[str, float]:
        """Pearson's r on these notes for each output that varies there, averaged over performances."""
        figures = {}
        for output in self._totals:
            pairs = [
                (self._guess(weights, number, output)[mask], one[output][mask])
                for number, mask in enumerate(notes)
                if mask.any()
                for one in self._played[number]
            ]
            if known := [r for pair in pairs if (r := _correlation(*pair)) is not None]:
                figures[output] = float(np.mean(known))
        return figures

    def _read(self, weights: Weights, turns: int) -> None:
        self._readings = [[] for _ in self.pieces]
        for piece, readings in zip(self.pieces, self._readings, strict=True):
            for turn in range(turns):
                readings.append(self.course.read(piece, weights, turn, self._random))
                self.on_progress(len(piece.pitch) / _NOTES_A_STEP)

    def _fit(self, held_out: Sequence[Mask] | None, recipes: dict[str, Recipe]) -> Weights:
        networks = {}
        for name, wiring in self.course.layout.networks.items():
            inputs, targets, importance = [], [], []
            for number, readings in enumerate(self._readings):
                size = len(self.pieces[number].pitch)
                goals = np.stack([self._goals[number][output] for output in wiring.outputs], axis=1)
                if held_out:
                    goals[held_out[number]] = np.nan
                for rows in (reading[name] for reading in readings):
                    used = ~np.isnan(goals[rows.notes]).all(axis=1)
                    inputs.append(rows.inputs[used])
                    targets.append(goals[rows.notes[used]].astype(np.float32))
                    importance.append(np.full(used.sum(), max(size, _FAIR_NOTES) ** -0.7))
            if sum(map(len, inputs)):
                rows_in, rows_out, weight = map(np.concatenate, (inputs, targets, importance))
                networks[name] = fit(rows_in, rows_out, weight, recipes[name], self._random, self._step)
        return self._weights(self._blank_networks() | networks)

    def _step(self) -> None:
        self.on_progress(1)

    def _forgive_levels(self, draft: Weights, held_out: Sequence[Mask] | None) -> None:
        """Take from each of the course's `level_groups` the mean of what the draft missed there."""
        for number, (piece, goals) in enumerate(zip(self.pieces, self._goals, strict=True)):
            for output, groups in self.course.level_groups(piece).items():
                missed = goals[output] - self._guess(draft, number, output) / (self._totals[output] or 1)
                means, counts = group_means(
                    groups, np.where(held_out[number], np.nan, missed) if held_out else missed
                )
                goals[output] -= (np.nan_to_num(means) * counts / (counts + 10))[groups]

    def _guess(self, weights: Weights, number: int, output: str) -> Array:
        """An output for each note of a piece, in its own unit; NaN for notes that have none."""
        name, wiring = next((n, w) for n, w in self.course.layout.networks.items() if output in w.outputs)
        rows, piece = self._readings[number][0][name], self.pieces[number]
        guess: Array = np.full(len(piece.pitch), np.nan)
        guess[rows.notes] = weights.networks[name](rows.inputs.astype(np.float32))[
            :, wiring.outputs.index(output)
        ]
        if output == "asynchrony":
            guess -= group_means(piece.chords[1], guess)[0][piece.chords[1]]
        return guess * self._totals[output]

    def _spread(self, weights: Weights, output: str) -> Deviations:
        """What was missed, split into what the notes of an onset have in common and the rest."""
        missed, within = [], []
        for number, played in enumerate(self._played):
            chord, guess = self.pieces[number].chords[1], self._guess(weights, number, output)
            for one in played:
                missed.append(one[output] - guess)
                means, counts = group_means(chord, missed[-1])
                freedom = np.where(counts > 1, 1 - 1 / np.maximum(counts, 1), np.nan)
                within.append((missed[-1] - means[chord]) / np.sqrt(freedom)[chord])
        whole = _deviation(missed)
        own = min(_deviation(within), whole)
        return Deviations(self._totals[output], (whole**2 - own**2) ** 0.5, own)

    def _rules(self) -> dict[str, tuple[str, ...]]:
        return {name: self.course.rules.get(name, ()) for name in self.course.layout.networks}

    def _weights(self, networks: dict[str, Network]) -> Weights:
        spreads = {output: Deviations(total, 0.0, 0.0) for output, total in self._totals.items()}
        return Weights(self.course.layout.model, networks, spreads, self._rules())

    def _blank_networks(self) -> dict[str, Network]:
        networks = {}
        for name, wiring in self.course.layout.networks.items():
            nothing = np.zeros((wiring.inputs + len(self._rules()[name]), len(wiring.outputs)), np.float32)
            networks[name] = Network(((nothing, nothing[0]),), nothing)
        return networks


def _draft(recipe: Recipe) -> Recipe:
    return replace(recipe, steps=recipe.steps // 3, members=1)


def _mean(playings: list[Array]) -> Array:
    count = np.sum(~np.isnan(playings), axis=0)
    mean: Array = np.nansum(playings, axis=0) / np.where(count, count, np.nan)
    return mean


def _deviation(values: list[Array]) -> float:
    """About 0, of the values that are known."""
    known = np.concatenate(values)
    known = known[~np.isnan(known)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else 0.0


def _correlation(guess: Array, truth: Array) -> float | None:
    known = ~np.isnan(guess + truth)
    if known.sum() < _LEAST_PAIRS or truth[known].std() < 1e-3:
        return None
    return float(np.corrcoef(guess[known], truth[known])[0, 1]) if guess[known].std() > 1e-9 else 0.0
