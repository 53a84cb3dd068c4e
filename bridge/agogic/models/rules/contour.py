"""Runs and leaps."""

from math import sqrt

from agogic.listening import Level, LineEvent, phrase_at
from agogic.listening.markers import markers_of
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Needs
from agogic.models.rules.rule import Gap, K, Timing, over
from agogic.music.scene import Scene, Settings

_LEAP = 3  # semitones, and more


class FasterUphill(Timing):
    """Hurries a little in rising runs."""

    name = "faster-uphill"
    group = "Timing rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (K,)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        in_run = _interval(event) > 0 and (_interval(event.before) > 0 or _interval(event.after) > 0)
        return float(-2 * settings.k * in_run)


def _interval(event: LineEvent | None) -> int:
    return (event and event.interval) or 0


class LeapDuration(Timing):
    """Springs up into a leap and dwells on top; takes time before a leap down."""

    name = "leap-duration"
    group = "Timing rules"
    needs = Needs(pitch=True, onsets_ahead=2)
    params = (K,)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        leaving, arriving = _leap_size(event, scene), _leap_size(event.before, scene)
        return float(settings.k * (4.2 * arriving - (4.2 if leaving > 0 else 2.4) * leaving))


def _leap_size(event: LineEvent | None, scene: Scene) -> float:
    """The root of the leap that leaves this note, with its sign; 0 if it does not count."""
    leap = _interval(event)
    target = event.after if event and abs(leap) >= _LEAP else None
    if not target or target.final or _starts_stated_phrase(target, scene):
        return 0.0
    sign = 1 if leap > 0 else -1
    if sign * _interval(target) <= -_LEAP and sign * _interval(target.after) >= _LEAP:
        return 0.0  # a zigzag is two voices in one line
    return sign * sqrt(abs(leap))


def _starts_stated_phrase(event: LineEvent, scene: Scene) -> bool:
    onset = event.onset
    if scene.settings_at("phrase", onset.beat).level == "auto" and not markers_of(onset.sheet).phrases.beats:
        return False
    phrase = phrase_at(onset, Level.GROUP, scene)
    return bool(phrase and abs(phrase.start_beat - onset.beat) < SLACK_BEATS)


class LeapArticulation(Gap):
    """Lifts before a leap, more before a wide one."""

    name = "leap-articulation"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (K,)

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        leap = abs(_interval(event))
        if leap < _LEAP or not over(ms, 100):
            return 0.0
        return float(settings.k * round(8 * min(leap, 9) * (0.25 + ms / 2000)))
