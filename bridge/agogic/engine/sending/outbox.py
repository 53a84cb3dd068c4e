"""Messages that have been given a time, and the order that must hold among them."""

from heapq import heappop, heappush
from itertools import count
from math import inf

from agogic.engine.records import MidiNote, Outgoing


class Outbox:
    """Engine's thread."""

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

    def bring_forward(self, item: Outgoing, time_ms: float, floor_ms: float, order: float) -> None:
        """Queue `item` anew, so that it goes ahead of what else leaves at `time_ms`."""
        item.order = min(item.order, order)
        item.floor_ms = floor_ms
        item.time_ms = inf
        self.pull([item], time_ms)

    def next_ms(self) -> float:
        heap = self._heap
        while heap and heap[0][3].sent:  # left behind when it was pulled
            heappop(heap)
        return heap[0][0] if heap else inf

    def take(self, until_ms: float) -> list[tuple[Outgoing, MidiNote | None]]:
        """What is due, in order, each with the note that it starts or ends."""
        heap, entries, due = self._heap, [], []
        if until_ms == inf:  # a whole file: one sort is far quicker
            entries, self._heap, heap = sorted(heap), [], []
        while heap and heap[0][0] <= until_ms:
            entries.append(heappop(heap))
        for _, _, _, item in entries:
            if not item.sent:
                due.append((item, item.note))
                item.sent = True
                item.after = item.note = None
        return due
