"""The daemon's side of the open pages: what they ask for, and what they are sent."""

import asyncio
from collections.abc import Collection
from concurrent.futures import Future

from agogic import folders, midi
from agogic.control.editor import Editor
from agogic.control.options import ControlOptions
from agogic.control.requests import Requests
from agogic.control.song_requests import SongRequests
from agogic.control.songs.jobs import MAX_SONG_BYTES
from agogic.control.songs.open_song import OpenSong
from agogic.control.strips import strips_view
from agogic.control.study_page import StudyPage
from agogic.control.views import View, status_view, style_view, table_view, values_view
from agogic.control.websocket import WebSocket, as_json
from agogic.engine.reading.position import metre_in_force
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.live.link import Link
from agogic.presets.library import files_in
from agogic.style.style import KEPT

_STATUS_EVERY_MS = 120.0
_MAX_NOTES_A_FRAME = 256  # more could not be told apart, and would cost the timing thread


class Pages:
    """Control thread."""

    def __init__(self, requests: Requests, link: Link, setup: Setup, options: ControlOptions) -> None:
        self._requests = requests
        self._state = requests.state
        self._link = link
        self._setup, self._options = setup, options
        self._pages: set[WebSocket] = set()
        self._listening: set[WebSocket] = set()  # to the sound; the study's pages too
        self._changed: set[str] = set()
        self._restyled = False
        self._status_ms = 0.0
        self._editor = Editor(requests)
        self._history = self._editor.history.view()
        self.song = OpenSong(self._state, setup, self._write_to_pages)
        self.song_requests = SongRequests(self.song, options.example)

    async def serve(self, client: WebSocket) -> None:
        client.tell("table", **self._table())
        client.tell("style", **self._style())
        client.tell("history", **self._history)
        client.write(self.song.message())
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
            self.song_requests.leave(client)
            self._link.trace(bool(self._pages))
            self._listen(client, False)

    async def serve_study(self, client: WebSocket) -> None:
        study = StudyPage(client, self._state, self._options.comparison)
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
        self.song.notice_change()

    def show_all(self) -> None:
        self._restyled = True
        self.song.notice_change()

    def show_setup(self, setup: Setup) -> None:
        """There is a new engine."""
        self._setup = setup
        self.song.set_up(setup)
        self._link.trace(bool(self._pages))
        self._tell_pages("table", self._table())

    def notify(self, text: str) -> None:
        self._tell_pages("notice", {"text": text})

    def tick(self) -> None:
        played, heard = self._link.played(), self._link.heard()
        if self._pages and self._restyled:
            self._tell_pages("style", self._style())
        elif self._pages and self._changed:
            self._tell_pages("values", values_view(self._requests, self._changed))
        self._changed, self._restyled = set(), False
        if self._history != (history := self._editor.history.view()):
            self._history = history
            self._tell_pages("history", history)
        self.song_requests.tick()
        now_ms = self._link.now_ms()
        frame: View = {}
        if self._pages and abs(now_ms - self._status_ms) >= _STATUS_EVERY_MS:
            self._status_ms = now_ms
            frame["status"] = status_view(self._link.status, self._requests.ignored, self._setup.delay_ms)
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
            case ["set-up", dict(changes)] if self._options.set_up:
                answer = self._options.set_up({key: str(text) for key, text in changes.items()})
                self._tell_when_done(client, answer)
            case _ if not self.song_requests.obey(client, message):
                self._editor.obey(client, message)

    def _tell_when_done(self, client: WebSocket, answer: Future[View]) -> None:
        asyncio.wrap_future(answer).add_done_callback(lambda done: client.tell("set-up", **done.result()))

    def _obey_study(self, client: WebSocket, study: StudyPage, message: object) -> None:
        match message:
            case ["listen", bool(on)]:
                self._listen(client, on)
            case _:
                study.obey(message)

    def _listen(self, client: WebSocket, on: bool) -> None:
        (self._listening.add if on else self._listening.discard)(client)
        self._link.listen(bool(self._listening))

    def _table(self) -> View:
        options = self._options
        return {
            "models": table_view(),
            "name": options.name,
            "demo": options.demo,
            "kept": KEPT,
            "lead": self._setup.lead,
            "lookaheadMs": self._setup.lookahead_ms,
            "canSetUp": bool(options.set_up),
            "example": bool(options.example),
            "maxSongBytes": MAX_SONG_BYTES,
        }

    def _style(self) -> View:
        state = self._state
        preset, names, own = state.style.preset, state.preset_names(), files_in(folders.user_presets())
        is_own = preset.sources[:1] and preset.sources[0].parent == folders.user_presets()
        roles = self.song.opened.roles if self.song.opened else state.roles
        known_beats, metre = self._options.known_beats, metre_in_force(self._setup, preset, None)
        return {
            **style_view(state),
            **values_view(self._requests, self._requests.names(), sparse=True),
            "presets": names,
            "own": [name for name in names if name.lower() in own and (is_own or name != preset.name)],
            "saveAs": preset.name if is_own else f"my-{preset.name}",
            "knownBars": metre.bar_at(known_beats).number if known_beats else 0,
            "strips": strips_view(state.style, roles, self._setup.drums),
        }

    def _tell_pages(self, kind: str, fields: View) -> None:
        self._write_to_pages(as_json({"type": kind, **fields}))

    def _write_to_pages(self, text: str) -> None:
        for client in self._pages:
            client.write(text)
