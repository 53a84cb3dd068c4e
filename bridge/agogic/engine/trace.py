"""What the engine leaves for other threads to read."""

from collections import deque

from agogic.engine.intake import Key
from agogic.engine.messages import Notice, Played, Report
from agogic.engine.setup import Setup

MAX_REPORTS, MAX_PLAYED = 1024, 16384


class Trace:
    def __init__(self, setup: Setup) -> None:
        self.reports: deque[Report] = deque(maxlen=MAX_REPORTS)
        self.played: deque[Played] = deque(maxlen=None if setup.whole_file else MAX_PLAYED)
        self.lost = 0
        self.wanted = setup.traced  # whether `played` is kept
        self._delay_ms = setup.delay_ms

    def report(self, report: Report) -> None:
        self.lost += len(self.reports) == MAX_REPORTS
        self.reports.append(report)

    def notify(self, text: str) -> None:
        self.report(Notice(text))

    def note(self, key: Key, end_ms: float | None) -> None:
        assert key.on
        self.lost += len(self.played) == self.played.maxlen
        self.played.append(
            Played(
                key.number,
                key.lane.channel,
                key.message[1],
                key.note.onset.beat if key.note else 0.0,
                key.start_ms + self._delay_ms,
                key.end.start_ms + self._delay_ms if key.end and end_ms is not None else end_ms,
                key.message[2],
                key.on.time_ms,
                end_ms,
                key.on.message[2],
            )
        )
