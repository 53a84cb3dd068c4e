"""The timeline in lead: we make the clock, and so know exactly where the song is."""

from collections import deque
from math import floor, inf

from agogic import midi
from agogic.clock.history import History, Segment
from agogic.clock.timeline import Place, Timeline
from agogic.engine.commands import Transport
from agogic.engine.shaping.conducted_tempo import ConductedTempo
from agogic.music.metre import MetreMap
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT
from agogic.style.style import Style

CLOCK_TAG = -1  # marks the clock and transport that we conduct, among all that the engine sends

_TICKS_PER_SIXTEENTH = 6
_LAST_SIXTEENTH = 0x3FFF  # that a song position pointer can name
_START_MS = 10.0  # for a follower to get ready before the first tick
_TAPS, _SHORTEST_TAP_MS, _LONGEST_TAP_MS = 5, 150.0, 3000.0
_MOST_STRETCHES = 1024


class Conductor(Timeline):
    """Engine's thread."""

    def __init__(self) -> None:
        self.running = False
        self._tempo, self._history = ConductedTempo(), History()
        self._tick, self._tick_ms = 0, inf  # the next one
        self._scale = 1.0
        self._tapped_ms: float | None = None
        self._taps: deque[float] = deque(maxlen=_TAPS)
        self._stretches: deque[tuple[float, float, float]] = deque(maxlen=_MOST_STRETCHES)

    @property
    def next_ms(self) -> float:
        return self._tick_ms

    def place_at(self, time_ms: float, now_ms: float) -> Place | None:
        place = self._history.place_at(time_ms, now_ms)
        return place and (Place(place.beat, self.ms_per_beat) if self._stretches else place)

    def state(self, now_ms: float) -> str:
        return "conducting" if self.running else "stopped"

    def transport(self, command: Transport, metre: MetreMap, time_ms: float) -> list[bytes]:
        """Start, stop or locate at `time_ms`, and return what tells the followers."""
        running = self.running if command.running is None else command.running
        if command.bar is None and running == self.running:
            return []
        messages = [bytes((midi.STOP,))] if self.running else []
        sixteenth = self._tick // _TICKS_PER_SIXTEENTH
        if command.bar is not None:
            bar = metre.bar(floor(command.bar))
            sixteenth = round(4 * (bar.start_beat + command.bar % 1 * bar.length_beats))
        sixteenth = min(max(sixteenth, 0), _LAST_SIXTEENTH)
        if command.bar is not None or (running and sixteenth):
            messages.append(bytes((midi.SONG_POSITION, sixteenth & 0x7F, sixteenth >> 7)))
        if running:
            messages.append(bytes((midi.CONTINUE if sixteenth else midi.START,)))
        self.running, self._tick = running, sixteenth * _TICKS_PER_SIXTEENTH
        self._tick_ms = time_ms + _START_MS if running else inf
        self._history.add(time_ms, None)
        self._stretches.clear()
        self._tempo.rest()
        return messages

    def tap(self, time_ms: float) -> None:
        if self._taps and not _SHORTEST_TAP_MS <= time_ms - self._taps[-1] <= _LONGEST_TAP_MS:
            self._taps.clear()
        self._taps.append(time_ms)
        if len(self._taps) > 1:
            self._tapped_ms = self.ms_per_beat = (time_ms - self._taps[0]) / (len(self._taps) - 1)

    def ticks(self, until_ms: float, style: Style, metre: MetreMap) -> list[float]:
        """The times of the ticks up to `until_ms` that have not been given yet."""
        times_ms = []
        while self._tick_ms <= until_ms and self.running:
            start, end = self._tick / midi.TICKS_PER_BEAT, (self._tick + 1) / midi.TICKS_PER_BEAT
            span_ms = self._span_ms(style, metre, start, end)
            self.ms_per_beat = span_ms * midi.TICKS_PER_BEAT
            for first, last, stretch_ms in self._stretches:
                span_ms += stretch_ms * max(min(last, end) - max(first, start), 0.0) / (last - first)
            span_ms = max(span_ms, self.ms_per_beat / midi.TICKS_PER_BEAT / 4)
            self._history.add(self._tick_ms, Segment(self._tick_ms, start, span_ms * midi.TICKS_PER_BEAT))
            times_ms.append(self._tick_ms)
            self._tick, self._tick_ms = self._tick + 1, self._tick_ms + span_ms
        return times_ms

    def can_stretch(self, start_beat: float) -> bool:
        """Whether the time from this beat on is still ours to shape."""
        planned = self._stretches[-1][1] if self._stretches else 0.0
        return self.running and start_beat >= max(self._tick / midi.TICKS_PER_BEAT, planned)

    def stretch(self, start_beat: float, end_beat: float, stretch_ms: float) -> None:
        self._stretches.append((start_beat, end_beat, stretch_ms))

    def absorbs(self, start_beat: float, end_beat: float, stretch_ms: float) -> bool:
        while self._stretches and self._stretches[0][1] < end_beat:
            self._stretches.popleft()
        return bool(self._stretches) and self._stretches[0][1] == end_beat

    def _span_ms(self, style: Style, metre: MetreMap, start: float, end: float) -> float:
        """A tapped tempo scales the curve, so that it is heard even where the preset states its own."""
        span_ms = self._tempo.span_ms(style, metre, start, end, DEFAULT_MS_PER_BEAT)
        if self._tapped_ms:
            self._scale, self._tapped_ms = self._tapped_ms * (end - start) / span_ms, None
        return span_ms * self._scale
