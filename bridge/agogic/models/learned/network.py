"""A feed-forward network."""

from collections.abc import Sequence
from functools import cache
from math import inf
from struct import Struct
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Matrix = NDArray[np.float32]

MAX_OUTPUT = 6.0  # in deviations of the playing that was learned; only unheard-of input gets this far


class Network:
    """Rectified layers, beside a direct linear path from inputs to outputs.

    For a few rows the cost is in the number of calls to numpy, so a layer is rearranged to take two:
    max(x + b, 0) is max(x, −b) + b, and that b is handed on to the next layer. The direct path rides along
    as units that have no floor.
    """

    def __init__(self, layers: Sequence[tuple["Matrix", "Matrix"]], direct: "Matrix") -> None:
        """`layers` are weights and biases; the last is linear."""
        import numpy as np

        self.layers, self.direct = tuple(layers), direct
        self._maximum, self._from_bytes, self._float = np.maximum, np.frombuffer, np.dtype(np.float32)
        outputs = direct.shape[1]
        self._stages: list[tuple[Matrix, Matrix]] = []  # weights and floors
        carried = np.zeros(len(direct))
        for depth, (weights, biases) in enumerate(layers):
            carried = carried @ weights + biases
            if depth:
                weights = np.vstack((weights, np.zeros((outputs, len(biases)))))
            through = np.eye(len(weights))[:, -outputs:] if depth else direct
            if depth == len(layers) - 1:
                self._last = (weights + through).astype(np.float32)
            else:
                floors = np.append(-carried, [-inf] * outputs).astype(np.float32)
                self._stages.append((np.hstack((weights, through)).astype(np.float32), floors))
        self._biases: list[float] = carried.tolist()

    def __call__(self, inputs: "Matrix") -> "Matrix":
        """One row of outputs for each row of inputs."""
        outputs: Matrix = (self._unbiased(inputs) + self._biases).clip(-MAX_OUTPUT, MAX_OUTPUT)
        return outputs.astype(self._float)

    def few(self, inputs: "Matrix") -> list[list[float]]:
        """The same for a network of two outputs, and quicker for a few rows."""
        first, second = self._biases
        rows = self._unbiased(inputs).tolist()
        return [[within(a + first, MAX_OUTPUT), within(b + second, MAX_OUTPUT)] for a, b in rows]

    def one(self, row: bytes) -> float:
        """The only output for a single `packed` row."""
        return within(self._unbiased(self._from_bytes(row, self._float)).item() + self._biases[0], MAX_OUTPUT)

    def heeds(self, column: int) -> bool:
        """Whether this input ever varied in training."""
        return bool(self.direct[column].any())

    def _unbiased(self, signal: "Matrix") -> "Matrix":
        for weights, floors in self._stages:
            signal = self._maximum(signal.dot(weights), floors)
        outputs: Matrix = signal.dot(self._last)
        return outputs


def packed(*values: float) -> bytes:
    """Inputs in a form that is far quicker to join, and to hand to numpy, than a list."""
    return _packer(len(values)).pack(*values)


def matrix(rows: Sequence[bytes], width: int) -> "Matrix":
    """Of `packed` rows."""
    import numpy as np

    return np.frombuffer(b"".join(rows), np.float32).reshape(-1, width)


def matrix_of_bytes(rows: bytes, width: int) -> "Matrix":
    import numpy as np

    return np.frombuffer(rows, np.uint8).reshape(-1, width).astype(np.float32)


@cache
def _packer(count: int) -> Struct:
    return Struct(f"{count}f")


def within(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
