"""Least squares that keeps only the columns that earn their place, each within its limits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agogic.takes.curves import Array

PRICE = 12.0  # of a column, in squared standard errors: chance seldom pays it


class Solution(NamedTuple):
    weights: Array  # 0 for a column that was left out
    cost: float


def solve(gram: Array, pull: Array, limits: Array, kept: NDArray[np.bool_]) -> Solution:
    """Minimise w·gram·w − 2 pull·w, dropping the least useful column until all pay their price.

    `limits` has a row of lowest and one of highest weights. The `kept` columns are never dropped.
    """
    free, weights = np.ones(len(pull), bool), np.zeros(len(pull))
    while free.any():
        inverse = np.linalg.inv(gram[np.ix_(free, free)])
        weights[free] = inverse @ (pull[free] - gram[np.ix_(free, ~free)] @ weights[~free])
        worth = np.full(len(pull), np.inf)
        worth[free] = weights[free] ** 2 / np.diag(inverse)
        worth[kept] = np.inf
        beyond = abs(weights - np.clip(weights, *limits))
        if worth.min() < PRICE:
            column, weight = worth.argmin(), 0.0
        elif beyond.any():
            column = beyond.argmax()
            weight = np.clip(weights, *limits)[column]
        else:
            break
        free[column], weights[column] = False, weight
    return Solution(
        weights, float(weights @ gram @ weights - 2 * pull @ weights + PRICE * np.count_nonzero(weights))
    )
