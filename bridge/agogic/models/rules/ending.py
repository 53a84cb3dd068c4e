"""The final ritardando, which slows as a runner stops (Friberg and Sundberg)."""

from math import log

from agogic.listening import ENSEMBLE
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Needs, Release
from agogic.models.parameters import Param
from agogic.models.rules.rule import K, Rule
from agogic.models.rules.sync import time_factor
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset

_MOST_ONSETS = 256


class FinalRitardando(Rule):
    """Slows into the last note, where it is known that the piece ends."""

    name = "final-ritardando"
    group = "Phrasing rules"
    needs = Needs(phrase=True)
    params = (
        K,
        Param("q", 3.0, 1, 5, "", "The curve: 3 is a runner stopping, 2 falls evenly in time"),
        Param("time", 0.0, 0, 20000, "ms", "How much of the music it covers; 0 is 1300 ms times k"),
    )

    def closing_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        last, following = onset.sheet.last, onset.next
        if not onset.sheet.complete or not last or not following:
            return 0.0
        if (last.beat - following.beat) * onset.ms_per_beat > _span_ms(settings):
            return 0.0
        return _longer_ms(onset.beat, following.beat, last, settings)

    def finish(self, release: Release, settings: Settings, scene: Scene) -> None:
        """The last note is held for at least 1.25 times the one before, if that is of its own order."""
        last = release.touch.note.onset
        event = ENSEMBLE.at(last)
        previous = event.previous if event else None
        if not event or not event.ms or not previous or not previous.ms:
            return
        before_ms = min(previous.rest_ms or previous.ms, 2 * event.ms)  # a closing stab stays short
        played_ms = before_ms + _longer_ms(
            last.beat - before_ms / last.ms_per_beat, last.beat, last, settings
        )
        if settings.k < 0:
            release.delay_ms += time_factor(last, scene) * event.ms * (played_ms / before_ms - 1)
        elif 1.25 * event.ms < played_ms:
            release.delay_ms += time_factor(last, scene) * (1.25 * played_ms - event.ms)


def _span_ms(settings: Settings) -> float:
    return float(settings.time or 1300 * abs(settings.k))


def _longer_ms(start_beat: float, end_beat: float, last: Onset, settings: Settings) -> float:
    first_beat = _first_beat(last, last.beat - _span_ms(settings) / last.ms_per_beat)
    start_beat = max(start_beat, first_beat)
    if end_beat < start_beat + SLACK_BEATS:
        return 0.0
    start, end = ((beat - first_beat) / (last.beat - first_beat) for beat in (start_beat, end_beat))
    slower = (_elapsed(end, settings) - _elapsed(start, settings)) / (end - start)
    return (end_beat - start_beat) * last.ms_per_beat * ((slower if settings.k > 0 else 1 / slower) - 1)


def _first_beat(last: Onset, latest_beat: float) -> float:
    """The span begins with a note or a rest, if one starts in the bar before `latest_beat`."""
    onset = last
    for _ in range(_MOST_ONSETS):
        if not onset.previous:
            break
        onset = onset.previous
        if onset.beat < latest_beat + SLACK_BEATS:
            event = ENSEMBLE.at(onset)
            rest_beat = onset.beat + (event.ms or 0.0) / onset.ms_per_beat if event else onset.beat
            beat = rest_beat if rest_beat < latest_beat + SLACK_BEATS else onset.beat
            return beat if latest_beat - beat <= onset.bar.length_beats else latest_beat
    return latest_beat


def _elapsed(share: float, settings: Settings) -> float:
    """The time taken to reach `share` of the span, as the tempo falls to 1 / (1 + 3k)."""
    q = settings.q
    fall = (1 + 3 * max(abs(settings.k), 1e-6)) ** -q - 1
    if q < 1.001:
        return float(log(1 + fall * share) / fall)
    return float(q * ((1 + fall * share) ** ((q - 1) / q) - 1) / ((q - 1) * fall))
