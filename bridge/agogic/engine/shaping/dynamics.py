"""From the models' changes of level to a velocity that keeps the producer's mix."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

from agogic.engine.records import Plan
from agogic.models.base import Touch
from agogic.models.general import KNEE_VELOCITY, under_the_ceiling, velocity_after
from agogic.music.sheet import Note, Onset
from agogic.style.part_style import PartStyle

NEAR_SILENT = 5.0  # up to here a velocity may be a switch, or mean "slide, do not strike"
_FREE_FROM = 10.0  # from here it changes fully
_FULL_STEPS_FROM = 32.0  # a softer note takes a smaller share of a change in steps
_KNEE_SHARE = (KNEE_VELOCITY - 1) / 126  # of a range
_BARS = 2
_ALONE = 1.3  # one note by itself may stray so much further than a mean
_SOLO = 1.14  # and so may a player who has no band to stay level with
_FAR, _BAND_BUDGET, _SOLO_BUDGET = 3.0, 4.0, 20.0  # in units of the limit
_MOST_KEPT = 512


def changes(touch: Touch, meant: tuple[float, float], part_style: PartStyle) -> tuple[float, float, float]:
    """In steps of velocity: what the preset states outright, all that is added to that, and the rules' share.

    `meant` is the steps and dB that came from models which set the level.
    """
    amount, written = part_style.dynamics, touch.note.velocity
    base = written if touch.stated_velocity is None else touch.stated_velocity
    start = min(max(written + amount * (base - written), 1.0), 127.0)
    gain = amount * min(start / _FULL_STEPS_FROM, 1.0)
    steps, curve = touch.velocity - base, part_style.curve
    added = velocity_after(start + gain * steps, amount * touch.level_db, curve) - start
    meant_steps = meant[0] - (base - written)
    set_by = velocity_after(start + gain * meant_steps, amount * meant[1], curve) - start
    return start - written, added, added - set_by


@dataclass(slots=True)
class _Recent:
    """What the rules have added to one player, or one drum, in the last two bars."""

    notes: deque[tuple[float, float, float]] = field(default_factory=deque)  # beat, asked, heard
    asked: float = 0.0
    heard: float = 0.0  # near the top a rise is not heard, and so must not excuse a fall
    bar: int = 0
    raised_in_bar: float = 0.0  # beyond the limit

    def add(self, onset: Onset, asked: float, heard: float) -> None:
        notes, oldest_beat = self.notes, onset.beat - _BARS * onset.bar.length_beats + 1e-6
        while notes and (notes[0][0] < oldest_beat or notes[-1][0] > onset.beat or len(notes) > _MOST_KEPT):
            _, old_asked, old_heard = notes.popleft()
            self.asked -= old_asked
            self.heard -= old_heard
        if onset.bar.number != self.bar:
            self.bar, self.raised_in_bar = onset.bar.number, 0.0
        notes.append((onset.beat, asked, heard))
        self.asked += asked
        self.heard += heard

    def excess(self, stray: float) -> float:
        """How far the mean is past its limit."""
        count = len(self.notes)
        limit = stray * (_ALONE if count == 1 else 1.0)
        if self.heard < -limit * count:
            return self.heard / count + limit
        return max(self.asked / count - limit, 0.0)

    def overdrawn(self, steps: float, stray: float, budget: float) -> float:
        """What to take from a rise. A mean lags behind a run that climbs, so each bar has a budget too."""
        self.raised_in_bar += steps - stray
        over = min(max(self.raised_in_bar - budget, 0.0), max(steps - stray, 0.0))
        self.raised_in_bar -= over
        return over


class Dynamics:
    """Engine's thread."""

    def __init__(self) -> None:
        self._recent: dict[tuple[int, int], _Recent] = {}

    def velocities(self, chord: Sequence[tuple[Note, Plan]]) -> list[float]:
        recents = []
        for note, plan in chord:
            who = note.player, note.pitch if note.drum else -1
            recent = self._recent.get(who) or self._recent.setdefault(who, _Recent())
            recent.add(note.onset, plan.louder_by_rules, min(plan.louder_by_rules, 127 - plan.velocity))
            recents.append(recent)
        in_band = len(self._recent) > 1
        return [_limited(plan, recent, in_band) for (_, plan), recent in zip(chord, recents, strict=True)]


def _limited(plan: Plan, recent: _Recent, in_band: bool) -> float:
    start = plan.velocity
    if not plan.shares or not (part_style := plan.shares[-1].part_style).dynamics:
        return start + plan.louder
    change, stray = plan.louder, part_style.stray * (1.0 if in_band else _SOLO)
    if excess := recent.excess(stray):  # a note that is far on the other side already stays there
        change = min(max(change - excess, min(change, -_FAR * stray)), max(change, _FAR * stray))
    if stray < inf:
        budget = stray * (_BAND_BUDGET if in_band else _SOLO_BUDGET)
        change -= recent.overdrawn(plan.louder_by_rules + change - plan.louder, stray, budget)
    if start < _FREE_FROM:
        change *= max(start - NEAR_SILENT, 0.0) / (_FREE_FROM - NEAR_SILENT)
    low, high = part_style.velocities
    velocity = max(start + change, min(start, NEAR_SILENT + 1), low)
    knee = low + _KNEE_SHARE * (high - low)
    if velocity <= knee:
        return velocity
    return min(under_the_ceiling(velocity, start, knee, min(high + 0.49, 126.49)), high)
