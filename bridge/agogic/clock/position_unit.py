"""What a song position counts: sixteenths, as the standard says, or ticks, as Ardour 7.0 to 7.3 does.

One position cannot tell, since a locate may go anywhere. But Ardour names only whole beats, and after a
pause it names the place where its ticks ended, which as sixteenths would be six times as far into the song.
"""

from collections.abc import Callable

from agogic.midi import TICKS_PER_BEAT

SONG_POSITION_TICKS = {"sixteenths": 6, "ticks": 1}

_SIXTEENTHS, _TICKS = SONG_POSITION_TICKS.values()
_PAUSES = 2  # in a row; one could be a locate that fell just so
_LEAST_PLAYED_TICKS = 4 * TICKS_PER_BEAT
_PAUSE_SLACK_TICKS = 1.5 * TICKS_PER_BEAT  # it goes on from the next beat, and its clock runs ahead


class PositionUnit:
    """Engine's thread."""

    def __init__(self, stated_ticks: int | None, notify: Callable[[str], None]) -> None:
        """A unit that the user has stated stands. Without one, it is sixteenths until shown otherwise."""
        self._ticks, self._stated, self._notify = stated_ticks or _SIXTEENTHS, bool(stated_ticks), notify
        self._last = self._played_ticks = self._pauses = 0
        self._ruled_out = False

    def count_tick(self) -> None:
        self._played_ticks += 1

    def start(self) -> None:
        self._last = self._played_ticks = 0

    def tick_at(self, position: int) -> int:
        """Take a song position, and say which tick of the song it names."""
        if not self._ruled_out:
            self._weigh(position)
        self._last, self._played_ticks = position, 0
        return position * self._ticks

    def _weigh(self, position: int) -> None:
        if position % TICKS_PER_BEAT:
            self._ruled_out = True
            if self._ticks == _TICKS and self._stated:
                self._notify("this DAW's song position seems to count sixteenths: leave out --song-position")
            elif self._ticks == _TICKS:
                self._take(_SIXTEENTHS, "this DAW's song position counts sixteenths after all")
        elif self._played_ticks >= _LEAST_PLAYED_TICKS:
            paused = abs(position - self._last - self._played_ticks) <= _PAUSE_SLACK_TICKS
            self._pauses = self._pauses + 1 if paused else 0
            if self._pauses == _PAUSES and self._ticks != _TICKS and not self._stated:
                self._take(_TICKS, "this DAW's song position counts ticks: start with --song-position ticks")

    def _take(self, ticks: int, notice: str) -> None:
        self._ticks = ticks
        self._notify(notice)
