"""Standard output, written by a thread of its own, so that a reader who stalls or leaves holds nothing up."""

import os
import shutil
import sys
from collections import deque
from contextlib import suppress
from threading import Event, Thread

from agogic.live.link import drain

MAX_LINES = 256


class Terminal:
    """Lines scroll. On a screen, the status is redrawn below them. Main thread."""

    def __init__(self, descriptor: int = 1) -> None:
        self.is_screen = os.isatty(descriptor)
        self._descriptor = descriptor
        self._lines: deque[str] = deque()
        self._left_out = 0
        self._status = self._shown = ""
        self._closing = False
        self._changed = Event()
        self._thread = Thread(target=self._run, name="terminal", daemon=True)
        self._thread.start()

    def say(self, line: str) -> None:
        if len(self._lines) >= MAX_LINES:
            self._left_out += 1
            return
        if self._left_out:
            self._lines.append(f"({self._left_out} lines were left out)")
            self._left_out = 0
        self._lines.append(line)
        self._changed.set()

    def show(self, status: str) -> None:
        if self.is_screen and status != self._status:
            self._status = status
            self._changed.set()

    def close(self) -> None:
        self._status, self._closing = "", True
        self._changed.set()
        self._thread.join(0.5)

    def _run(self) -> None:
        last = False
        while not last:
            self._changed.wait()
            self._changed.clear()
            last = self._closing
            text = f"\r{' ' * len(self._shown)}\r" if self._shown else ""
            text += "".join(f"{_printable(line)}\n" for line in drain(self._lines))
            self._shown = _printable(self._status)[: shutil.get_terminal_size().columns - 1]
            self._write(text + self._shown)

    def _write(self, text: str) -> None:
        """Past `sys.stdout`, whose lock a stalled write would still hold when Python exits."""
        data = text.encode(getattr(sys.stdout, "encoding", None) or "utf-8", "replace")
        # Unlike `os.write`, this speaks Unicode to Windows's console, whatever its code page.
        with suppress(OSError), open(self._descriptor, "wb", buffering=0, closefd=False) as raw:
            while data and (written := raw.write(data)):
                data = data[written:]


def occupy_standard_streams() -> None:
    """If one was closed, the next socket would take its number and be written to as a terminal."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)
