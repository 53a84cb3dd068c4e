"""The edits that a page asks for, each of which can be undone, and the keeping of presets."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from agogic import folders
from agogic.control.addresses import EMOTION_PATHS
from agogic.control.drawing import with_cue, without_cue
from agogic.control.history import EditHistory
from agogic.control.requests import Requests
from agogic.control.strips import drop_unused_strips, make_room_for, set_strip
from agogic.control.websocket import WebSocket
from agogic.errors import AgogicError, quoted
from agogic.midi import CHANNELS
from agogic.presets.library import files_in, preset_files
from agogic.presets.own import delete_preset, rename_preset
from agogic.presets.saving import PresetExistsError

_FALLBACK = "natural"


class Editor:
    """Control thread."""

    def __init__(self, requests: Requests) -> None:
        self._requests, self._state = requests, requests.state
        self.history = EditHistory(self._state)

    def obey(self, client: WebSocket, message: object) -> None:
        match message:
            case ["undo"]:
                self.history.undo()
            case ["redo"]:
                self.history.redo()
            case ["save", str(name), bool(sure)]:
                self._keep(client, name, sure, lambda: self._save(name, sure))
            case ["rename", str(name), bool(sure)]:
                self._keep(client, name, sure, lambda: self._rename(name))
            case ["delete", str(name)]:
                client.tell("notice", text=f"Deleted {name}. Its file is now {self._delete(name)}")
            case [str(name), *arguments]:
                is_move = "/" in name or name in self._state.params
                with self.history.step("emotion" if name in EMOTION_PATHS else name if is_move else ""):
                    self._edit(name, arguments)
            case _:
                raise AgogicError("the page sent something that is not a request")

    def _edit(self, name: str, arguments: list[object]) -> None:
        state = self._state
        preset = state.settled.preset
        match name, arguments:
            case "reset", [str(path)]:
                state.reset(path)
            case "type", [str(path), str(text)]:
                make_room_for(state, path)
                state.set(path, state.style.param(path).parse(text))
            case "revert", [] if state.casts:
                state.cast(())
                state.revert()
            case "preset", [str()]:
                self._requests.request(name, arguments)
                if state.settled.preset.name != preset.name:
                    drop_unused_strips(state)
            case "learn", [str(path)]:
                make_room_for(state, path)
                self._requests.request(name, arguments)
            case "strip", [float(channel), str(field), str(text)] if channel in CHANNELS:
                set_strip(state, int(channel), field, text)
            case "draw", [str(model), None, str(start), str(until), dict(values)]:
                state.draw({model: with_cue(preset, model, None, start, until, values)})
            case "draw", [str(model), float(index), str(start), str(until), dict(values)] if (
                index.is_integer()
            ):
                state.draw({model: with_cue(preset, model, int(index), start, until, values)})
            case "erase", [str(model), float(index)] if index.is_integer():
                state.draw({model: without_cue(preset, model, int(index))})
            case _:
                make_room_for(state, name)
                self._requests.request(name, arguments)

    def _keep(self, client: WebSocket, name: str, sure: bool, write: Callable[[], Path]) -> None:
        taken = preset_files().get(name.strip().lower())
        if taken and taken.parent == folders.factory_presets() and not sure:
            text = (
                f"{quoted(taken.stem)} is a factory preset. Yours would take its place, until you delete it."
            )
            client.tell("unsaved", text=text, exists=False, hides=True)
            return
        try:
            client.tell("saved", file=str(write()))
        except AgogicError as error:
            client.tell("unsaved", text=str(error), exists=isinstance(error, PresetExistsError))

    def _save(self, name: str, overwrite: bool) -> Path:
        file = self._state.save(name, overwrite)
        # The players and the amounts are this preset's now, and must not hide those of the next song.
        edits = self._state.edits()
        unsaved = {path: value for path, value in edits.live.items() if path == "player"}
        self._state.go_back_to(replace(edits, casts=(), live=unsaved))
        self.history.forget(file.stem)
        return file

    def _rename(self, name: str) -> Path:
        edits = self._state.edits()
        self._check_not_cast(edits.preset)
        file = rename_preset(edits.preset, name)
        self.history.forget(edits.preset)
        self._state.go_back_to(replace(edits, preset=file.stem))
        return file

    def _delete(self, name: str) -> Path:
        self._check_not_cast(name)
        aside = delete_preset(name)
        self.history.forget(name)
        if self._state.settled.preset.name.lower() == name.lower():
            self._state.choose(name if name.lower() in files_in(folders.factory_presets()) else _FALLBACK)
        self._state.show_all()
        return aside

    def _check_not_cast(self, name: str) -> None:
        if any(cast.preset.lower() == name.lower() for cast in self._state.casts):
            raise AgogicError(f"{quoted(name)} is playing a track; give that another player first")
