"""A model that fails costs its expression, never the notes."""

from collections.abc import Callable
from traceback import walk_tb

from agogic.models.base import Model

_WILDEST = 1e7


class Faults:
    """Tells of each failing model once. Engine's thread."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._reported: set[str] = set()

    def report(self, error: Exception) -> None:
        name = _model_at_fault(error)
        if name not in self._reported:
            self._reported.add(name)
            who = f"the model {name}" if name else "a model"
            self._notify(f"{who} failed, and its notes pass unchanged: {type(error).__name__}: {error}")


def _model_at_fault(error: Exception) -> str:
    """The one whose hook the error came out of. A wild sum of all models names none."""
    owners = (frame.f_locals.get("self") for frame, _ in walk_tb(error.__traceback__))
    return next((owner.name for owner in owners if isinstance(owner, Model)), "")


def sane(value: float) -> float:
    if not -_WILDEST < value < _WILDEST:  # true of NaN too
        raise ArithmeticError(f"it gave {value}")
    return value
