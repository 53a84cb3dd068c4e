"""One WebSocket, to which the daemon writes without ever waiting."""

import asyncio
import json
from collections.abc import AsyncIterator
from time import thread_time

from websockets.asyncio.server import ServerConnection, broadcast
from websockets.exceptions import ConnectionClosed

_MAX_BACKLOG_BYTES = 1 << 19
_LEAST_REST_S, _MOST_REST_S = 0.001, 0.01


class WebSocket:
    """Control thread."""

    def __init__(self, connection: ServerConnection) -> None:
        self._connection = connection
        self._rested_s = thread_time()

    def write(self, data: str | bytes) -> None:
        """One that has fallen far behind is cut off. A page then connects again, and starts afresh."""
        transport = self._connection.transport
        if transport.get_write_buffer_size() > _MAX_BACKLOG_BYTES:
            transport.abort()
        elif not transport.is_closing():
            broadcast([self._connection], data)

    def tell(self, kind: str, **fields: object) -> None:
        self.write(as_json({"type": kind, **fields}))

    async def messages(self) -> AsyncIterator[object]:
        """Binary messages as bytes, and text as the JSON that it holds, or None."""
        try:
            async for message in self._connection:
                yield message if isinstance(message, bytes) else _from_json(message)
                await self.rest()
        except ConnectionClosed:
            return

    async def rest(self) -> None:
        """Wait at least as long as this thread has worked, so that no client keeps the interpreter busy."""
        await asyncio.sleep(min(max(thread_time() - self._rested_s, _LEAST_REST_S), _MOST_REST_S))
        self._rested_s = thread_time()


def as_json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"))


def _from_json(text: str) -> object:
    try:
        return json.loads(text, parse_int=float)  # an integer may have too many digits to convert
    except (ValueError, RecursionError):
        return None
