"""The listening study of notes inégales: three blind controls, a random start, and a log of every move."""

import csv
import io
import random
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from time import perf_counter

from agogic import folders
from agogic.control.state import ControlState
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError, quoted
from agogic.presets.preset import Macro

PRESET = "inegales"
CONTROLS = ("timing", "accent", "length")
LOG_VERSION = 1
MAX_MOVES = 2000
MAX_LISTENER = 80
_STEPS = 20  # between a control's 21 positions
_HEADINGS = ("version", "began", "listener", "preset", "seconds", "event", "control", *CONTROLS)


@dataclass
class _Trial:
    listener: str
    preset: str
    macros: dict[str, Macro]
    steps: dict[str, int]
    file: Path
    began: datetime
    began_s: float = field(default_factory=perf_counter)
    lines: list[str] = field(default_factory=lambda: [_csv_line(_HEADINGS)])

    def position(self, control: str) -> float:
        macro = self.macros[control]
        return macro.low + (macro.high - macro.low) * self.steps[control] / _STEPS


class Study:
    """Control thread."""

    def __init__(self, state: ControlState) -> None:
        self._state = state
        self._trial: _Trial | None = None

    def begin(self, listener: str) -> tuple[str, ...]:
        """The present preset is used if it has the three macros, so that a study can have its own."""
        if len(listener) > MAX_LISTENER:
            raise AgogicError(f"a listener's name may have {MAX_LISTENER} characters at most")
        state = self._state
        if not self._macros():
            state.choose(PRESET)
        if not (macros := self._macros()):
            raise AgogicError(f"the study needs a preset with the macros {', '.join(CONTROLS)}")
        began = datetime.now().astimezone()
        file = folders.user_presets() / "study" / f"{began:%Y-%m-%d-%H%M%S}-{token_hex(2)}.csv"
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise AgogicError(f"cannot make {file.parent}: {error.strerror}") from error
        steps = {control: random.randint(0, _STEPS) for control in CONTROLS}
        trial = _Trial(listener, state.style.preset.name, macros, steps, file, began)
        _log(trial, "start")
        self._trial = trial
        state.revert()
        for path in ("amount", "bypass", "push"):
            state.reset(path)
        for control in CONTROLS:
            state.set(f"macro/{control}", trial.position(control))
        return CONTROLS

    def move(self, control: str, step: int) -> bool:
        """True if the control is now at a limit."""
        trial = self._running()
        if control not in CONTROLS:
            raise AgogicError(f"the study has no control {quoted(control)}")
        if len(trial.lines) > MAX_MOVES:
            raise AgogicError(f"a trial may have {MAX_MOVES} moves at most; please make your choice")
        within = 0 <= trial.steps[control] + step <= _STEPS
        if within:
            trial.steps[control] += step
            self._state.set(f"macro/{control}", trial.position(control))
        _log(trial, "move" if within else "limit", control)
        return trial.steps[control] in (0, _STEPS)

    def choose(self) -> tuple[Path, str]:
        """End the trial. Gives its log's place and text."""
        trial = self._running()
        _log(trial, "choice")
        self._trial = None
        return trial.file, "".join(trial.lines)

    def _running(self) -> _Trial:
        if self._trial is None:
            raise AgogicError("no trial has begun")
        if self._macros() != self._trial.macros:
            raise AgogicError("the preset has changed during the trial; load the page again")
        return self._trial

    def _macros(self) -> dict[str, Macro]:
        macros = {macro.name: macro for macro in self._state.style.preset.macros if macro.name in CONTROLS}
        return macros if len(macros) == len(CONTROLS) else {}


def _log(trial: _Trial, event: str, control: str = "") -> None:
    """Written at every move, so that an abandoned trial is kept too."""
    who = LOG_VERSION, trial.began.isoformat(timespec="seconds"), _inert(trial.listener), _inert(trial.preset)
    positions = (f"{trial.position(name):g}" for name in CONTROLS)
    trial.lines.append(_csv_line((*who, f"{perf_counter() - trial.began_s:.3f}", event, control, *positions)))
    write_atomically(trial.file, "".join(trial.lines).encode())


def _csv_line(cells: tuple[object, ...]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue()


def _inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    text = "".join(character if character.isprintable() else " " for character in text).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
