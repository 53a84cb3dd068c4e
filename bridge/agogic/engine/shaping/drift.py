"""How far the whole ensemble is from the host's grid, and how it gets back.

Time that a rule takes is paid back within two bars. So the drift depends on those two bars alone,
and a start from the middle soon agrees with a start from the top.
"""

from collections import deque
from math import exp, inf, tanh
from typing import NamedTuple

from agogic.engine.engine_time import EngineTime
from agogic.music.sheet import Onset

KNEE = 0.8  # drift is exact up to this share of its limit, and compressed smoothly from there
_PAYBACK_BARS = 2
_RECOUNT_BEATS = 256.0
_PUSH_MS = 400.0  # how sluggishly the players follow a hand
_UNLIMITED_HOLD_MS = 600.0  # how far the hand holds back where there is no late limit
_SHOWN_MS = 1000.0
_SQUEEZED_BELOW = 0.8
_EXACT = 0.4  # the rules' rubato is exact up to this share of a limit


class _Push(NamedTuple):
    goal_ms: float
    from_ms: float
    since_ms: float


def _compressed(share: float) -> float:
    """From the knee on, a share of the limit nears 1 and never reaches it."""
    return KNEE + (1 - KNEE) * tanh((share - KNEE) / (1 - KNEE))


class _Debt:
    """The time still owed for recent stretches. One of age `a`, from 0 to 1, counts (1 − a)(1 − 3a).

    That has a mean of 0, so steady stretching leaves no lag. And it is a polynomial, so three running sums
    stand for any number of stretches.
    """

    def __init__(self) -> None:
        self._stretches: deque[tuple[float, float]] = deque()  # beat, ms
        self._now = 0.0
        self._sums = (0.0, 0.0, 0.0)  # of ms, times the beat to the power 0, 1 and 2

    def after(self, beats: float, stretch_ms: float, span_beats: float) -> float:
        stretches, now = self._stretches, self._now + beats
        if now > _RECOUNT_BEATS:  # before rounding errors can grow
            stretches = self._stretches = deque((then - now, ms) for then, ms in stretches)
            now = 0.0
            zeroth, first, second = (sum(ms * then**power for then, ms in stretches) for power in range(3))
        else:
            zeroth, first, second = self._sums
        if stretch_ms:
            stretches.append((now, stretch_ms))
            zeroth, first, second = (
                zeroth + stretch_ms,
                first + stretch_ms * now,
                second + stretch_ms * now * now,
            )
        while stretches and now - stretches[0][0] >= span_beats:
            then, ms = stretches.popleft()
            zeroth, first, second = zeroth - ms, first - ms * then, second - ms * then * then
        self._now, self._sums = now, (zeroth, first, second)
        if not stretches:
            return 0.0
        aged, aged_twice = now * zeroth - first, now * now * zeroth - 2 * now * first + second
        return zeroth - 4 * aged / span_beats + 3 * aged_twice / span_beats**2


class _LimitFit:
    """Makes the rules' rubato smaller as a whole where it is too large, so that it keeps its shape.

    A limiter would hold it flat at the limit, and then let it snap back.
    """

    def __init__(self) -> None:
        self._peaks: deque[tuple[float, float]] = deque()  # age at which each came, and its size, falling
        self._now = 0.0

    def fitted_ms(self, passed: float, wanted_ms: float, early_ms: float, late_ms: float) -> float:
        """`passed` counts in spans of two bars."""
        peaks, size_ms = self._peaks, abs(wanted_ms)
        self._now += passed
        while peaks and self._now - peaks[0][0] >= 1:
            peaks.popleft()
        while peaks and peaks[-1][1] <= size_ms:
            peaks.pop()
        peaks.append((self._now, size_ms))
        limit_ms = late_ms if wanted_ms > 0 else early_ms
        if limit_ms == inf or not size_ms:
            return wanted_ms
        if not limit_ms:
            return 0.0
        if peaks[0][1] / limit_ms <= _EXACT:  # even the largest, at its full size
            return wanted_ms
        peak = max(ms * (1 - (self._now - then) ** 2) for then, ms in peaks) / limit_ms
        if peak <= _EXACT:
            return wanted_ms
        over = (peak - _EXACT) / (1 - _EXACT)
        return wanted_ms * (_EXACT + (1 - _EXACT) * over / (1 + over)) / peak


class Drift:
    """Engine's thread."""

    def __init__(self, time: EngineTime, late_ms: float) -> None:
        self.late_ms = late_ms
        self._time = time
        self.behind_ms = 0.0  # not to be paid back
        self._latest = (-inf, 0.0)  # the last offset given, and for when
        self._squeezed_ms = -inf
        self._debt, self._fit = _Debt(), _LimitFit()
        self._before = self._last = (-inf, 0.0, 0.0)  # an onset's time, what is owed, and `behind_ms`
        self._payback_ms = 1.0
        self._push = _Push(0.0, 0.0, -inf)

    @property
    def early_ms(self) -> float:
        return self._time.early_drift_ms

    def fall_behind(self, by_ms: float) -> None:
        self.behind_ms += by_ms

    def forget_behind(self) -> float:
        """How far behind it was."""
        behind_ms, self.behind_ms = self.behind_ms, 0.0
        return behind_ms

    def step(self, onset: Onset, beats: float, stretch_ms: float, allowed: float = 1.0) -> None:
        """Go on by `beats` to `onset`, which comes `stretch_ms` later for it. `allowed` scales the limits."""
        span_beats = _PAYBACK_BARS * onset.bar.length_beats
        self._payback_ms = span_beats * onset.ms_per_beat
        wanted_ms = self._debt.after(beats, stretch_ms, span_beats)
        late_ms = inf if self.late_ms == inf else allowed * self.late_ms
        owed_ms = self._fit.fitted_ms(beats / span_beats, wanted_ms, allowed * self.early_ms, late_ms)
        if abs(owed_ms) < _SQUEEZED_BELOW * abs(wanted_ms) and wanted_ms > 0:
            self.squeeze(onset.time_ms)
        self._before, self._last = self._last, (onset.time_ms, owed_ms, self.behind_ms)

    def push(self, share: float, time_ms: float) -> None:
        """Lean ahead, or below 0 behind, by a share of the room that there is."""
        late_ms = _UNLIMITED_HOLD_MS if self.late_ms == inf else self.late_ms
        goal_ms = -share * KNEE * (self.early_ms if share > 0 else late_ms)
        if goal_ms != self._push.goal_ms:
            self._push = _Push(goal_ms, self.pushed_ms(time_ms), time_ms)

    def pushed_ms(self, time_ms: float) -> float:
        goal_ms, from_ms, since_ms = self._push
        if goal_ms == from_ms:
            return goal_ms
        left_ms = (from_ms - goal_ms) * exp(min(since_ms - time_ms, 0.0) / _PUSH_MS)
        return goal_ms + left_ms if abs(left_ms) > 0.01 else goal_ms

    def offset_ms(self, time_ms: float, curve_ms: float) -> float:
        """The drift at a written time, together with a tempo curve's, inside the limits."""
        last_ms, owed_ms, behind_ms = self._last
        if time_ms >= last_ms:
            faded = (time_ms - last_ms) / self._payback_ms
            raw_ms = behind_ms + owed_ms * (1 - faded) if faded < 1 else behind_ms
        else:
            before_ms, was_owed_ms, was_behind_ms = self._before
            back = min((last_ms - time_ms) / (last_ms - before_ms), 1.0)
            raw_ms = (owed_ms + behind_ms) * (1 - back) + (was_owed_ms + was_behind_ms) * back
        raw_ms += curve_ms + self.pushed_ms(time_ms)
        if not -KNEE * self.early_ms - 1e-6 < raw_ms < KNEE * self.late_ms + 1e-6:
            self.squeeze(time_ms)
            limit_ms = self.late_ms if raw_ms > 0 else -self.early_ms
            raw_ms = limit_ms * _compressed(raw_ms / limit_ms) if limit_ms else 0.0
        self._latest = time_ms, raw_ms
        return raw_ms

    def shown_ms(self, time_ms: float) -> float:
        """For the status: the last offset given, or in a pause the hand's alone."""
        return self._latest[1] if time_ms < self._latest[0] + _SHOWN_MS else self.pushed_ms(time_ms)

    def squeeze(self, time_ms: float) -> None:
        self._squeezed_ms = time_ms

    def squeezed(self, time_ms: float) -> bool:
        return time_ms < self._squeezed_ms + _SHOWN_MS
