"""The phrase around a note: as the preset or the file states it, else as it can be heard.

A whole piece is divided at its cadences. Otherwise bars are counted, and each phrase's end moves to the
cadence there once that can be seen coming.
"""

from collections.abc import Callable
from math import floor, inf
from typing import NamedTuple

from agogic.listening.cadences import end_near, find_starts
from agogic.listening.lines import TUNE
from agogic.listening.markers import Dated, Level, markers_of
from agogic.listening.scope import SLACK_BEATS, all_onsets, hears_whole_piece, is_known, onsets_between
from agogic.music.metre import Bar
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset, Sheet

__all__ = ["USUAL_BARS", "Level", "Phrase", "phrase_at", "phrases_of"]

USUAL_BARS = 4
_MOST_MARKS = 64  # within one phrase
_MOST_KEPT = 32
_MEMO_NAMES = {level: level.name.lower() for level in Level}

_Boundaries = Callable[[float], tuple[Level, float, float] | None]  # the mark in force, its start and its end


class Phrase(NamedTuple):
    start_beat: float
    end_beat: float  # where the next one starts
    last_beat: float  # of the tune's last note in it; a guess until that is known
    closes: Level  # the largest size of phrase that ends with it


class _Answer(NamedTuple):
    """The latest phrase of one size, which serves the next notes of its bar until more is known."""

    phrase: Phrase
    given: tuple[Bar, bool, Settings | None]
    since_beat: float
    until_beat: float
    least_known_beat: float
    most_known_beat: float


def phrase_at(onset: Onset, level: Level, scene: Scene | None = None) -> Phrase | None:
    """None if phrases are stated, but none of this size."""
    sheet, beat = onset.sheet, onset.beat
    if scene and scene.settings_at("phrase", beat).level != "auto":
        return _marked(onset, level, lambda beat: _stated(scene, beat), scene)
    answer: _Answer | None = sheet.memo.get(_MEMO_NAMES[level])
    if (
        answer
        and answer.since_beat <= beat < answer.until_beat
        and answer.least_known_beat <= sheet.known_beat <= answer.most_known_beat
        and answer.given == (onset.bar, sheet.complete, _listening(beat, scene))
    ):
        return answer.phrase
    if phrase := _unstated(onset, level, scene):
        given = onset.bar, sheet.complete, _listening(beat, scene)
        sheet.memo[_MEMO_NAMES[level]] = _Answer(
            phrase, given, beat, phrase.end_beat - SLACK_BEATS, sheet.known_beat, _next_news(onset, scene)
        )
    return phrase


def _listening(beat: float, scene: Scene | None) -> Settings | None:
    return scene.settings_at("listening", beat) if scene else None


def _next_news(onset: Onset, scene: Scene | None) -> float:
    """How far the music may become known before a phrase could end elsewhere: to a bar past a bar line."""
    known_beat, bar = onset.sheet.known_beat, onset.bar
    if known_beat == inf or markers_of(onset.sheet).phrases.beats:
        return known_beat
    number = _bar_number(onset, known_beat - bar.length_beats, scene)
    return _line_beat(onset, number + 1, scene) + bar.length_beats - SLACK_BEATS


def _bar_number(near: Onset, beat: float, scene: Scene | None) -> int:
    if scene and near.placed:
        return scene.metre.bar_at(beat - SLACK_BEATS).number
    return near.bar.number + floor((beat - SLACK_BEATS - near.bar.start_beat) / near.bar.length_beats)


def _unstated(onset: Onset, level: Level, scene: Scene | None) -> Phrase | None:
    sheet = onset.sheet
    if (marked := markers_of(sheet).phrases).beats:
        return _marked(onset, level, marked.at, scene)
    if not hears_whole_piece(sheet, scene):
        return _counted(onset, level, scene)
    if "phrase starts" not in sheet.memo:
        sheet.memo["phrase starts"] = Dated(find_starts(sheet, _usual_bars(0.0, scene), scene))
    return _marked(onset, level, sheet.memo["phrase starts"].at, scene)


def phrases_of(sheet: Sheet, level: Level = Level.PHRASE, scene: Scene | None = None) -> list[Phrase]:
    """Every phrase of one size. For a whole piece, set `complete` and an infinite `known_beat`."""
    phrases: list[Phrase] = []
    for onset in all_onsets(sheet):
        beyond = not phrases or onset.beat > phrases[-1].end_beat - SLACK_BEATS
        if beyond and (phrase := phrase_at(onset, level, scene)):
            phrases.append(phrase)
    return phrases


def _stated(scene: Scene, beat: float) -> tuple[Level, float, float] | None:
    entry = scene.settings_at("phrase", beat)
    return None if entry.level == "auto" else (Level[entry.level.upper()], entry.start_beat, entry.end_beat)


def _marked(onset: Onset, level: Level, marks: _Boundaries, scene: Scene | None) -> Phrase | None:
    if not (opening := _opening(onset.beat, level, marks)):
        return None
    end_beat, closes = opening[2], level
    for _ in range(_MOST_MARKS):
        if end_beat == inf or not (mark := marks(end_beat)):
            break
        if mark[0] <= level:
            closes = mark[0]
            break
        end_beat = mark[2]
    if end_beat == inf:  # the piece's end closes every phrase that is open
        if not onset.sheet.complete or not (last := onset.sheet.last):
            return _counted(onset, level, scene)
        end_beat = max(last.bar.start_beat + last.bar.length_beats, last.beat + 1)
        closes = next(size for size in Level if _opening(onset.beat, size, marks))
    return Phrase(opening[1], end_beat, max(_last_beat(onset, end_beat), opening[1]), closes)


def _opening(beat: float, level: Level, marks: _Boundaries) -> tuple[Level, float, float] | None:
    for _ in range(_MOST_MARKS):
        mark = marks(beat) if beat >= 0 else None
        if not mark or mark[0] <= level:
            return mark
        beat = mark[1] - 4 * SLACK_BEATS
    return None


def _counted(onset: Onset, level: Level, scene: Scene | None) -> Phrase:
    bar, sheet = onset.bar, onset.sheet
    usual = _usual_bars(onset.beat, scene)
    sizes = (2 * usual, usual, usual if usual % 2 else usual // 2, 1)
    size, origin, limit = sizes[level - Level.SECTION], 1, inf
    if landmark := markers_of(sheet).landmarks.at(bar.start_beat + bar.length_beats / 4):
        origin = _nearest_line(onset, landmark[1], scene)
        limit = _nearest_line(onset, landmark[2], scene) if landmark[2] < inf else inf
    elif sheet.marks.start_beat is not None and (
        not scene or scene.settings_at("listening", 0.0).scope == "piece"
    ):
        origin = _nearest_line(onset, sheet.marks.start_beat, scene)
    first = origin + (bar.number - origin) // size * size
    while True:
        following = int(min(first + size, limit))
        end_beat = _end_beat(onset, _line_beat(onset, following, scene), scene)
        if onset.beat < end_beat - SLACK_BEATS:
            break
        first, limit = following, inf  # an upbeat belongs to the next phrase
    closes = next(
        each
        for each, bars in zip(Level, sizes, strict=True)
        if (following - origin) % bars == 0 or following == limit
    )
    start_beat = _line_beat(onset, first, scene)
    return Phrase(start_beat, end_beat, max(_last_beat(onset, end_beat), start_beat), closes)


def _usual_bars(beat: float, scene: Scene | None) -> int:
    return int(scene.settings_at("listening", beat).phrase_bars) if scene else USUAL_BARS


def _line_beat(near: Onset, number: int, scene: Scene | None) -> float:
    if scene and near.placed:
        return scene.metre.bar(number).start_beat
    return near.bar.start_beat + (number - near.bar.number) * near.bar.length_beats


def _nearest_line(near: Onset, beat: float, scene: Scene | None) -> int:
    """The number of the bar that a landmark opens."""
    bar = scene.metre.bar_at(beat) if scene and near.placed else near.bar
    return bar.number + floor((beat - bar.start_beat) / bar.length_beats + 0.75 - SLACK_BEATS)


def _end_beat(near: Onset, line_beat: float, scene: Scene | None) -> float:
    if not is_known(near.sheet, line_beat + near.bar.length_beats):
        return line_beat
    return _kept(near.sheet, "cadences", line_beat, lambda: end_near(near, line_beat, scene))


def _last_beat(near: Onset, end_beat: float) -> float:
    bar = near.bar
    if not is_known(near.sheet, end_beat + bar.length_beats):
        return end_beat - min(bar.metre.unit_beats, bar.length_beats / 2)

    def find() -> float:
        since_beat = end_beat - 1.5 * bar.length_beats
        onsets = onsets_between(near, since_beat, end_beat)
        return next((onset.beat for onset in reversed(onsets) if TUNE.pick(onset, None)), since_beat)

    return _kept(near.sheet, "last notes", end_beat, find)


def _kept(sheet: Sheet, name: str, beat: float, find: Callable[[], float]) -> float:
    kept: dict[float, float] = sheet.memo.setdefault(name, {})
    if beat not in kept:
        if len(kept) >= _MOST_KEPT:
            del kept[min(kept)]
        kept[beat] = find()
    return kept[beat]
