"""Undo and redo, for what is done on the page."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from agogic.control.state import ControlState, Edits

MAX_STEPS = 200
_ONE_GESTURE_S = 1.0


class EditHistory:
    """Control thread."""

    def __init__(self, state: ControlState) -> None:
        self._state = state
        self._past: deque[Edits] = deque(maxlen=MAX_STEPS)
        self._future: deque[Edits] = deque(maxlen=MAX_STEPS)
        self._gesture, self._gesture_s = "", -inf

    def view(self) -> dict[str, object]:
        return {"undo": bool(self._past), "redo": bool(self._future)}

    @contextmanager
    def step(self, gesture: str = "") -> Iterator[None]:
        """Around anything that may be an edit. Those of one `gesture`, in quick succession, are one step."""
        before = self._state.edits()
        yield
        if self._state.edits() == before:
            return
        if not gesture or gesture != self._gesture or monotonic() - self._gesture_s > _ONE_GESTURE_S:
            self._past.append(before)
        self._future.clear()
        self._gesture, self._gesture_s = gesture, monotonic()

    def undo(self) -> None:
        self._move(self._past, self._future)

    def redo(self) -> None:
        self._move(self._future, self._past)

    def forget(self, preset: str) -> None:
        """Its file was replaced or has gone, so the steps that rest on it would not sound as they did."""
        for steps in (self._past, self._future):
            while any(step.preset.lower() == preset.lower() for step in steps):
                steps.popleft()

    def _move(self, source: deque[Edits], target: deque[Edits]) -> None:
        if source:
            now, self._gesture = self._state.edits(), ""
            self._state.go_back_to(source.pop())
            target.append(now)
