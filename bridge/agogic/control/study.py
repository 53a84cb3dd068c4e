"""The listening study of notes inégales: blind controls, and a log of every move.

The combined test gives the listener all three controls, each started at random. The separate test gives one,
unnamed and started at an extreme.
"""

import random
from dataclasses import dataclass
from pathlib import Path

from agogic.control.state import ControlState
from agogic.control.studies.log import COMBINED_HEADINGS, CONTROLS, SEPARATE_HEADINGS, TrialLog
from agogic.errors import AgogicError, quoted
from agogic.presets.preset import Macro

PRESET = "inegales"
HIDDEN = "hidden"  # all that the page is told of the separate test's control
_STEPS = 20  # between a control's 21 positions
_EVEN_STEPS = {"timing": _STEPS // 2, "accent": _STEPS // 2, "length": 0}  # both notes of a pair alike


@dataclass
class _Trial:
    preset: str
    macros: dict[str, Macro]
    steps: dict[str, int]
    log: TrialLog
    hidden: str  # the control of a separate test
    named: str = ""  # what the listener took it for

    def position(self, control: str) -> float:
        macro = self.macros[control]
        return macro.low + (macro.high - macro.low) * self.steps[control] / _STEPS

    def record(self, event: str, control: str = "") -> None:
        positions = {name: self.position(name) for name in CONTROLS}
        self.log.add(event, preset=self.preset, control=self.hidden or control, named=self.named, **positions)


class Study:
    """Control thread."""

    def __init__(self, state: ControlState) -> None:
        self._state = state
        self._trial: _Trial | None = None

    def begin(self, listener: str, separate: bool = False) -> tuple[str, ...]:
        """Gives the controls to show. The present preset is used if it has the three macros."""
        log = TrialLog(listener, SEPARATE_HEADINGS if separate else COMBINED_HEADINGS)
        state = self._state
        if not self._macros():
            state.choose(PRESET)
        if not (macros := self._macros()):
            raise AgogicError(f"the study needs a preset with the macros {', '.join(CONTROLS)}")
        if separate:
            hidden = random.choice(CONTROLS)  # drawn afresh, so that earlier trials give nothing away
            steps = _EVEN_STEPS | {hidden: random.choice((0, _STEPS))}
        else:
            hidden, steps = "", {control: random.randint(0, _STEPS) for control in CONTROLS}
        trial = _Trial(state.style.preset.name, macros, steps, log, hidden)
        trial.record("start")
        self._trial = trial
        state.revert()
        for path in ("amount", "bypass", "push"):
            state.reset(path)
        for control in CONTROLS:
            state.set(f"macro/{control}", trial.position(control))
        return (HIDDEN,) if separate else CONTROLS

    def move(self, control: str, step: int) -> bool:
        """True if the control is now at a limit."""
        trial = self._running()
        if control not in ((HIDDEN,) if trial.hidden else CONTROLS):
            raise AgogicError(f"the study has no control {quoted(control)}")
        trial.log.check_room()
        control = trial.hidden or control
        within = 0 <= trial.steps[control] + step <= _STEPS
        if within:
            trial.steps[control] += step
            self._state.set(f"macro/{control}", trial.position(control))
        trial.record("move" if within else "limit", control)
        return trial.steps[control] in (0, _STEPS)

    def name(self, control: str) -> None:
        """The listener says what the hidden control changes. It is not said whether that is right."""
        trial = self._running()
        if not trial.hidden or trial.named:
            raise AgogicError("there is no control to name")
        if control not in CONTROLS:
            raise AgogicError(f"the study has no control {quoted(control)}")
        trial.named = control
        trial.record("name")

    def choose(self) -> tuple[Path, str]:
        """End the trial. Gives its log's place and text."""
        trial = self._running()
        if trial.hidden and not trial.named:
            raise AgogicError("first say what the control changes")
        trial.record("choice")
        self._trial = None
        return trial.log.file, trial.log.text

    def _running(self) -> _Trial:
        if self._trial is None:
            raise AgogicError("no trial has begun")
        if self._macros() != self._trial.macros:
            raise AgogicError("the preset has changed during the trial; load the page again")
        return self._trial

    def _macros(self) -> dict[str, Macro]:
        macros = {macro.name: macro for macro in self._state.style.preset.macros if macro.name in CONTROLS}
        return macros if len(macros) == len(CONTROLS) else {}
