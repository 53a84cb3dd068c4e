"""A feed-forward network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from agogic.models.learned.memory import within

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Matrix = NDArray[np.float32]

MAX_OUTPUT = 6.0  # in deviations of the playing that was learned; only unheard-of input gets this far


@dataclass(frozen=True, eq=False)
class Network:
    """Rectified layers, beside a direct linear path from inputs to outputs."""

    layers: tuple[tuple["Matrix", "Matrix"], ...]  # weights and biases; the last layer is linear
    direct: "Matrix"

    def __call__(self, inputs: "Matrix") -> "Matrix":
        """One row of outputs for each row of inputs."""
        import numpy as np

        outputs: Matrix = np.minimum(np.maximum(self._unlimited(inputs), -MAX_OUTPUT), MAX_OUTPUT)
        return outputs

    def one(self, inputs: Sequence[float]) -> float:
        """The only output for a single row."""
        return within(self._unlimited(matrix(inputs)).item(), MAX_OUTPUT)

    def heeds(self, column: int) -> bool:
        """Whether this input ever varied in training."""
        return bool(self.direct[column].any())

    def _unlimited(self, inputs: "Matrix") -> "Matrix":
        import numpy as np

        signal = inputs
        for weights, biases in self.layers[:-1]:
            signal = np.maximum(signal.dot(weights) + biases, 0)
        weights, biases = self.layers[-1]
        outputs: Matrix = signal.dot(weights) + biases + inputs.dot(self.direct)
        return outputs


def matrix(rows: Sequence[float] | Sequence[Sequence[float]]) -> "Matrix":
    import numpy as np

    return np.array(rows, np.float32)


def matrix_of_bytes(rows: bytes, width: int) -> "Matrix":
    import numpy as np

    return np.frombuffer(rows, np.uint8).reshape(-1, width).astype(np.float32)
