"""Breaths at the ends of groups and phrases."""

from typing import ClassVar

from agogic.listening import TUNE, Level, Line, LineEvent, comma_after, phrase_at
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Needs, Release
from agogic.models.parameters import Param
from agogic.models.rules.rule import DUR, DUROFF, K, Timing, widen_gap
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset


class _Breath(Timing):
    """Acts on the tune: all voices wait for its next note, and what was struck with it lifts with it."""

    articulates = True
    group = "Phrasing rules"

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        raise NotImplementedError

    def leader(self, onset: Onset, line: Line) -> LineEvent | None:
        if not onset.next:
            return TUNE.at(onset)
        following = TUNE.at(onset.next)
        return following.previous if following else None

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        note = release.touch.note
        event = TUNE.at(note.onset) if settings.duroff else None
        if event and event.ms and abs((event.note.length_beats or 0.0) - (note.length_beats or 0.0)) < 0.1:
            widen_gap(release, event.ms, settings.duroff * self.gap_ms(event, event.ms, settings, scene))


class Punctuation(_Breath):
    """Finds the small groups in the tune, and sets a comma after each."""

    name = "punctuation"
    needs = Needs(pitch=True, onsets_ahead=3)
    params: ClassVar[tuple[Param, ...]] = (K, DUR, DUROFF)

    def has_comma(self, event: LineEvent, settings: Settings, scene: Scene) -> bool:
        return comma_after(event.onset, scene)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(0.45 * settings.dur * self.gap_ms(event, ms, settings, scene))

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        if event.interval is None or not self.has_comma(event, settings, scene):
            return 0.0
        return float(settings.k * min(max(20 + (ms - 160) / 12, 20), 60))


class PhraseArticulation(_Breath):
    """Breathes after a subphrase, and also waits after a phrase."""

    name = "phrase-articulation"
    needs = Needs(position=True, pitch=True, phrase=True)
    params = (K, DUR, DUROFF)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        longer_ms = 80 if event.final else 40 * _ends(event, ms, Level.PHRASE, scene)
        return float(settings.k * settings.dur * longer_ms)

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return 0.0 if event.final else float(80 * settings.k * _ends(event, ms, Level.SUBPHRASE, scene))


def _ends(event: LineEvent, ms: float, level: Level, scene: Scene) -> bool:
    """Whether this is the last note of a phrase, and not its first as well."""
    onset = event.onset
    phrase = phrase_at(onset, level, scene)
    next_beat = onset.beat + (ms + event.rest_ms) / onset.ms_per_beat
    return bool(phrase and onset.beat > phrase.start_beat and next_beat > phrase.end_beat - SLACK_BEATS)
