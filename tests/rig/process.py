"""A child process whose lines can be waited for, and which never outlives its test."""

import itertools
import os
import signal
import subprocess
import sys
import time
from signal import SIGTERM
from threading import Thread

PATIENCE_S = 120 if sys.platform == "win32" else 30  # Wine is slow to start a program
_FAULT_NOTICES = ("failed, and its notes pass unchanged", "internal error, notes released")
_numbers = itertools.count()


def unique(stem):
    """JACK keeps a client's socket under its name alone, whichever server it is on."""
    return f"{stem}-{os.getpid()}-{next(_numbers)}"


def wait_until(condition, what="a condition", seconds=None):
    deadline = time.monotonic() + (seconds or PATIENCE_S)
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what() if callable(what) else what}"
        time.sleep(0.01)
    return result


class Process:
    def __init__(self, command, env=None, stdin=subprocess.DEVNULL, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | options
        self.child = subprocess.Popen(list(map(str, command)), env=env, stdin=stdin, text=True, **options)
        self.pid, self.lines = self.child.pid, []
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.stop()
        assert kind or not any(words in self.output for words in _FAULT_NOTICES), self.output[-2000:]

    @property
    def output(self):
        return "\n".join(self.lines)

    def wait_for(self, text, times=1):
        """The line in which `text` appears for the given time."""

        def found():
            ended = not self._reader.is_alive()
            lines = [line for line in self.lines if text in line]
            assert len(lines) >= times or not ended, f"ended without {text!r}:\n{self.output[-2000:]}"
            return lines[times - 1 :]

        return wait_until(found, lambda: f"{text!r} in:\n{self.output[-2000:]}")[0]

    def signal(self, number):
        self.child.send_signal(number)

    def wait(self, seconds=PATIENCE_S):
        status = self.child.wait(seconds)
        self._reader.join(5)
        return status

    def stop(self, number=SIGTERM):
        """Signal it, and return its exit status."""
        self.signal(number)
        if sys.platform != "win32":
            self.signal(signal.SIGCONT)
        try:
            return self.wait(15)
        except subprocess.TimeoutExpired:
            self.child.kill()
            return self.wait()

    def _read(self):
        if self.child.stdout:
            with self.child.stdout as lines:
                for line in lines:
                    self.lines.append(line.rstrip("\n"))
