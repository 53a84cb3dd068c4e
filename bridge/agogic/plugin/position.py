"""Song position from a plug-in host's transport, with each host's habits allowed for."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

from agogic.clock.history import History, Segment
from agogic.clock.timeline import Place, Timeline
from agogic.music.metre import Metre
from agogic.plugin.bars import HostBars, roundest_between
from agogic.plugin.tempos import HostTempos, TempoStep

_PLAYING, _LOOPING = 1 << 1, 1 << 2
_HAS_BEAT, _HAS_TEMPO, _HAS_BAR, _HAS_LOOP, _HAS_METRE = (1 << bit for bit in range(9, 14))

# These state the position of the plug-in's output, not of its input, and four times the bar's number
# in place of its first beat.
_ARDOUR_FAMILY = ("ardour", "mixbus", "livetrax")

_ROUNDING_BEATS = 1.5 / 1920  # within this, a line that runs on is truer than the host's ticks
_JUMP_BEATS = 0.1
_LAST_BEAT = 1e7
_UNITS = (1, 2, 4, 8, 16, 32, 64)


class RawTransport(NamedTuple):
    beat: float
    bar_beat: float
    loop_start_beat: float
    loop_end_beat: float
    bpm: float
    metre_count: int
    metre_unit: int
    flags: int

    def has(self, flags: int) -> bool:
        return self.flags & flags == flags

    def is_placed(self) -> bool:
        return self.has(_HAS_BEAT | _HAS_TEMPO) and abs(self.beat) < _LAST_BEAT and 5 <= self.bpm <= 4000

    def metre(self) -> Metre | None:
        sane = self.has(_HAS_METRE) and 1 <= self.metre_count <= 256 and self.metre_unit in _UNITS
        return Metre(self.metre_count, self.metre_unit) if sane else None

    def loop(self) -> tuple[float, float] | None:
        """Its first beat and its end, if the song is heading for that."""
        sane = -_LAST_BEAT < self.loop_start_beat < self.loop_end_beat - _JUMP_BEATS < _LAST_BEAT
        loops = self.has(_LOOPING | _HAS_LOOP) and sane and self.beat < self.loop_end_beat + _ROUNDING_BEATS
        return (self.loop_start_beat, self.loop_end_beat) if loops else None


class SongChanges(NamedTuple):
    """By beat."""

    metres: Mapping[float, Metre] = {}
    tempos: Mapping[float, TempoStep] = {}


class HostPosition(Timeline):
    """Engine's thread, but any may read `learned`.

    A host tells of a change of metre or tempo only after the notes on it, so changes are learned for the next
    pass. A bounce teaches nothing, or it would differ from the one after it.
    """

    def __init__(self, host: str, learned: SongChanges) -> None:
        self.learned = learned
        self._like_ardour = any(name in host.lower() for name in _ARDOUR_FAMILY)
        self._history = History()
        self._line: Segment | None = None  # through what the host last stated
        self._stated_ms = -inf  # when the notes that it last spoke of came in
        self._loop: tuple[float, float] | None = None
        self._foreseen: list[Segment] = []  # the line after the next step of tempo, and after the loop's end
        self._step_beat = inf  # of that step
        self.restart(-inf, is_bounce=False)

    def restart(self, time_ms: float, is_bounce: bool) -> None:
        self._history.add(time_ms, None)
        self._stop(time_ms)
        self._is_bounce = self._begins_bounce = is_bounce
        self._bars, self._tempos = HostBars(self.learned.metres), HostTempos(self.learned.tempos)

    def update(self, time_ms: float, transport: RawTransport, latency_ms: float) -> None:
        """Take what the host states for a block that begins at `time_ms`."""
        if self._begins_bounce:  # some hosts render without ever starting their transport
            self._begins_bounce = False
            pace = 60_000 / transport.bpm if transport.is_placed() else self.ms_per_beat
            self._history.add(time_ms, Segment(time_ms, 0.0, pace))
        if not transport.is_placed():
            self._stop(time_ms)
            return
        stated_ms = time_ms - latency_ms * self._like_ardour
        self.ms_per_beat = 60_000 / transport.bpm
        runs_on = False
        if transport.has(_PLAYING):
            runs_on = self._follow(
                time_ms, Segment(stated_ms, transport.beat, self.ms_per_beat), transport.loop()
            )
        else:
            self._stop(time_ms)
        self._stated_ms = stated_ms
        self._hear_metre(transport, runs_on)
        if not self._is_bounce:
            self.learned = SongChanges(self._bars.changes, self._tempos.steps)

    @property
    def running(self) -> bool:
        return self._line is not None

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        return self._history.place_at(time_ms, now_ms)

    def state(self, now_ms: float) -> str:
        return "host" if self._line else "host stopped"

    def _stop(self, time_ms: float) -> None:
        if self._line:
            self._history.add(time_ms, None)
        self._line, self._foreseen = None, []

    def _follow(self, time_ms: float, new: Segment, loop: tuple[float, float] | None) -> bool:
        """Whether the song has run on, with no jump."""
        old, start_ms, beat = self._line, time_ms, new.beat
        error = abs(old.beat_at(new.anchor_ms) - new.beat) if old else inf
        steady = old is not None and error < _ROUNDING_BEATS and old.ms_per_beat == new.ms_per_beat
        if steady and loop == self._loop and new.beat < self._step_beat + _ROUNDING_BEATS:
            return True
        runs_on = error < _JUMP_BEATS * max(1.0, (new.anchor_ms - self._stated_ms) / 100)
        if old and runs_on:
            new = old if steady else self._after_step(old, new)
            start_ms = max(new.anchor_ms, self._stated_ms)
            step = TempoStep(old.ms_per_beat, new.ms_per_beat)
            span = old.beat_at(self._stated_ms) - _ROUNDING_BEATS, max(beat, new.beat)
            self._tempos.passed(*span, new.beat, step)
        else:
            for line in self._foreseen:
                if abs(line.beat_at(new.anchor_ms) - new.beat) < _JUMP_BEATS:
                    start_ms = min(line.anchor_ms, time_ms)
        self._line, self._loop = new, loop
        self._history.add(start_ms, new)
        self._foresee(new, max(beat, new.beat))
        return runs_on

    def _after_step(self, old: Segment, new: Segment) -> Segment:
        """`new`, from where the tempo changed since the host last spoke."""
        faster = 1 / new.ms_per_beat - 1 / old.ms_per_beat
        if not faster:
            return new
        crossing_ms = new.anchor_ms - (new.beat - old.beat_at(new.anchor_ms)) / faster
        doubt_ms = _ROUNDING_BEATS / abs(faster)
        first_ms, last_ms = (
            max(crossing_ms - doubt_ms, self._stated_ms),
            min(crossing_ms + doubt_ms, new.anchor_ms),
        )
        if first_ms > last_ms + _ROUNDING_BEATS * old.ms_per_beat:
            return new
        beat = roundest_between(
            old.beat_at(first_ms) - _ROUNDING_BEATS, old.beat_at(last_ms) + _ROUNDING_BEATS
        )
        return Segment(new.ms_at(beat), beat, new.ms_per_beat)

    def _foresee(self, line: Segment, beat: float) -> None:
        """The notes get there before the host says so: by part of a block, or in Ardour by our latency."""
        first_beat, end_beat = self._loop or (0.0, inf)
        self._step_beat, self._foreseen = self._tempos.next_after(beat), []
        step = self._tempos.steps.get(self._step_beat)
        if step and self._step_beat < end_beat and step.before == line.ms_per_beat:
            line = Segment(line.ms_at(self._step_beat), self._step_beat, step.after)
            self._foreseen.append(line)
        if self._loop:
            pace = self._tempos.pace_at(first_beat, line.ms_per_beat)
            self._foreseen.append(Segment(line.ms_at(end_beat), first_beat, pace))
        for later in self._foreseen:
            self._history.add(later.anchor_ms, later)

    def _hear_metre(self, transport: RawTransport, runs_on: bool) -> None:
        metre, beat = transport.metre(), transport.beat
        if not metre or beat < 0:
            return
        has_bar = transport.has(_HAS_BAR) and abs(transport.bar_beat) < _LAST_BEAT
        if has_bar and self._like_ardour:
            self._bars.hear_count(beat, round(transport.bar_beat / 4), metre, runs_on)
        elif has_bar and -_JUMP_BEATS < beat - transport.bar_beat < metre.bar_beats + _JUMP_BEATS:
            self._bars.hear_start(beat, max(transport.bar_beat, 0.0), metre)
        else:
            self._bars.hear_start(beat, self._bars.metre.bar_at(beat).start_beat, metre)
        self.metre = self._bars.metre
