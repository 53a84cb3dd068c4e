"""What a named instance keeps for its next run: the preset, the live values and the learned bindings."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from math import inf
from time import monotonic
from typing import Any
from urllib.parse import quote

from agogic import folders
from agogic.cli.options import Choices
from agogic.engine.style import Style
from agogic.errors import AgogicError
from agogic.files.atomic import write_atomically
from agogic.midi import CHANNELS
from agogic.models.parameters import Value
from agogic.presets.library import load_named
from agogic.presets.preset import Binding
from agogic.presets.text import read_bytes

VERSION = 1
_WRITE_INTERVAL_S = 1.0
_SPRUNG = "push"  # nobody is holding that fader any more


class Memory:
    """`recall` once, then `keep` as often as is convenient. Neither raises for a fault of the file."""

    def __init__(self, name: str, choices: Choices) -> None:
        self.path = folders.state() / "instances" / f"{quote(name, safe='')}.json"
        self.bindings: tuple[Binding, ...] = ()
        self.program = ""  # the one among the preset's programs that was playing
        self._choices = choices
        self._asked = [choices.preset, choices.performance, _plain(choices.live)]
        self._messages: list[str] = []
        self._kept: object = None
        self._written_s = -inf
        self._failing = False

    def recall(self) -> Choices:
        """The choices as the last run left them. If other flags are given than then, those win."""
        style = self._choices.style()
        if not self.path.exists():
            return self._choices
        try:
            state = json.loads(read_bytes(self.path))
            if state["version"] != VERSION:
                raise AgogicError("it was kept by another version")
            self.bindings = tuple(_binding(**each) for each in state["bindings"])
            if state["asked"] == self._asked:
                return self._take_up(style, state["preset"], state["live"])
        except AgogicError as error:
            self._messages.append(f"cannot resume, so starting afresh: {error}")
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
            self._messages.append(f"cannot resume, so starting afresh: {self.path} is damaged")
        return self._choices

    def keep(
        self, preset: str, live: Mapping[str, Value], bindings: tuple[Binding, ...], final: bool = False
    ) -> None:
        """Write these if they have changed: at most once a second, so that a killed run loses little."""
        if not final and monotonic() - self._written_s < _WRITE_INTERVAL_S:
            return
        state = {"preset": preset, "live": _plain(live), "bindings": [asdict(each) for each in bindings]}
        if (now := json.dumps({"version": VERSION, "asked": self._asked, **state}, indent=1)) != self._kept:
            self._written_s = monotonic()
            self._write(now)

    def messages(self) -> list[str]:
        """What the terminal has yet to show."""
        messages, self._messages = self._messages, []
        return messages

    def _take_up(self, style: Style, preset: str, values: Mapping[str, object]) -> Choices:
        choices, program = self._choices, ""
        if preset != style.preset.name:
            programs = {each.name: each for each in style.preset.programs.values()}
            style = Style(programs.get(preset) or load_named(preset))
            if preset in programs:
                program = preset
            else:
                choices = replace(choices, preset=preset, performance=None)
        live = {}
        for path, value in values.items():
            with suppress(AgogicError):  # the preset may since have lost a part or a macro
                live[path] = style.param(path).coerce(value)
        live.pop(_SPRUNG, None)
        self.program = program
        self._messages.append(f"resumed {preset}; values set by hand: {len(live)}")
        return replace(choices, live=live)

    def _write(self, text: str) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, text.encode())
            self._kept, self._failing = text, False
        except (OSError, AgogicError) as error:
            if not self._failing:
                self._messages.append(f"the next run cannot resume: {error}")
            self._failing = True


def _plain(live: Mapping[str, Value]) -> dict[str, float | str]:
    """In their order, which decides between a macro and a value that it drives."""
    return {path: value if isinstance(value, int | float) else str(value) for path, value in live.items()}


def _binding(controller: Any, path: Any, channel: Any, low: Any, high: Any) -> Binding:
    """Whatever passes here reaches the timing thread."""
    if controller not in range(128) or channel not in (None, *CHANNELS) or not isinstance(path, str):
        raise ValueError
    if any(limit is not None and not -inf < limit < inf for limit in (low, high)):
        raise ValueError
    return Binding(int(controller), path, channel and int(channel), low, high)
