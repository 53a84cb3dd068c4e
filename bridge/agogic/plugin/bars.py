"""The song's bar lines, pieced together from a host that tells only of the bar that it is in."""

from collections.abc import Mapping
from math import floor, gcd

from agogic.music.metre import Metre, MetreMap

MAX_CHANGES = 256
_SLACK_BEATS = 0.002  # hosts round to ticks
_FINEST_BEATS = 1 / 16  # every bar line lies on this grid
_MOST_BARS_BACK = 1000


class HostBars:
    """Engine's thread."""

    def __init__(self, changes: Mapping[float, Metre]) -> None:
        self.changes = changes  # by beat; replaced, never altered
        self.metre = MetreMap.from_beats(changes.items())
        self._guessed = False  # `metre` holds a change that is not among them
        self._first_count = 1  # what a host that counts bars calls the first
        self._last = (0.0, 0)  # its beat and count

    def hear_start(self, beat: float, start_beat: float, metre: Metre) -> None:
        """At `beat` the song is in a bar of `metre` that began at `start_beat`."""
        start_beat = round(start_beat / _FINEST_BEATS) * _FINEST_BEATS
        if not self._agrees(beat, start_beat, metre):
            from_top = not self.changes and start_beat % metre.bar_beats == 0
            self._change(0.0 if from_top else start_beat, beat, metre)

    def hear_count(self, beat: float, count: int, metre: Metre, runs_on: bool) -> None:
        """The same from a host that numbers the bar, and does not say where it began."""
        (last_beat, last_count), self._last = self._last, (beat, count)
        passed = (at for at in self.changes if runs_on and last_beat < at + _SLACK_BEATS <= beat)
        if gone := [at for at in passed if self.changes[at] != metre]:  # edited away
            self._keep({at: old for at, old in self.changes.items() if at not in gone})
        if beat < min(metre.bar_beats, 1.0) - _SLACK_BEATS:
            self._first_count = count
            self.hear_start(beat, 0.0, metre)
        elif runs_on and count > last_count:
            self._guess({})
            start_beat = roundest_between(last_beat - _SLACK_BEATS, beat + _SLACK_BEATS)
            if not self._agrees(beat, start_beat, metre):
                found = self._changes_to(start_beat, count, metre, _SLACK_BEATS)
                self._change(found[0] if found else start_beat, beat, metre)
        elif all(self.metre.bar_at(beat + slack).metre != metre for slack in (-_SLACK_BEATS, _SLACK_BEATS)):
            self._guess({})
            if (bar := self.metre.bar_at(beat)).metre != metre:  # until the next bar line tells
                found = self._changes_to(beat, count, metre, metre.bar_beats - _SLACK_BEATS)
                self._guess({found[0] if found else bar.start_beat: metre})

    def _agrees(self, beat: float, start_beat: float, metre: Metre) -> bool:
        bar = self.metre.bar_at(max(beat - _SLACK_BEATS, start_beat))
        return bool(self.changes) and bar.metre == metre and abs(bar.start_beat - start_beat) < _SLACK_BEATS

    def _changes_to(self, beat: float, count: int, metre: Metre, most_into_beats: float) -> list[float]:
        """Where one more change, to `metre`, would put `beat` in the bar counted. The likeliest first."""
        known = MetreMap.from_beats((at, old) for at, old in self.changes.items() if at < beat)
        latest, has_pickup = known.first_bars[-1], known.first_bars[0].start_beat > 0
        bars = count - self._first_count - (latest.number - 1 + has_pickup)
        found = []
        for before in range(min(bars, _MOST_BARS_BACK) + 1):
            change_beat = latest.start_beat + before * latest.length_beats
            if -_SLACK_BEATS <= beat - change_beat - (bars - before) * metre.bar_beats <= most_into_beats:
                evenness = gcd(before, 16)  # phrases come in fours and eights
                found.append((-evenness, change_beat))
        return [change_beat for _, change_beat in sorted(found)]

    def _change(self, start_beat: float, beat: float, metre: Metre) -> None:
        kept = {at: old for at, old in self.changes.items() if not start_beat <= at <= beat}
        self._keep((kept if len(kept) < MAX_CHANGES else {}) | {start_beat: metre})

    def _keep(self, changes: Mapping[float, Metre]) -> None:
        self.changes, self.metre = changes, MetreMap.from_beats(changes.items())

    def _guess(self, guess: dict[float, Metre]) -> None:
        if guess or self._guessed:
            self.metre, self._guessed = MetreMap.from_beats({**self.changes, **guess}.items()), bool(guess)


def roundest_between(low: float, high: float) -> float:
    """The beat on the coarsest grid that has one in this span; failing all, its middle."""
    step = 1.0
    while step >= _FINEST_BEATS:
        if (beat := floor(high / step) * step) >= low:
            return beat
        step /= 2
    return (low + high) / 2
