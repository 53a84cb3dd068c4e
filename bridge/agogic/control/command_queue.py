"""Hands commands to the engine in order, as few as will do and a few at a time."""

from collections import deque
from itertools import islice

from agogic.engine.commands import Command, SetStyle, SetValue, SetValues
from agogic.errors import AgogicError
from agogic.live.link import Link
from agogic.models.parameters import Value
from agogic.style.style import Style

_MAX_WAITING = 64
_VALUES_AT_ONCE = 24  # each may cost the timing thread a model's settings


class CommandQueue:
    """Control thread."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._commands: deque[Command] = deque()
        self._styles: deque[Style] = deque()
        self._values: dict[str, Value] = {}

    @property
    def waiting(self) -> bool:
        return bool(self._commands or self._styles or self._values)

    def command(self, command: Command) -> None:
        if len(self._commands) >= _MAX_WAITING:
            raise AgogicError("too many commands are waiting")
        self._commands.append(command)

    def restyle(self, *styles: Style) -> None:
        """They carry their own live values, so whatever still waits is out of date."""
        self._styles = deque(styles)
        self._values.clear()

    def set(self, path: str, value: Value) -> None:
        self._values.pop(path, None)  # of a macro and a value that it drives, the later counts
        self._values[path] = value

    def flush(self) -> None:
        """What the engine has no room for is offered again next time."""
        while self._commands and self._link.send(self._commands[0]):
            self._commands.popleft()
        while self._styles and self._link.send(SetStyle(self._styles[0])):
            self._styles.popleft()
        if self._styles or not self._values:
            return
        moves = tuple(SetValue(*move) for move in islice(self._values.items(), _VALUES_AT_ONCE))
        if self._link.send(SetValues(moves)):
            for move in moves:
                del self._values[move.path]
