"""The timer path's waiting. A thread wakes late, so the last stretch before a send is spent awake."""

import sys
from contextlib import suppress
from threading import Lock
from time import sleep

from agogic.live.link import Link

LEAST_SPIN_MS, MOST_SPIN_MS = 0.3, 2.5
_SPIN_SHARE = 0.1  # of the time, at most, however dense the notes
_SPARE, _MEMORY = 1.5, 0.998  # the stretch is half again the worst of the last few hundred oversleeps
_COARSE_MS = 17.0 if sys.platform == "win32" else 0.0  # there, only `sleep` has a fine timer


class Sleeper:
    """The engine's thread sleeps, and any thread may wake it."""

    def __init__(self, spins: bool = True) -> None:
        self.spin_ms = MOST_SPIN_MS  # until the machine has shown that less will do
        self._spins = spins
        self._alarm = Lock()  # released to wake the thread

    def wake(self) -> None:
        """From any thread."""
        if self._alarm.locked():
            with suppress(RuntimeError):  # another thread was quicker
                self._alarm.release()

    def wait(self, link: Link, work_ms: float, send_ms: float) -> None:
        """Until `work_ms` or a little after, until `send_ms` exactly, or until `wake`."""
        if send_ms != link.sending_ms:
            spin_ms = min(self.spin_ms, _SPIN_SHARE * max(send_ms - link.sending_ms, 0)) * self._spins
            woken = self._woken_before(link, min(work_ms, send_ms - spin_ms))
            if woken or link.now_ms() < send_ms - spin_ms:
                return
            link.expect_send(send_ms)
        while link.now_ms() < send_ms and self._alarm.locked():
            pass
        self._alarm.acquire(blocking=False)

    def _woken_before(self, link: Link, time_ms: float) -> bool:
        while (left_ms := time_ms - link.now_ms()) > 0:
            if left_ms < _COARSE_MS:
                sleep(min(left_ms, 0.5) / 1000)
            if self._alarm.acquire(timeout=max(left_ms - _COARSE_MS, 0) / 1000):
                return True
            wanted_ms = max(_SPARE * (link.now_ms() - time_ms), _MEMORY * self.spin_ms)
            self.spin_ms = min(max(wanted_ms, LEAST_SPIN_MS), MOST_SPIN_MS)
        return False
