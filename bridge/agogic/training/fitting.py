"""Back-propagation with Adam, in numpy."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import cos, pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agogic.models.learned.network import Network

Matrix = NDArray[np.float32]

_BATCH = 256
_RATE = 0.003
_SAMPLE = 20_000  # rows are enough to scale the inputs by
_LEAST_SPREAD = 0.2  # a rare input is not blown up to match the common ones


@dataclass(frozen=True)
class Recipe:
    """How large a network is, and how firmly it is kept from learning its examples by heart."""

    hidden: tuple[int, ...]
    steps: int
    decay: float  # the penalty on squared weights in the layers
    direct_decay: float  # the same on the direct path
    dropout: float = 0.0  # the share of hidden units left out of each step
    blur: float = 0.0  # noise added to the inputs, in their own deviations
    members: int = 1  # networks trained apart and averaged


def fit(
    inputs: NDArray[Any],
    targets: Matrix,
    importance: NDArray[np.float64],
    recipe: Recipe,
    random: np.random.Generator,
    on_step: Callable[[], object] = lambda: None,
) -> Network:
    """The network with the least squared error. A target of NaN is unknown, and teaches nothing."""
    sample = inputs[:: len(inputs) // _SAMPLE + 1].astype(float)
    shift, spread = sample.mean(axis=0).astype(np.float32), np.maximum(sample.std(axis=0), _LEAST_SPREAD)
    gain = np.where(inputs.max(axis=0) > inputs.min(axis=0), 1 / spread, 0).astype(np.float32)
    known, goals = ~np.isnan(targets), np.nan_to_num(targets)
    chances = importance.astype(float) / importance.sum(dtype=float)
    blurs = recipe.blur * random.standard_normal((8 * _BATCH, inputs.shape[1]), np.float32)  # drawn once
    members = []
    for _ in range(recipe.members):
        learner = _Learner((inputs.shape[1], *recipe.hidden, targets.shape[1]), recipe, random)
        for step, rows in enumerate(random.choice(len(inputs), (recipe.steps, _BATCH), p=chances), 1):
            batch = (inputs[rows] - shift) * gain + blurs[random.integers(7 * _BATCH) :][:_BATCH]
            learner.descend(learner.slopes(batch, goals[rows], known[rows]), step)
            on_step()
        members.append(learner.network(shift, gain))
    return _averaged(members)


def _averaged(members: list[Network]) -> Network:
    """One wider network that gives the mean of several."""
    layers = []
    for depth, alike in enumerate(zip(*(member.layers for member in members), strict=True)):
        weights, biases = [layer[0] for layer in alike], [layer[1] for layer in alike]
        if depth == len(members[0].layers) - 1:
            layers.append((np.vstack(weights) / len(members), np.mean(biases, axis=0)))
        elif depth == 0:
            layers.append((np.hstack(weights), np.hstack(biases)))
        else:
            apart = [
                [block * (row == column) for column in range(len(members))]
                for row, block in enumerate(weights)
            ]
            layers.append((np.block(apart), np.hstack(biases)))
    return Network(tuple(layers), np.mean([member.direct for member in members], axis=0))


class _Learner:
    def __init__(self, sizes: tuple[int, ...], recipe: Recipe, random: np.random.Generator) -> None:
        self.recipe, self.random = recipe, random
        self.weights = [
            random.standard_normal(shape, np.float32) / shape[0] ** 0.5 for shape in pairwise(sizes)
        ]
        self.weights[-1] *= 0.1
        self.biases = [np.zeros(size, np.float32) for size in sizes[1:]]
        self.direct = np.zeros((sizes[0], sizes[-1]), np.float32)
        self.values = [*self.weights, *self.biases, self.direct]
        self.means = [np.zeros_like(value) for value in self.values]
        self.squares = [np.zeros_like(value) for value in self.values]

    def slopes(self, inputs: Matrix, goals: Matrix, known: NDArray[np.bool_]) -> list[Matrix]:
        """The gradient of the penalised error, in the order of `values`."""
        keep = np.float32(1 - self.recipe.dropout)
        signals = [inputs]
        for weights, biases in zip(self.weights[:-1], self.biases, strict=False):
            signal = np.maximum(signals[-1] @ weights + biases, 0)
            signals.append(signal * (self.random.random(signal.shape, np.float32) < keep) / keep)
        outputs = signals[-1] @ self.weights[-1] + self.biases[-1] + inputs @ self.direct
        error = (outputs - goals) * known / len(inputs)
        of_direct = inputs.T @ error + self.recipe.direct_decay * self.direct
        of_weights: list[Matrix] = []
        of_biases: list[Matrix] = []
        for weights, signal in zip(self.weights[::-1], signals[::-1], strict=True):
            of_weights.insert(0, signal.T @ error + self.recipe.decay * weights)
            of_biases.insert(0, error.sum(axis=0))
            if signal is not inputs:
                error = (error @ weights.T) * (signal > 0) / keep
        return [*of_weights, *of_biases, of_direct]

    def descend(self, slopes: list[Matrix], step: int) -> None:
        rate = _RATE * (1 + cos(pi * step / self.recipe.steps)) / 2
        rate *= (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for value, slope, mean, square in zip(self.values, slopes, self.means, self.squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            value -= rate * mean / (np.sqrt(square) + 1e-8)
            if step % 32 == 0:  # weights that decay into denormal numbers slow everything down
                for array in (value, mean):
                    array[np.abs(array) < 1e-9] = 0
                np.maximum(square, 1e-24, out=square)

    def network(self, shift: Matrix, gain: Matrix) -> Network:
        """The result, with the scaling of the inputs folded into its weights."""
        weights, biases = list(self.weights), list(self.biases)
        weights[0], direct = weights[0] * gain[:, None], self.direct * gain[:, None]
        biases[0] = biases[0] - shift @ weights[0]
        biases[-1] = biases[-1] - shift @ direct
        return Network(tuple(zip(weights, biases, strict=True)), direct)
