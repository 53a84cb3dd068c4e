"""What the engine leaves for other threads to read."""

from collections import deque

from agogic.engine.records import MidiNote
from agogic.engine.reports import Notice, Played, Report
from agogic.engine.setup import Setup

MAX_REPORTS, MAX_PLAYED = 1024, 16384


class Trace:
    """The engine's thread appends to both queues, and one other thread may take from them."""

    def __init__(self, setup: Setup) -> None:
        self.reports: deque[Report] = deque(maxlen=MAX_REPORTS)
        self.played: deque[Played] = deque(maxlen=None if setup.whole_file else MAX_PLAYED)
        self.lost = 0
        self.wanted = setup.traced  # whether `played` is kept
        self._delay_ms = setup.delay_ms

    def want(self, wanted: bool) -> None:
        """Start or stop keeping `played`. Any thread may."""
        self.wanted = wanted

    def report(self, report: Report) -> None:
        self.lost += len(self.reports) == MAX_REPORTS
        self.reports.append(report)

    def notify(self, text: str) -> None:
        self.report(Notice(text))

    def note(self, note: MidiNote, end_ms: float | None) -> None:
        assert note.on
        self.lost += len(self.played) == self.played.maxlen
        self.played.append(
            Played(
                note.number,
                note.source.channel,
                note.message[1],
                note.written.onset.beat if note.written else 0.0,
                note.start_ms + self._delay_ms,
                note.end.start_ms + self._delay_ms if note.end and end_ms is not None else end_ms,
                note.message[2],
                note.on.time_ms,
                end_ms,
                note.on.message[2],
            )
        )
