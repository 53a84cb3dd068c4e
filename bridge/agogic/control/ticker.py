"""Control's heartbeat: quick while anything is going on, and slow otherwise, so that rest costs little."""

import asyncio
from collections.abc import Callable, Collection
from math import inf

QUICK_S, SLOW_S = 0.033, 0.25
_WAKEFUL_S = 1.0


class Ticker:
    """It is one of the control state's surfaces, so that every change wakes it. Control thread."""

    def __init__(self, tick: Callable[[], bool]) -> None:
        """`tick` says whether there is more to do."""
        self._tick = tick
        self._loop = asyncio.get_running_loop()
        self._quick_until_s = -inf
        self._next = self._loop.call_later(QUICK_S, self._run)

    def wake(self) -> None:
        now_s = self._loop.time()
        self._quick_until_s = now_s + _WAKEFUL_S
        if self._next.when() > now_s + QUICK_S:
            self._next.cancel()
            self._next = self._loop.call_at(now_s, self._run)

    def show(self, names: Collection[str]) -> None:
        self.wake()

    def show_all(self) -> None:
        self.wake()

    def _run(self) -> None:
        quick = self._loop.time() < self._quick_until_s
        # First, as `tick` may fail.
        self._next = self._loop.call_later(QUICK_S if quick else SLOW_S, self._run)
        if self._tick():
            self.wake()
