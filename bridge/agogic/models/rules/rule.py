"""What the rules have in common: a weight, and three things to change.

A rule sees the lengths as written, never as another rule left them, so the rules simply add up.
"""

from collections.abc import Sequence

from agogic.listening import OWN, Line, LineEvent
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Model, Release, Touch
from agogic.models.parameters import Param
from agogic.models.rules.sync import leading_line, time_factor
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset

AMP = Param("amp", 1.0, -8, 8, "", "A factor on its changes of level")
DUR = Param("dur", 1.0, -8, 8, "", "A factor on its changes of timing")
DUROFF = Param("duroff", 1.0, -8, 8, "", "A factor on its gaps")
K = Param("k", 0.0, -5, 5, "", "Weight: 1 is the normal amount, 0 is off, below 0 reverses it")
POSITIVE_K = Param("k", 0.0, 0, 5, "", "Weight: 1 is the normal amount, 0 is off")

_DRIFT = 1.004  # a live tempo is a little off, and must not tip a length over a round threshold


def under(length_ms: float, limit_ms: float) -> bool:
    return length_ms * _DRIFT < limit_ms


def over(length_ms: float, limit_ms: float) -> bool:
    return length_ms > limit_ms * _DRIFT


def is_long_past(onset: Onset) -> bool:
    """Whether the next onset is so far off that a start from the middle would not have heard this one."""
    return onset.next is not None and onset.next.beat - onset.beat > onset.bar.length_beats + SLACK_BEATS


class Rule(Model):
    def active(self, settings: Settings) -> bool:
        return bool(settings.k)


class Stress(Rule):
    """Changes how loud each note is, by its place in its own voice."""

    def level_db(self, event: LineEvent, settings: Settings, scene: Scene) -> float:
        raise NotImplementedError

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        for touch in touches:
            touch.level_db += self.level_db(OWN.event(touch.note), settings, scene)


class Gap(Rule):
    """Changes the silence after each note, by its place in its own voice."""

    articulates = True

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        """`ms` is the event's length. Below 0 is an overlap."""
        raise NotImplementedError

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        event = OWN.event(release.touch.note)
        if event.ms:
            widen_gap(release, event.ms, self.gap_ms(event, event.ms, settings, scene))


def widen_gap(release: Release, event_ms: float, gap_ms: float) -> None:
    """The rules expect a note to fill its length. One that is written detached gives only its share."""
    note = release.touch.note
    if gap_ms and note.length_beats:
        release.delay_ms -= gap_ms * min(note.length_beats * note.onset.ms_per_beat / event_ms, 1.0)


class Timing(Rule):
    """Changes the lengths in the line that leads all voices, and so moves everything that follows."""

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        """For the note, whose length is `ms`, and the rest after it together."""
        raise NotImplementedError

    def leader(self, onset: Onset, line: Line) -> LineEvent | None:
        """The note whose length ends as the next onset begins."""
        return line.at(onset)

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        if is_long_past(onset):
            return 0.0
        line = leading_line(onset, scene)
        event = self.leader(onset, line)
        return self.longer_ms(event, event.ms, settings, scene) if event and event.ms else 0.0

    def finish(self, release: Release, settings: Settings, scene: Scene) -> None:
        """Nothing follows the piece's last notes, so they themselves are held longer."""
        onset = release.touch.note.onset
        release.delay_ms += time_factor(onset, scene) * self.stretch_ms(onset, settings, scene)
