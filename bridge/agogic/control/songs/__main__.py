"""A process that renders one song. Pickles come in on standard input: the song, and then jobs."""

import gc
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO

from agogic.control.songs.jobs import SongAnswer, SongFailure, SongJob
from agogic.control.songs.song import Song
from agogic.errors import AgogicError
from agogic.models.table import models

_NICENESS = 5  # live notes come first


class _Superseded(Exception):
    """A newer job is waiting."""


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    pipe = _take_standard_input()
    name, data = pickle.load(pipe)
    jobs: SimpleQueue[SongJob | None] = SimpleQueue()
    Thread(target=_listen, args=(pipe, jobs), daemon=True).start()

    def give_way(share: float) -> None:
        if not jobs.empty():
            raise _Superseded

    try:
        song = Song(name, data)
    except AgogicError as error:
        _answer(SongFailure(str(error)))
        os._exit(0)
    _answer(song.opened())
    for model in models().values():
        model.prepare()
    gc.freeze()
    while True:
        job = jobs.get()
        if job is None or not jobs.empty():
            continue
        try:
            _answer(song.take(job, give_way) if job.from_beat is None else song.excerpt(job, job.from_beat))
        except _Superseded:
            pass
        except AgogicError as error:
            _answer(SongFailure(str(error)))


def _take_standard_input() -> IO[bytes]:
    """On Windows a library that loads looks at standard input, and hangs while a thread is reading that."""
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _listen(pipe: IO[bytes], jobs: "SimpleQueue[SongJob | None]") -> None:
    """None only cancels. The process ends with its input, and so never outlives the daemon."""
    try:
        with suppress(EOFError):
            while True:
                jobs.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _answer(answer: SongAnswer) -> None:
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
