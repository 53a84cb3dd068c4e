"""Legato, staccato and repeated notes, after Bresin's measurements of pianists."""

from typing import NamedTuple

from agogic.listening import OWN, LineEvent
from agogic.models.base import Model, Needs, Release
from agogic.models.parameters import Param, choice
from agogic.models.rules.contrast import ends_slur
from agogic.models.rules.rule import POSITIVE_K, Gap, K, over, widen_gap
from agogic.music.scene import Scene, Settings

_NOTES = choice("notes", ("all", "marked"), "Every note that is not marked otherwise, or only marked ones")
_TEMPO_FACTORS = {"andante": 1.0, "allegro": 1.15, "presto": 1.3}
_REPETITION_STYLES = {"hard": 0.1, "light": 0.5, "bright": 1.0, "passionate": 2.0, "soft": 4.0, "dark": 5.0}
_FLATTEST_K = 0.1  # the fitted lines do not reach 0, so below this they are faded out
_LEAST_REPETITION_MS = 20.0
_WIDEST_GAP_SHARE = 0.98

# The thesis gives these directions and no sizes, which are this project's own. Each is a share of the gap.
_REPEATED_STACCATO, _FALLING_STACCATO = 0.1, -0.15
_ISOLATED_STACCATO, _RUNNING_STACCATO = 0.1, -0.1
_FALLING_LEGATO = 0.3


def _overlap_ms(ms: float, k: float) -> float:
    share, fall = (0.11315 + 0.058533 * k, 66 + 43 * k) if k <= 1 else (0.16063 + 0.01105 * k, 110 - k / 2)
    ms = min(ms, 1e6 * share / (2 * fall))  # longer notes keep the parabola's peak
    return ms * (share - fall * ms / 1e6) * min(k / _FLATTEST_K, 1.0)


def _staccato_share(k: float) -> float:
    return 0.665 * (0.3111 + 0.6889 * k if k <= 1 else 0.9675 + 0.0325 * k) * min(k / _FLATTEST_K, 1.0)


def _varying_repetition_ms(ms: float, k: float) -> float:
    if k <= 1:
        share = 0.3578 + 0.3592 * k - (248 + 532 * k) * ms / 1e6
    else:
        share = 0.98164 - 0.02367 * k - (878 + 46 * k) * ms / 1e6
    return max(ms * share, _LEAST_REPETITION_MS)


def _applies(mark: str, event: LineEvent, settings: Settings, scene: Scene) -> bool:
    marked = scene.settings_at("slur", event.onset.beat).mark
    return bool(marked == mark or (marked == "none" and settings.notes == "all"))


class ScoreLegato(Gap):
    """Overlaps each note with the next: k of 0.1 is flat, 1 natural, 5 passionate."""

    name = "score-legato"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (
        POSITIVE_K,
        _NOTES,
        Param("lift", 0.0, 0, 5, "", "The gap after a slur, in units of 60 ms"),
        Param("falling", 0.0, 0, 3, "", "More overlap in falling lines: 1 adds 30 %"),
    )

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        if not _applies("legato", event, settings, scene) or event.interval is None:
            return 0.0
        slur = scene.settings_at("slur", event.onset.beat)
        if slur.mark == "legato" and ends_slur(event, slur):
            return float(60 * settings.lift)
        if event.interval == 0:
            return 0.0
        falling = settings.falling * _FALLING_LEGATO if event.interval < 0 else 0.0
        return -_overlap_ms(ms, settings.k) * (1 + falling)


class ScoreStaccato(Gap):
    """Shortens notes: k of 0.1 is half detached, 1 natural, 5 staccatissimo."""

    name = "score-staccato"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (
        POSITIVE_K,
        _NOTES,
        choice("tempo", tuple(_TEMPO_FACTORS), "Quicker music is crisper"),
        Param(
            "contour", 0.0, 0, 3, "", "At 1 the gap is 10 % wider on a repeated note, 15 % less going down"
        ),
        Param("context", 0.0, 0, 3, "", "At 1 the gap is 10 % wider on a lone staccato, 10 % less in a run"),
    )

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        if not _applies("staccato", event, settings, scene):
            return 0.0
        share = _staccato_share(settings.k) * _TEMPO_FACTORS[settings.tempo]
        if event.interval is not None and event.interval <= 0:
            share *= 1 + settings.contour * (_FALLING_STACCATO if event.interval else _REPEATED_STACCATO)
        if settings.context:
            neighbours = filter(None, (event.before, event.after))
            in_run = any(_applies("staccato", each, settings, scene) for each in neighbours)
            share *= 1 + settings.context * (_RUNNING_STACCATO if in_run else _ISOLATED_STACCATO)
        return ms * min(share, _WIDEST_GAP_SHARE)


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
        style = _REPETITION_STYLES.get(settings.style)
        return float(settings.k * (35 if style is None else _varying_repetition_ms(ms, style)))


class OverallArticulation(Gap):
    """Detaches every note by a quarter of its length; below 0 overlaps."""

    name = "overall-articulation"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    params = (K,)

    def gap_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(0.25 * settings.k * ms) if over(ms, 100) and not event.final else 0.0


class _Adjective(NamedTuple):
    legato_k: float
    staccato_k: float
    unmarked_gap_share: float  # 0: a note without a mark is played legato
    repetition_k: float
    repetition_varies: bool = True  # with the length; otherwise it is 20 ms times its k


# From the thesis: every repetition; the legato of flat, natural and passionate; the staccato of heavy,
# natural and light. The other numbers are this project's own.
_ADJECTIVES = {
    "bright": _Adjective(0.5, 2.0, 0.2, 1.0),
    "dark": _Adjective(3.0, 0.5, 0.0, 5.0),
    "heavy": _Adjective(2.0, 0.5, 0.05, 0.7, False),
    "light": _Adjective(0.3, 3.0, 0.35, 0.5),
    "hard": _Adjective(0.2, 1.0, 0.12, 0.1),
    "soft": _Adjective(2.0, 0.3, 0.0, 4.0),
    "passionate": _Adjective(5.0, 0.8, 0.0, 2.0),
    "flat": _Adjective(0.1, 0.6, 0.0, 0.5),
    "natural": _Adjective(1.0, 1.0, 0.0, 1.0, False),
}


class TouchCharacter(Model):
    """Legato, staccato and repeated notes, all in one word."""

    name = "touch"
    group = "Articulation rules"
    needs = Needs(pitch=True, onsets_ahead=1)
    articulates = True
    params = (choice("character", ("none", *_ADJECTIVES), "How the notes are joined and let go"),)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        event = OWN.event(release.touch.note)
        if not event.ms or event.final:
            return
        adjective, ms = _ADJECTIVES[settings.character], event.ms
        slur = scene.settings_at("slur", event.onset.beat)
        if slur.mark == "staccato":
            gap_ms = ms * _staccato_share(adjective.staccato_k)
        elif event.interval == 0:
            k = adjective.repetition_k
            gap_ms = _varying_repetition_ms(ms, k) if adjective.repetition_varies else 20 * k
        elif slur.mark == "none" and adjective.unmarked_gap_share:
            gap_ms = ms * adjective.unmarked_gap_share
        elif event.interval is None or (slur.mark == "legato" and ends_slur(event, slur)):
            gap_ms = 0.0
        else:
            gap_ms = -_overlap_ms(ms, adjective.legato_k)
        widen_gap(release, ms, gap_ms)
