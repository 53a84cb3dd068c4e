"""What a named instance keeps for its next run: the preset, the live values and the learned bindings."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from time import monotonic
from urllib.parse import quote

from agogic import folders
from agogic.choices import Choices
from agogic.control.drawing import Drawn
from agogic.control.saved_state import SavedState, plain_values
from agogic.disk.atomic import write_atomically
from agogic.disk.text import read_bytes
from agogic.errors import AgogicError
from agogic.models.parameters import Value
from agogic.presets.casting import Cast, cast_preset
from agogic.presets.library import load_named
from agogic.presets.preset import Binding
from agogic.style.style import Style

_WRITE_INTERVAL_S = 1.0


class ResumeFile:
    """`recall` once, then `keep` as often as is convenient. Neither raises for a fault of the file.

    Main thread.
    """

    def __init__(self, name: str, choices: Choices) -> None:
        self.path = folders.state() / "instances" / f"{quote(name, safe='')}.json"
        self.bindings: tuple[Binding, ...] = ()
        self.program = ""  # what was playing, where the first preset stays as the set list
        self.drawn: Drawn = {}
        self._choices = choices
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
            saved, asked = SavedState.decode(read_bytes(self.path), str(self.path)), self._choices
            self.bindings = saved.bindings
            same_preset = (saved.preset, saved.performance) == (asked.preset, asked.performance)
            if (
                same_preset
                and saved.first_values == plain_values(asked.live)
                and saved.first_casts == asked.casts
            ):
                return self._take_up(style, saved)
        except AgogicError as error:
            self._messages.append(f"cannot resume, so starting afresh: {error}")
        return self._choices

    def keep(
        self,
        preset: str,
        live: Mapping[str, Value],
        bindings: tuple[Binding, ...],
        final: bool = False,
        casts: tuple[Cast, ...] = (),
        drawn: Drawn | None = None,
    ) -> None:
        """Write these if they have changed: at most once a second, so that a killed run loses little."""
        if not final and monotonic() - self._written_s < _WRITE_INTERVAL_S:
            return
        asked = self._choices
        saved = SavedState(
            asked.preset,
            asked.performance,
            asked.live,
            preset,
            live,
            bindings,
            casts=casts,
            first_casts=asked.casts,
            drawn=drawn or {},
        )
        if (now := saved.encode()) != self._kept:
            self._written_s = monotonic()
            self._write(now)

    def messages(self) -> list[str]:
        """What the terminal has yet to show."""
        messages, self._messages = self._messages, []
        return messages

    def _take_up(self, style: Style, saved: SavedState) -> Choices:
        choices, preset, program = self._choices, saved.playing, ""
        if preset != style.preset.name:
            programs = {each.name: each for each in style.preset.programs.values()}
            is_set_list = bool(programs or style.preset.bindings)
            style = Style(programs.get(preset) or load_named(preset))
            if preset in programs or is_set_list:
                program = preset
            else:
                choices = replace(choices, preset=preset, performance=None)
        live = saved.values_for(Style(cast_preset(style.preset, saved.casts)))
        self.program, self.drawn = program, saved.drawn
        self._messages.append(f"resumed {preset}; values set by hand: {len(live)}")
        return replace(choices, live=live, casts=saved.casts)

    def _write(self, data: bytes) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, data, running_record=True)
            self._kept, self._failing = data, False
        except (OSError, AgogicError) as error:
            if not self._failing:
                self._messages.append(f"the next run cannot resume: {error}")
            self._failing = True
