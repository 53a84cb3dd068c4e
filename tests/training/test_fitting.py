from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from agogic.models.learned.network import Network, packed
from agogic.training.fitting import Recipe, fit


def fitted(inputs, targets, seed=0, members=1):
    recipe = Recipe((16, 8), 900, decay=1e-4, direct_decay=1e-4, members=members)
    targets = np.array(targets, np.float32).T
    return fit(inputs, targets, np.ones(len(inputs)), recipe, np.random.default_rng(seed))


INPUTS = np.random.default_rng(0).uniform((-1, 100, 7), (1, 200, 7), (500, 3)).astype(np.float32)
BENT = np.abs(INPUTS[:, 0]) + INPUTS[:, 1] / 100 - 2


@pytest.mark.parametrize("members", [1, 2])
def test_it_learns_what_no_straight_line_can_from_inputs_of_any_scale(members):
    assert fitted(INPUTS, [BENT], members=members)(INPUTS)[:, 0] == pytest.approx(BENT, abs=0.12)


def test_unknown_targets_teach_nothing():
    half = np.where(np.arange(500) % 2, np.nan, 1.0)
    assert fitted(INPUTS, [BENT, half])(INPUTS)[:, 1] == pytest.approx(1, abs=0.15)


def test_an_input_that_never_varied_is_ignored():
    network = fitted(INPUTS, [BENT])
    assert [network.heeds(column) for column in range(3)] == [True, True, False]
    assert network.one(packed(0.5, 150, 7)) == network.one(packed(0.5, 150, -99))


@pytest.mark.parametrize("widths", [(3, 2), (3, 5, 2), (3, 6, 5, 4, 2)])
def test_the_rearranged_network_is_the_plain_one(widths):
    draw = partial(np.random.default_rng(0).standard_normal, dtype=np.float32)
    layers = [(draw(shape) / 2, draw(shape[1]) / 2) for shape in pairwise(widths)]
    direct, inputs = draw((3, 2)), 3 * draw((50, 3))
    signal = inputs
    for weights, biases in layers[:-1]:
        signal = np.maximum(signal @ weights + biases, 0)
    plain = np.clip(signal @ layers[-1][0] + layers[-1][1] + inputs @ direct, -6, 6)
    assert Network(layers, direct)(inputs) == pytest.approx(plain, abs=1e-4)
    assert np.array(Network(layers, direct).few(inputs)) == pytest.approx(plain, abs=1e-4)


def test_the_seed_decides_the_fit():
    first, again, other = (fitted(INPUTS, [BENT], seed).direct for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
