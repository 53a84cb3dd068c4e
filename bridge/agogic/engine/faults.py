"""A model that fails costs its expression, never the notes."""

from collections.abc import Callable

from agogic.models.base import Model

_WILDEST = 1e7


class Faults:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self.asked: Model | None = None  # set before each hook is called
        self._notify = notify
        self._reported: set[str] = set()

    def report(self, error: Exception) -> None:
        name = self.asked.name if self.asked and not isinstance(error, _WildError) else ""
        if name not in self._reported:
            self._reported.add(name)
            who = f"the model {name}" if name else "a model"
            self._notify(f"{who} failed, and its notes pass unchanged: {type(error).__name__}: {error}")


class _WildError(ArithmeticError):
    """Found only in the sum of all models, so none can be named."""


def sane(value: float) -> float:
    if not -_WILDEST < value < _WILDEST:  # true of NaN too
        raise _WildError(f"it gave {value}")
    return value
