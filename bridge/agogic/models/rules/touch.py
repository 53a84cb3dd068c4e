"""Legato, staccato and repeated notes, after Bresin's measurements of pianists."""

from agogic.listening import LineEvent
from agogic.models.base import Needs
from agogic.models.parameters import Param, choice
from agogic.models.rules.contrast import ends_slur
from agogic.models.rules.rule import POSITIVE_K, Gap, K, over
from agogic.music.scene import Scene, Settings

_NOTES = choice("notes", ("all", "marked"), "Every note that is not marked otherwise, or only marked ones")
_TEMPO_FACTORS = {"andante": 1.0, "allegro": 1.15, "presto": 1.3}
_REPETITION_STYLES = {"hard": 0.1, "light": 0.5, "bright": 1.0, "passionate": 2.0, "soft": 4.0, "dark": 5.0}
_FLATTEST_K = 0.1  # the fitted lines do not reach 0, so below this they are faded out
_LEAST_REPETITION_MS = 20.0


def _applies(mark: str, slur: Settings, settings: Settings) -> bool:
    return bool(slur.mark == mark or (slur.mark == "none" and settings.notes == "all"))


class ScoreLegato(Gap):
    """Overlaps each note with the next: k of 0.1 is flat, 1 natural, 5 passionate."""

    name = "score-legato"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (POSITIVE_K, _NOTES, Param("lift", 0.0, 0, 5, "", "The gap after a slur, in units of 60 ms"))

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        slur, k = scene.settings_at("slur", event.onset.beat), settings.k
        if not _applies("legato", slur, settings) or event.interval is None:
            return 0.0
        if slur.mark == "legato" and ends_slur(event, slur):
            return float(60 * settings.lift)
        if event.interval == 0:
            return 0.0
        share, fall = (
            (0.11315 + 0.058533 * k, 66 + 43 * k) if k <= 1 else (0.16063 + 0.01105 * k, 110 - k / 2)
        )
        ms = min(ms, 1e6 * share / (2 * fall))  # longer notes keep the parabola's peak
        return float(-ms * (share - fall * ms / 1e6) * min(k / _FLATTEST_K, 1.0))


class ScoreStaccato(Gap):
    """Shortens notes: k of 0.1 is half detached, 1 natural, 5 staccatissimo."""

    name = "score-staccato"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (POSITIVE_K, _NOTES, choice("tempo", tuple(_TEMPO_FACTORS), "Quicker music is crisper"))

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        if not _applies("staccato", scene.settings_at("slur", event.onset.beat), settings):
            return 0.0
        k = settings.k
        share = 0.3111 + 0.6889 * k if k <= 1 else 0.9675 + 0.0325 * k
        return float(0.665 * ms * share * _TEMPO_FACTORS[settings.tempo] * min(k / _FLATTEST_K, 1.0))


class RepetitionArticulation(Gap):
    """Lifts before a repeated note."""

    name = "repetition-articulation"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (
        POSITIVE_K,
        choice("style", ("constant", *_REPETITION_STYLES), "constant is 35 ms; the others follow the length"),
    )

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        if event.interval != 0:
            return 0.0
        if settings.style == "constant":
            return float(35 * settings.k)
        style = _REPETITION_STYLES[settings.style]
        if style <= 1:
            share = 0.3578 + 0.3592 * style - (248 + 532 * style) * ms / 1e6
        else:
            share = 0.98164 - 0.02367 * style - (878 + 46 * style) * ms / 1e6
        return float(settings.k * max(ms * share, _LEAST_REPETITION_MS))


class OverallArticulation(Gap):
    """Detaches every note by a quarter of its length; below 0 overlaps."""

    name = "overall-articulation"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (K,)

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(0.25 * settings.k * ms) if over(ms, 100) and not event.final else 0.0
