"""One plug-in instance, from its greeting until it hangs up."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Lock
from time import monotonic
from typing import NamedTuple

from agogic.choices import Choices
from agogic.control.options import ControlOptions
from agogic.control.saved_state import SavedState
from agogic.daemon.instance import Instance
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.plugin.backend import StreamBackend
from agogic.plugin.document import ProjectDocument
from agogic.plugin.knobs import FIRST_PRESET, LOOKAHEADS
from agogic.plugin.panel import Panel
from agogic.plugin.position import HostPosition, SongChanges
from agogic.plugin.project import ProjectPresets
from agogic.plugin.wire import TURN, BadRecordError, PluginSocket, RecordKind, packed
from agogic.presets.library import FACTORY
from agogic.presets.preset import Preset
from agogic.style.style import Style

_TICK_S = 0.2
_TICKS_BETWEEN_LISTINGS = 10
_WRITE_S = 30.0
_MAX_NAME_BYTES, _MAX_NAMES_BYTES = 1024, 1 << 16
_KEPT_MESSAGES = 3


class Greeting(NamedTuple):
    identity: int
    host: str
    preset_names: list[str]
    document: bytes
    lookahead_ms: int


def read_greeting(wire: PluginSocket, identity: int) -> Greeting:
    host = _text(wire.expect(RecordKind.HOST, _MAX_NAME_BYTES)[1])
    names = _text(wire.expect(RecordKind.PRESETS, _MAX_NAMES_BYTES)[1]).splitlines()
    document = wire.expect(RecordKind.DOCUMENT)[1]
    lookahead_ms = wire.expect(RecordKind.JOIN, 0)[0]
    if lookahead_ms not in LOOKAHEADS:
        raise BadRecordError("no such lookahead")
    return Greeting(identity, host, names, document, lookahead_ms)


class PluginSession:
    """Its own thread runs it. Others may read its public fields, and call all but `run`."""

    def __init__(self, wire: PluginSocket, greeting: Greeting, open_page: Callable[[], None]) -> None:
        self.host, self.track = greeting.host, ""
        self.player = f"{greeting.identity:06x}"
        self.instance: Instance | None = None  # while it plays
        self.messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)
        self._wire, self._greeting, self._open_page = wire, greeting, open_page
        self._told: ProjectDocument | None = None
        self._told_names = greeting.preset_names
        self._style: Style | None = None
        self._streamed = False
        self._closing = Lock()  # a request to an instance that has closed would wait for ever

    def run(self, ticket: int, folder: Path) -> None:
        """Ends by raising `OSError`. `folder` takes the project's copies of presets."""
        try:
            instance = self._start(folder)
        except AgogicError as error:
            self.messages.append(f"{error}. It is a plain delay, and the project keeps its settings.")
            self._wire.write(packed(RecordKind.REFUSED))
            while True:
                self._listen()
        self.instance = instance
        try:
            self._wire.write(packed(RecordKind.READY, ticket))
            self._serve(instance)
        finally:
            with self._closing:
                self.instance = None
            instance.close()

    def attach(self, stream: PluginSocket) -> None:
        """Returns when the stream has ended, and with it the session."""
        with self._closing:
            if not self.instance or self._streamed:
                return
            self._streamed = True
            self._backend.attach(stream, self._panel.turn)
        self._backend.wait()
        self.hang_up()

    def request(self, name: str, arguments: Sequence[object]) -> None:
        """Do what the OSC message `/agogic/NAME` does."""
        with self._closing:
            try:
                if self.instance:
                    self.instance.control.request(name, *arguments)
            except AgogicError as error:
                if (message := f"OSC ignored: {error}") not in list(self.messages):
                    self.messages.append(message)

    def hang_up(self) -> None:
        self._wire.hang_up()

    def _start(self, folder: Path) -> Instance:
        greeting = self._greeting
        document = ProjectDocument.decode(greeting.document) if greeting.document else None
        self._presets = ProjectPresets(document.presets if document else {}, folder)
        self._position = HostPosition(greeting.host, document.changes if document else SongChanges())
        self._backend = StreamBackend(self._position)
        choices = Choices(f"{FACTORY}deadpan", None, {}, Setup(greeting.lookahead_ms))
        instance = Instance(choices, self._backend, ControlOptions(port=0, name="plug-in"), self._position)
        self._panel = Panel(instance, self._presets, greeting.preset_names)
        saved = document.instance if document else SavedState(FIRST_PRESET, None, {}, FIRST_PRESET, {}, ())
        if not document or document.identity != greeting.identity:
            saved = replace(saved, values={**saved.values, "player": self.player})
        instance.start()
        try:
            instance.control.restore(self._presets.for_instance(saved))
            if document:
                saved, preset = self._presets.for_project(instance.control.saved())
                self._panel.assume(saved.preset, self._style_of(preset, saved))
        except BaseException:
            instance.close()
            raise
        return instance

    def _serve(self, instance: Instance) -> None:
        while True:
            for _ in range(_TICKS_BETWEEN_LISTINGS):
                with suppress(AgogicError):  # a preset that is in the middle of being saved
                    self._wire.write(self._news(instance))
                self.messages.extend(instance.control.messages())
                self._listen()
            self._panel.list_new_presets()

    def _listen(self) -> None:
        until_s = monotonic() + _TICK_S
        with suppress(TimeoutError):
            while (left_s := until_s - monotonic()) > 0:
                self._wire.set_patience(left_s)
                kind, _, payload = self._wire.read(_MAX_NAME_BYTES)
                if kind == RecordKind.TRACK:
                    self.track = _text(payload)
                elif kind == RecordKind.OPEN_PAGE:
                    self._open_page()
                else:
                    raise BadRecordError(f"record {kind} in a session")
        self._wire.set_patience(_WRITE_S)

    def _news(self, instance: Instance) -> bytes:
        """The records that bring the plug-in up to date."""
        settled = self._panel.settled(self._backend.known_ms)
        saved, preset = self._presets.for_project(instance.control.saved())
        if "player" not in saved.values:
            instance.control.request("player", self.player)
        self.player = str(saved.values.get("player", self.player))
        turns = self._panel.follow(saved.preset, self._style_of(preset, saved), settled)
        news = [packed(RecordKind.TURN, turn.knob, TURN.pack(turn.old, turn.new)) for turn in turns]
        if (names := self._panel.names) != self._told_names:
            self._told_names = names
            news.insert(0, packed(RecordKind.PRESETS, 0, "\n".join(names).encode(errors="replace")))
        document = ProjectDocument(
            self._greeting.identity, saved, self._presets.packed, self._position.learned
        )
        if document != self._told:
            self._told = document
            news.append(packed(RecordKind.DOCUMENT, 0, document.encode()))
        return b"".join(news)

    def _style_of(self, preset: Preset, saved: SavedState) -> Style:
        old = self._style if self._style and self._style.preset is preset else None
        self._style = old if old and old.live == saved.values else Style(preset, saved.values, old)
        return self._style


def _text(payload: bytes) -> str:
    return payload.decode(errors="replace")
