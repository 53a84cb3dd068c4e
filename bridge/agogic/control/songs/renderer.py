"""The daemon's end of a process that renders one song."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import IO

from agogic.control.songs.jobs import SongAnswer, SongFailure, SongJob


class Renderer:
    """Only the newest job counts. The control thread calls it and gets its answers, and never waits."""

    def __init__(self, name: str, data: bytes, on_answer: Callable[[SongAnswer], None]) -> None:
        self._on_answer = on_answer
        self._loop = asyncio.get_running_loop()
        self._newest: deque[SongJob | None] = deque(maxlen=1)
        self._news = Event()
        self._closed = False
        Thread(target=self._run, args=(name, data), name="song", daemon=True).start()

    def ask(self, job: SongJob | None) -> None:
        """None cancels what it is doing."""
        self._newest.append(job)
        self._news.set()

    def close(self) -> None:
        self._closed = True
        self._news.set()

    def _run(self, name: str, data: bytes) -> None:
        with (
            suppress(OSError),  # it has ended, as `_listen` will say
            subprocess.Popen(
                [sys.executable, "-P", "-m", "agogic.control.songs"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,  # Ctrl+C is for the daemon
            ) as process,
        ):
            assert process.stdin
            Thread(target=self._listen, args=(process.stdout,), name="song answers", daemon=True).start()
            try:
                self._feed(process.stdin, (name, data))
            finally:
                process.kill()

    def _feed(self, pipe: IO[bytes], song: tuple[str, bytes]) -> None:
        pipe.write(pickle.dumps(song))
        while not self._closed:
            pipe.flush()
            self._news.wait()
            self._news.clear()
            if self._newest:
                pipe.write(pickle.dumps(self._newest.pop()))

    def _listen(self, pipe: IO[bytes]) -> None:
        with suppress(RuntimeError):  # control has stopped
            with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
                while True:
                    self._loop.call_soon_threadsafe(self._deliver, pickle.load(pipe))
            ended = SongFailure("internal error: the song's process has ended; open the file again")
            self._loop.call_soon_threadsafe(self._deliver, ended)

    def _deliver(self, answer: SongAnswer) -> None:
        if not self._closed:
            self._on_answer(answer)
