"""Playing message by message, on the caller's own time."""

from collections.abc import Iterable, Mapping
from math import inf, isfinite
from typing import TYPE_CHECKING

from agogic.api.presets import Parts, PresetLike, style_of
from agogic.choices import parse_setup, parse_values
from agogic.clock.stated import StatedPosition
from agogic.clock.timeline import Place
from agogic.engine.commands import SetValue
from agogic.engine.engine import Engine
from agogic.engine.reports import Notice, Report
from agogic.errors import AgogicError, quoted

if TYPE_CHECKING:
    import mido

_SLOWEST_BPM, _FASTEST_BPM = 5, 4000
_LAST_DUE_MS = 120_000.0  # after the last input, all that will ever be sent has been
_MOST_WARNINGS = 256


class Humanizer:
    """Messages in, and the same messages out, `lookahead_ms` later and as played.

    It has no thread, clock or port. Times are in ms on any scale, and those of the input never go back.
    Call it from one thread at a time.
    """

    warnings: list[str]  # about the preset, and the playing so far

    def __init__(
        self,
        preset: PresetLike = "natural",
        *,
        lookahead_ms: float = 80,
        values: Mapping[str, object] | None = None,
        seed: int | None = None,
        parts: Parts | None = None,
        meter: str | None = None,
        max_late_ms: float = 120,
        drums: str | int | None = None,
        keyswitches: str | None = None,
    ) -> None:
        setup = parse_setup(str(lookahead_ms), "follow", max_late_ms, meter, drums, keyswitches)
        self._position = StatedPosition()
        self._drive(Engine(setup, style_of(preset, values, seed, parts), self._position))

    def _drive(self, engine: Engine) -> None:
        self._engine = engine
        self._input_ms = -inf
        self.warnings = list(engine.style.preset.warnings)

    def position(self, time_ms: float, beat: float | None, bpm: float = 120) -> None:
        """At `time_ms` the song is at `beat`, in quarter notes from 0, and runs on. None stops it."""
        if beat is not None and not (isfinite(beat) and _SLOWEST_BPM <= bpm <= _FASTEST_BPM):
            raise AgogicError(f"a position is a finite beat, at {_SLOWEST_BPM} to {_FASTEST_BPM} bpm")
        self._reach(time_ms)
        self._engine.catch_up(time_ms)
        self._position.state_position(time_ms, None if beat is None else Place(beat, 60_000 / bpm))

    def send(self, time_ms: float, message: "mido.Message | mido.MetaMessage | Iterable[int]") -> None:
        """Take one whole message. A file's meta messages are left out."""
        import mido

        if isinstance(message, mido.MetaMessage):
            return
        if not isinstance(message, mido.Message):
            try:
                message = mido.Message.from_bytes(list(message))
            except (ValueError, TypeError, LookupError):
                raise AgogicError(f"{quoted(message)} is not one whole MIDI message") from None
        self._reach(time_ms)
        self._engine.receive(time_ms, bytes(message.bytes()))

    def set(self, time_ms: float, path: str, value: object) -> None:
        """Move a parameter, for the notes that have not been decided by `time_ms`."""
        ((path, checked),) = parse_values([(path, value)], self._engine.style).items()
        self._reach(time_ms)
        self._engine.command(SetValue(path, checked), time_ms)

    def advance(self, time_ms: float) -> "list[tuple[float, mido.Message]]":
        """What is due by `time_ms`, in order. Send all input up to then first; `math.inf` gives the rest."""
        import mido

        if time_ms == inf:
            time_ms = self._input_ms + _LAST_DUE_MS
        due = self._engine.advance(time_ms)
        while self._engine.reports:
            self._hear(self._engine.reports.popleft())
        return [(due_ms, mido.Message.from_bytes(message)) for due_ms, message, _ in due]

    def silence(self) -> "list[mido.Message]":
        """Drop all that is waiting, and return what releases every note and pedal. Send these at once."""
        import mido

        return [mido.Message.from_bytes(message) for message in self._engine.silence()]

    def _reach(self, time_ms: float) -> None:
        if not isfinite(time_ms):
            raise AgogicError(f"{time_ms} is no time")
        if time_ms < self._input_ms:
            raise AgogicError(f"time must not go back: {time_ms:g} ms comes after {self._input_ms:g} ms")
        self._input_ms = time_ms

    def _hear(self, report: Report) -> None:
        if isinstance(report, Notice) and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(report.text)
