"""A file that arrives over a page's socket, in pieces small enough not to hold up the daemon."""

from agogic.control.songs.jobs import MAX_SONG_BYTES
from agogic.errors import AgogicError

_LONGEST_NAME = 120


class Upload:
    """Control thread."""

    def __init__(self, name: str, size: float) -> None:
        self.name = "".join(filter(str.isprintable, name[:_LONGEST_NAME])) or "the file"
        if not size > 0:
            raise AgogicError(f"{self.name} is empty")
        if size > MAX_SONG_BYTES:
            raise AgogicError(
                f"{self.name} is over the page's limit of {MAX_SONG_BYTES >> 20} MB for a MIDI file"
            )
        self._size = size
        self._data = bytearray()

    def add(self, piece: bytes) -> bytes | None:
        """The whole file, once this was its last piece."""
        self._data += piece
        return bytes(self._data) if len(self._data) >= self._size else None
