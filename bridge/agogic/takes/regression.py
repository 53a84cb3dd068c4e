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
    inverse, free = np.linalg.inv(gram), np.ones(len(pull), bool)
    weights = inverse @ pull
    while free.any():
        worth = np.divide(weights**2, inverse.diagonal(), np.full(len(pull), np.inf), where=free & ~kept)
        column, weight = worth.argmin(), 0.0
        if worth[column] >= PRICE:
            allowed = np.clip(weights, *limits)
            column = abs(weights - allowed).argmax()
            if (weight := allowed[column]) == weights[column]:
                break
        # Holding one weight moves the others along its column of the inverse.
        along = inverse[column] * free / inverse[column, column]
        weights -= along * (weights[column] - weight)
        inverse -= np.outer(along, inverse[column])
        free[column], weights[column] = False, weight
    misfit = float(weights @ gram @ weights - 2 * pull @ weights)
    return Solution(weights, misfit + PRICE * int(np.count_nonzero(weights)))
