"""Messages that have been given a time, and the order that must hold among them."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from agogic.engine.intake import Key


@dataclass(slots=True, eq=False)
class Outgoing:
    time_ms: float
    order: float  # breaks ties: the arrival number, or a fraction between two for what we add
    message: bytes
    tag: int
    floor_ms: float  # it can be pulled no earlier than this
    after: "list[Outgoing] | None" = None  # what it must not overtake
    key: "Key | None" = None
    sent: bool = False


class Outbox:
    def __init__(self) -> None:
        self._heap: list[tuple[float, float, int, Outgoing]] = []
        self._serial = count()

    def __len__(self) -> int:
        return len(self._heap)

    def post(self, item: Outgoing) -> Outgoing:
        """Queue `item`, and pull whatever it must follow to no later than it."""
        heappush(self._heap, (item.time_ms, item.order, next(self._serial), item))
        if item.after:
            self.pull(item.after, item.time_ms)
        return item

    def pull(self, items: list[Outgoing], time_ms: float) -> None:
        waiting = list(items)
        while waiting:
            item = waiting.pop()
            if item.time_ms > time_ms and not item.sent:
                item.time_ms = time_ms
                heappush(self._heap, (time_ms, item.order, next(self._serial), item))
                waiting += item.after or ()

    def next_ms(self) -> float:
        heap = self._heap
        while heap and heap[0][3].sent:  # left behind when it was pulled
            heappop(heap)
        return heap[0][0] if heap else inf

    def take(self, until_ms: float) -> list[Outgoing]:
        heap, entries, due = self._heap, [], []
        if until_ms == inf:  # a whole file: one sort is far quicker
            entries, self._heap, heap = sorted(heap), [], []
        while heap and heap[0][0] <= until_ms:
            entries.append(heappop(heap))
        for _, _, _, item in entries:
            if not item.sent:
                item.sent, item.after = True, None
                due.append(item)
        return due
