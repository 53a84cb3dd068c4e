"""The daemon's side of the open pages: what they ask for, and what they are sent."""

from collections.abc import Collection

from agogic import folders, midi
from agogic.control.options import ControlOptions
from agogic.control.requests import Requests
from agogic.control.study_page import StudyPage
from agogic.control.views import View, status_view, style_view, table_view, values_view
from agogic.control.websocket import WebSocket, as_json
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.live.link import Link
from agogic.presets.saving import PresetExistsError
from agogic.style.style import KEPT

_STATUS_EVERY_MS = 120.0
_MAX_NOTES_A_FRAME = 256  # more could not be told apart, and would cost the timing thread


class Pages:
    """Control thread."""

    def __init__(self, requests: Requests, link: Link, setup: Setup, options: ControlOptions) -> None:
        self._requests = requests
        self._state = requests.state
        self._link = link
        self._delay_ms = setup.delay_ms
        self._comparison = options.comparison
        self._pages: set[WebSocket] = set()
        self._listening: set[WebSocket] = set()  # to the sound; the study's pages too
        self._changed: set[str] = set()
        self._restyled = False
        self._status_ms = 0.0
        self._table = as_json(
            {
                "type": "table",
                "models": table_view(),
                "name": options.name,
                "demo": options.demo,
                "kept": KEPT,
                "lead": setup.lead,
                "lookaheadMs": setup.lookahead_ms,
            }
        )

    async def serve(self, client: WebSocket) -> None:
        client.write(self._table)
        client.tell("style", **self._style())
        self._pages.add(client)
        self._link.trace(True)
        try:
            async for message in client.messages():
                try:
                    self._obey(client, message)
                except AgogicError as error:
                    client.tell("notice", text=str(error))
                    self._restyled = True  # puts its controls back
        finally:
            self._pages.discard(client)
            self._link.trace(bool(self._pages))
            self._listen(client, False)

    async def serve_study(self, client: WebSocket) -> None:
        study = StudyPage(client, self._state, self._comparison)
        try:
            async for message in client.messages():
                try:
                    self._obey_study(client, study, message)
                except AgogicError as error:
                    client.tell("notice", text=str(error))
        finally:
            self._listen(client, False)

    def show(self, names: Collection[str]) -> None:
        self._changed.update(names)

    def show_all(self) -> None:
        self._restyled = True

    def notify(self, text: str) -> None:
        self._tell_pages("notice", {"text": text})

    def tick(self) -> None:
        played, heard = self._link.played(), self._link.heard()
        if self._pages and self._restyled:
            self._tell_pages("style", self._style())
        elif self._pages and self._changed:
            self._tell_pages("values", values_view(self._requests, self._changed))
        self._changed, self._restyled = set(), False
        now_ms = self._link.now_ms()
        frame: View = {}
        if self._pages and abs(now_ms - self._status_ms) >= _STATUS_EVERY_MS:
            self._status_ms = now_ms
            frame["status"] = status_view(self._link.status, self._requests.ignored, self._delay_ms)
        if self._pages and played:
            frame["played"] = [note._asdict() for note in played[-_MAX_NOTES_A_FRAME:]]
        if frame:
            self._tell_pages("frame", frame | {"now": now_ms})
        if heard:
            sound = [(time_ms, *message) for time_ms, message in heard if message[0] < midi.SYSEX]
            for client in self._listening:
                client.tell("frame", now=now_ms, heard=sound)

    def _obey(self, client: WebSocket, message: object) -> None:
        match message:
            case ["listen", bool(on)]:
                self._listen(client, on)
            case ["reset", str(path)]:
                self._state.reset(path)
            case ["type", str(path), str(text)]:
                self._state.set(path, self._state.style.param(path).parse(text))
            case ["save", str(name), bool(overwrite)]:
                self._save(client, name, overwrite)
            case [str(name), *arguments]:
                self._requests.request(name, arguments)
            case _:
                raise AgogicError("the page sent something that is not a request")

    def _obey_study(self, client: WebSocket, study: StudyPage, message: object) -> None:
        match message:
            case ["listen", bool(on)]:
                self._listen(client, on)
            case _:
                study.obey(message)

    def _save(self, client: WebSocket, name: str, overwrite: bool) -> None:
        try:
            client.tell("saved", file=str(self._state.save(name, overwrite)))
        except AgogicError as error:
            client.tell("unsaved", text=str(error), exists=isinstance(error, PresetExistsError))

    def _listen(self, client: WebSocket, on: bool) -> None:
        (self._listening.add if on else self._listening.discard)(client)
        self._link.listen(bool(self._listening))

    def _style(self) -> View:
        preset = self._state.style.preset
        own = preset.sources[:1] and preset.sources[0].parent == folders.user_presets()
        names = {"presets": self._state.preset_names(), "saveAs": preset.name if own else f"my-{preset.name}"}
        return style_view(self._state) | values_view(self._requests, self._requests.names()) | names

    def _tell_pages(self, kind: str, fields: View) -> None:
        text = as_json({"type": kind, **fields})
        for client in self._pages:
            client.write(text)
