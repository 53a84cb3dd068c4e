"""Song position from MIDI clock. The count of ticks says where we are; the filter says exactly when."""

from collections.abc import Callable
from math import inf

from agogic import midi
from agogic.clock.history import History, Segment
from agogic.clock.position_unit import SONG_POSITION_TICKS, PositionUnit
from agogic.clock.tick_filter import TickFilter
from agogic.clock.timeline import Place, Timeline
from agogic.midi import TICKS_PER_BEAT

LOST, WILD = "clock lost", "clock wild"

_LOST_AFTER_MS = 400.0
_SHORTEST_TICK_MS = 2.5  # 1000 bpm
_LINE_TICKS = 12  # a line is corrected by its own ticks and by those of the next
_RESUME_BEATS = 1.1  # Ardour plays up to a beat before it says where it is
_ANNOUNCED_MS = 20.0  # from a song position to a Start that is meant as Continue
_LONGEST_BRIDGE_MS = 10_000.0


class MidiClock(Timeline):
    """Engine's thread."""

    def __init__(
        self, position_ticks: int | None = None, notify: Callable[[str], None] = lambda _: None
    ) -> None:
        """`position_ticks` is what a song position counts, if the user has said."""
        self._unit = PositionUnit(position_ticks, notify)
        self._filter = TickFilter(self.ms_per_beat / TICKS_PER_BEAT)
        self._history = History()
        self._running: bool | None = None  # None until the sender has said
        self._next_tick: int | None = 0  # the position that the next tick marks
        self._armed = False  # that tick begins a run
        self._open: list[Segment] = []  # the lines that ticks still correct
        self._line_ticks = 0
        self._left: tuple[float, Segment] | None = None  # when the last run ended, and its last line
        self._tick_ms = self._moved_ms = -inf
        self._ticks_missed = False

    def hear(self, time_ms: float, message: bytes) -> None:
        status = message[0]
        if status == midi.TICK:
            self._tick(time_ms)
        elif status == midi.STOP:
            self._stop(time_ms)
        elif status == midi.SONG_POSITION and len(message) == 3:
            before, self._next_tick = self._next_tick, self._unit.tick_at(message[1] | message[2] << 7)
            if before is None or abs(self._next_tick - before) > SONG_POSITION_TICKS["sixteenths"]:
                self._moved_ms = time_ms
            if self._running:
                self._arm(time_ms, self._filter.time_ms + self._filter.period_ms if self._open else time_ms)
        elif status == midi.START or (status == midi.CONTINUE and not self._running):
            self._running = True
            # Some hosts send Start for Continue, and it then comes straight after a new position.
            announced = self._moved_ms > max(time_ms - _ANNOUNCED_MS, self._tick_ms)
            if status == midi.START and not announced:
                self._next_tick = 0
                self._unit.start()
            self._arm(time_ms, time_ms)

    def expect_gap(self) -> None:
        """The port was passed over, so ticks may be missing before the next."""
        self._ticks_missed = True

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        return self._history.place_at(time_ms, now_ms)

    def state(self, now_ms: float) -> str:
        if self._running is False:
            return "stopped"
        if now_ms - self._tick_ms > _LOST_AFTER_MS:
            return LOST if self._running and not self._armed else "no clock"
        if not self._sane():
            return WILD
        return "MIDI clock" if self._running and self._next_tick is not None else "tempo only"

    def _sane(self) -> bool:
        return _SHORTEST_TICK_MS <= self._filter.period_ms <= _LOST_AFTER_MS

    def _stop(self, time_ms: float) -> None:
        if self._running:
            line = self._leave(time_ms)
            # Some hosts stop the clock at the end of a loop and play on. Once seen, that is expected.
            wrapped = self._history.wrapped(line, time_ms) if line else None
            if wrapped:
                wrapped.end_ms = time_ms + _RESUME_BEATS * wrapped.ms_per_beat
            self._history.add(min(wrapped.anchor_ms, time_ms) if wrapped else time_ms, wrapped)
        self._running, self._armed = False, False

    def _leave(self, time_ms: float) -> Segment | None:
        line = self._open[-1] if self._open else None
        if line:
            self._left, self._open = (time_ms, line), []
        return line

    def _arm(self, time_ms: float, expected_ms: float) -> None:
        """Until the tick that marks the new position has come, take it to come at `expected_ms`."""
        self._leave(time_ms)
        self._armed = True
        if self._next_tick is not None:
            beat = self._next_tick / TICKS_PER_BEAT
            self._history.add(time_ms, Segment(expected_ms, beat, self.ms_per_beat, time_ms + _LOST_AFTER_MS))

    def _tick(self, time_ms: float) -> None:
        self._bridge_gap(time_ms)
        self._tick_ms = time_ms
        self._filter.tick(time_ms)
        if self._sane() and self._filter.fitted > 1:
            self.ms_per_beat = self._filter.period_ms * TICKS_PER_BEAT
        if self._running and self._next_tick is not None:
            self._draw(time_ms, self._next_tick / TICKS_PER_BEAT)
            self._next_tick += 1
            self._unit.count_tick()
        self._armed = False

    def _bridge_gap(self, time_ms: float) -> None:
        """After silence, a tick in the old phase shows that the sender ran on. Others could be anywhere."""
        ticks, lost = self._filter, time_ms - self._tick_ms > _LOST_AFTER_MS
        missed, self._ticks_missed = self._ticks_missed, False
        if not (lost or missed or self._armed):
            return
        gap_ms = time_ms - ticks.time_ms
        count = round(gap_ms / ticks.period_ms) if self._sane() and ticks.fitted > 1 else 0
        slack_ms = min(ticks.tolerance_ms * (1 + count / TICKS_PER_BEAT), ticks.period_ms / 4)
        if count and gap_ms < _LONGEST_BRIDGE_MS and abs(gap_ms - count * ticks.period_ms) < slack_ms:
            ticks.skip(count - 1)
            if self._open and self._next_tick is not None:
                self._next_tick += count - 1
        elif lost or self._armed:
            ticks.restart()
            if self._running and not self._armed:
                self._next_tick, self._open = None, []

    def _draw(self, time_ms: float, beat: float) -> None:
        ticks = self._filter
        if not self._sane():
            self._history.add(time_ms, None)
            self._open = []
            return
        line = Segment(ticks.time_ms, beat, self.ms_per_beat, time_ms + _LOST_AFTER_MS)
        self._line_ticks += 1
        if self._armed:
            self._begin(self._run_start_ms(line), line, [])
        elif ticks.refitted or not self._open:
            self._begin(ticks.time_ms - max(ticks.refitted - 1, 0) * ticks.period_ms, line, [])
        elif self._line_ticks >= _LINE_TICKS:
            self._begin(ticks.time_ms, line, self._open[-1:])
        for each in self._open:
            each.anchor_ms, each.beat, each.ms_per_beat = line.anchor_ms, beat, line.ms_per_beat
            each.end_ms = line.end_ms

    def _begin(self, start_ms: float, line: Segment, still_open: list[Segment]) -> None:
        self._history.add(start_ms, line)
        self._open, self._line_ticks = [*still_open, line], 0

    def _run_start_ms(self, line: Segment) -> float:
        """A run reaches back over the notes that came before it was announced, but not into the last run."""
        half_tick_ms = self._filter.period_ms / 2
        start_ms = max(line.ms_at(0) - half_tick_ms, line.anchor_ms - _RESUME_BEATS * line.ms_per_beat)
        if self._left is None:
            return start_ms
        left_ms, old = self._left
        self._history.note_jump(left_ms, old, line, overruns=True)
        return max(start_ms, left_ms)
