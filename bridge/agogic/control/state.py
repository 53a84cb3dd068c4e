"""Holds the present style, changes it on request, and tells every surface.

The engine is kept in step by commands. After a change of preset both hold the same `Style`.
"""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from agogic.control.addresses import EMOTION_PATHS
from agogic.control.command_queue import CommandQueue
from agogic.control.drawing import Drawn, with_drawn
from agogic.control.saved_state import SavedState
from agogic.engine.commands import Learn, SetBindings, SetValue
from agogic.engine.reports import Notice, Phrased, PresetChosen, Pressed, RoleChosen
from agogic.errors import AgogicError, quoted
from agogic.live.link import Link
from agogic.models.parameters import Param, Value
from agogic.music.roles import OTHER
from agogic.presets.casting import Cast, cast_preset, with_parts
from agogic.presets.library import hosted, load_named, preset_names
from agogic.presets.preset import BUTTONS, Binding, Preset
from agogic.presets.saving import save_preset
from agogic.style.overrides import bindings_over, kept_over_change, kept_over_reload, moved_by
from agogic.style.style import Style

HELD = ("bypass", "push")  # gestures of a moment, which are no edits
_MAX_MESSAGES = 100


@dataclass(frozen=True)
class Edits:
    """All that undo brings back."""

    preset: str
    live: Mapping[str, Value]
    casts: tuple[Cast, ...]
    morph_target: str
    drawn: Drawn


class Surface(Protocol):
    """Control thread."""

    def show(self, names: Collection[str]) -> None:
        """These values may have changed."""

    def show_all(self) -> None:
        """Anything may have changed, even which values there are."""


class ControlState:
    """Control thread, but for `settled`, `learned` and `messages`."""

    settled: Style  # the style of a moment ago, which any thread may read
    params: dict[str, Param]  # every path that can be set

    def __init__(
        self,
        preset: Preset,
        live: Mapping[str, Value],
        link: Link,
        follow: Callable[[str], Preset],
        from_file: bool = False,
        performance: str | None = None,
        casts: tuple[Cast, ...] = (),
        recast: Callable[[tuple[Cast, ...]], Preset] | None = None,
    ) -> None:
        """`follow` loads a preset by name and watches it from then on. `recast` changes its players."""
        self.surfaces: list[Surface] = []
        self.queue = CommandQueue(link)
        self.messages: deque[str] = deque(maxlen=_MAX_MESSAGES)  # for the terminal
        self.on_notice: Callable[[str], None] = lambda text: None
        self.on_press: Callable[[str, float], None] = lambda button, time_ms: None
        self.on_phrased: Callable[[Phrased, float], None] = lambda phrased, in_ms: None
        self.first_file = preset.name if from_file else ""  # it can be chosen again by this name
        self.error = ""  # why the preset's file is not what is playing
        self.learning = ""
        self.learned: tuple[Binding, ...] = ()
        self.followed = preset  # the one whose file is being watched
        self.set_list = preset  # its programs and bindings stay while other presets play
        self.performance = performance  # which one it is, of an MPM file
        self.casts = casts  # the players chosen by hand, which outlast a change of preset
        self.drawn: Drawn = {}  # over the preset's own dated entries
        self.roles: dict[int, str] = {}  # by channel, as the engine has found them
        self._recast = recast or (lambda casts: cast_preset(with_parts(self.followed, ()), casts))
        self._link = link
        self._follow = follow if recast else lambda name: cast_preset(follow(name), self.casts)
        self._chosen = preset  # as its file has it
        self._morph_target: Preset | None = None  # in place of the preset's own
        self._unsettled: dict[str, Value] = {}
        self._take_up(Style(preset, live))

    @property
    def style(self) -> Style:
        """Built when it is asked for, not for every message of a flood."""
        if self._unsettled:
            values, self._unsettled = self._unsettled, {}
            self.settled = self.settled.with_values(values)
        return self.settled

    def attach(self, surfaces: Iterable[Surface], on_notice: Callable[[str], None] | None = None) -> None:
        self.surfaces += surfaces
        self.on_notice = on_notice or self.on_notice

    def handle_presses(self, on_press: Callable[[str, float], None]) -> None:
        self.on_press = on_press

    def handle_phrasing(self, on_phrased: Callable[[Phrased, float], None]) -> None:
        self.on_phrased = on_phrased

    def preset_names(self) -> list[str]:
        names = [name for name in preset_names() if name.lower() != self.first_file.lower()]
        return [self.first_file, *names] if self.first_file else names

    def value(self, path: str) -> Value:
        return self._unsettled[path] if path in self._unsettled else self.style.value(path)

    def set(self, path: str, value: Value) -> None:
        """`value` has been checked."""
        self.queue.set(path, value)
        self._note(path, value)

    def choose(self, name: str) -> None:
        program = self._program(name)
        if program is None or program.name == self.followed.name:
            program = self._load(name)
        self._chosen, self._morph_target, self.drawn = program, None, {}
        self._restyle(kept_over_change(self.style))

    def cast(self, casts: tuple[Cast, ...]) -> None:
        """Replace all the players chosen by hand. If one cannot be loaded, nothing changes."""
        if track := next((cast.track for cast in casts if cast.track and cast not in self.casts), None):
            raise AgogicError(f"a port has no tracks; cast {quoted(track)} by its channel")
        on_program = self._chosen.name != self.followed.name
        self._note_followed(self._recast(casts))
        self.casts = casts
        self._chosen = (self._program(self._chosen.name) if on_program else None) or self.followed
        paths = set(Style(self._chosen).paths())
        self._restyle({path: value for path, value in self.style.live.items() if path in paths})

    def resume(self, name: str) -> None:
        """Go on with another preset under the set list, and with all live values."""
        if name:
            with suppress(AgogicError):  # it may have gone since
                self._chosen = self._program(name) or self._load(name)
                self._restyle(self.style.live)

    def restore(self, saved: SavedState, first: Preset, from_file: bool) -> None:
        """Take up what was saved. `first` is the preset that it started with, already being watched."""
        programs = {each.name: each for each in (*first.programs.values(), first)}
        morph_target = _morph_target(saved.morph_target)
        self.followed, self.performance, self.error = first, saved.performance, ""
        self.set_list, self.casts = first, saved.casts
        self.first_file = first.name if from_file else ""
        self._chosen = programs.get(saved.playing) or self._load(saved.playing)
        self._morph_target, self.drawn = morph_target, saved.drawn
        self._restyle(saved.values_for(Style(self._chosen)))
        self.bind(saved.bindings)

    @property
    def morph_name(self) -> str:
        """Of the target that was chosen in place of the preset's own."""
        return self._morph_target.name if self._morph_target else ""

    def morph_to(self, name: str) -> None:
        self._morph_target = _morph_target(name)
        self._restyle(self.style.live)

    def revert(self) -> None:
        self._morph_target, self.drawn = None, {}
        self._restyle(kept_over_change(self.style))

    def draw(self, drawn: Drawn) -> None:
        self.drawn = {**self.drawn, **drawn}
        self._restyle(self.style.live)

    def edits(self) -> Edits:
        live = {path: value for path, value in self.style.live.items() if path not in HELD}
        return Edits(self._chosen.name, live, self.casts, self.morph_name, self.drawn)

    def go_back_to(self, edits: Edits) -> None:
        morph_target = _morph_target(edits.morph_target)
        held = {path: value for path, value in self.style.live.items() if path in HELD}
        if edits.preset != self._chosen.name:
            self.choose(edits.preset)
        if edits.casts != self.casts:
            self.cast(edits.casts)
        self._morph_target, self.drawn = morph_target, edits.drawn
        self._restyle({path: value for path, value in {**edits.live, **held}.items() if path in self.params})

    def tell_engine_again(self) -> None:
        """For an engine that is new."""
        self.learn("")
        self.bind(self.learned)
        self._restyle(self.style.live)

    def reset(self, path: str) -> None:
        """Give one value back to the preset."""
        if path in self.style.live:
            self._restyle({other: value for other, value in self.style.live.items() if other != path})

    def learn(self, path: str) -> None:
        if path and path not in BUTTONS and (path not in self.params or self.params[path].read):
            raise AgogicError(f"a controller cannot be bound to {quoted(path)}")
        self.queue.command(Learn(path or None))
        self.learning = path
        self._show(["learn"])

    def bind(self, bindings: tuple[Binding, ...]) -> None:
        self.queue.command(SetBindings(bindings))
        self.learned = bindings
        self.show_all()

    def save(self, name: str, overwrite: bool) -> Path:
        """Keep the present settings as a user preset, and go on with that. It sounds the same."""
        style = self.style
        learned = tuple(binding for binding in self.learned if binding.path in (*self.params, *BUTTONS))
        preset = replace(style.preset, bindings=bindings_over(learned, style.preset.bindings))
        file = save_preset(name, preset, style.live, overwrite=overwrite, performance=self.performance)
        if file.stem.lower() == self.first_file.lower():
            self.first_file = ""  # the name now means the saved one
        self._chosen, self._morph_target, self.drawn = self._load(file.stem), None, {}
        self._restyle(kept_over_change(style))
        return file

    def reloaded(self, preset: Preset) -> None:
        """The followed preset has been saved."""
        if preset.name.lower() != self.followed.name.lower():
            return  # another was chosen while this one was being read
        before, on_program = self._chosen, self._chosen.name != self.followed.name
        self.error = ""
        self._note_followed(preset)
        self._chosen = (self._program(before.name) if on_program else None) or self.followed
        self._restyle(kept_over_reload(self.style.live, Style(before), Style(self._chosen)))
        self.messages.append(f"reloaded {preset.name}")
        self.messages.extend(warning for warning in preset.warnings if warning not in before.warnings)

    def failed(self, error: AgogicError) -> None:
        self.error = str(error)
        self.messages.append(f"{error} (the last good preset is still playing)")
        self._show(["error"])

    def notify(self, text: str) -> None:
        self.messages.append(text)
        self.on_notice(text)

    def tick(self) -> None:
        self._hear_engine()
        self.queue.flush()
        self.settled = self.style

    def _hear_engine(self) -> None:
        for report in self._link.reports():
            match report:
                case SetValue(path, value) if path in self.params:
                    self._note(path, value)
                case SetBindings(bindings):
                    self.learned, self.learning = bindings, ""
                    self.show_all()
                case PresetChosen(name) if program := self._program(name):
                    self._chosen, self._morph_target, self.drawn = program, None, {}
                    self._take_up(Style(program, kept_over_change(self.style)))
                case RoleChosen(channel, role):
                    self._note_role(channel, role)
                case Pressed(button, time_ms):
                    self.on_press(button, time_ms)
                case Phrased(time_ms=time_ms):
                    self.on_phrased(report, time_ms - self._link.now_ms())
                case Notice(text):
                    self.notify(text)

    def _note_role(self, channel: int, role: str) -> None:
        self.roles[channel] = role
        self.settled = style = self.style.with_roles(self.roles)
        part = style.for_channel(channel).part
        if part.plays or part.automatic or not part.name:
            found = "is no instrument in particular" if role == OTHER else f"looks like: {role}"
            self.notify(f"channel {channel + 1} {found}. {(part.preset or style.preset).name} plays it")
        self.show_all()

    def show_all(self) -> None:
        for surface in self.surfaces:
            surface.show_all()

    def _load(self, name: str) -> Preset:
        self._note_followed(self._follow(name))
        self.performance, self.error = None, ""
        return self.followed

    def _note_followed(self, preset: Preset) -> None:
        if preset.programs or preset.name == self.set_list.name:
            self.set_list = preset
        elif self.set_list.programs:
            preset = hosted(preset, self.set_list)
            self.set_list = with_parts(self.set_list, [part for part in preset.parts if part.by_hand])
        self.followed = preset

    def _program(self, name: str) -> Preset | None:
        programs = self.set_list.programs.values()
        return next((preset for preset in programs if preset.name.lower() == name.strip().lower()), None)

    def _note(self, path: str, value: Value) -> None:
        unchanged = self._unsettled.pop(path, self.settled.live.get(path)) == value
        self._unsettled[path] = value
        if unchanged and not path.startswith("macro/"):  # a macro takes its targets back even so
            return
        moved = [name for name in moved_by(path, self.settled) if not (unchanged and name == path)]
        self._show([*moved, "emotion"] if any(axis in moved for axis in EMOTION_PATHS) else moved)

    def _restyle(self, live: Mapping[str, Value]) -> None:
        preset = self._chosen
        edited = replace(preset, morph_target=self._morph_target or preset.morph_target)
        style = Style(with_drawn(edited, self.drawn), live)
        # The engine takes its set list from the last style that had programs, or the same name.
        self.queue.restyle(*([] if preset is self.set_list else [Style(self.set_list)]), style)
        self._take_up(style)

    def _take_up(self, style: Style) -> None:
        self.settled = style.with_roles(self.roles)
        self.params = {path: style.param(path) for path in style.paths()}
        self.show_all()

    def _show(self, names: Collection[str]) -> None:
        for surface in self.surfaces:
            surface.show(names)


def _morph_target(name: str) -> Preset | None:
    return replace(load_named(name), morph_target=None, programs={}) if name else None
