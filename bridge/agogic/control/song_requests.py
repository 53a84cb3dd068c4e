"""What the pages ask of the open song: uploads, the playhead and the download."""

from collections.abc import Callable

from agogic.control.options import SongFile
from agogic.control.songs.open_song import OpenSong
from agogic.control.songs.upload import Upload
from agogic.control.websocket import WebSocket
from agogic.errors import AgogicError

SONG_ROUTES = {
    "/page/song.json": "application/json",
    "/page/take.json": "application/json",
    "/page/take.mid": "audio/midi",
}


class SongRequests:
    """Control thread."""

    def __init__(self, song: OpenSong, example: Callable[[], SongFile] | None) -> None:
        self._song, self._example = song, example
        self._uploads: dict[WebSocket, Upload] = {}
        self._downloading: set[WebSocket] = set()

    def obey(self, client: WebSocket, message: object) -> bool:
        """False if the message is about something else."""
        match message:
            case ["upload", str(name), float(size)]:
                self._begin_upload(client, name, size)
            case bytes() if upload := self._uploads.get(client):
                if data := upload.add(message):
                    self._song.open(self._uploads.pop(client).name, data)
            case ["example"] if self._example:
                self._song.open(*self._example())
            case ["close-song"]:
                self._song.close()
            case ["playhead", float(beat)]:
                self._song.follow(beat)
            case ["free-tempo", bool(lead)]:
                self._song.set_lead(lead)
            case ["download"] if self._song.opened:
                self._downloading.add(client)
            case _:
                return False
        return True

    def tick(self) -> None:
        """A download waits for the take that has every change made before it."""
        if self._song.ready:
            while self._downloading:
                self._downloading.pop().tell("download")
        elif not self._song.opened:
            self._downloading.clear()

    def leave(self, client: WebSocket) -> None:
        self._uploads.pop(client, None)
        self._downloading.discard(client)

    def content(self, route: str) -> bytes | None:
        """Too long for the socket, these are fetched."""
        opened, take = self._song.opened, self._song.take
        if route == "/page/song.json":
            return opened.json if opened else None
        if not take:
            return None
        return take.midi if route.endswith(".mid") else take.json

    def _begin_upload(self, client: WebSocket, name: str, size: float) -> None:
        self._uploads.pop(client, None)
        try:
            self._uploads[client] = Upload(name, size)
        except AgogicError as error:
            client.tell("refused", text=str(error))
