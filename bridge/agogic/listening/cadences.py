"""Where phrases end, from the tune's punctuation and the metre."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, log2
from typing import NamedTuple

from agogic.listening.lines import TUNE
from agogic.listening.markers import Level, markers_of
from agogic.listening.punctuation import comma_weight, tune_of
from agogic.listening.scope import SLACK_BEATS, all_onsets, onsets_between
from agogic.music.scene import Scene
from agogic.music.sheet import Onset, Sheet

_UPBEAT_BARS = 0.5  # a phrase may start this long before its bar line
_BAR_LINE_BONUS = 0.5  # for starting right on it
_RUN_NOTES = 6  # in a bar
_STRONGEST_COMMA = 1.5
_IRREGULARITY, _ODDNESS = 4.0, 1.5  # the price of twice or half the usual length, and of an odd bar


class Cadence(NamedTuple):
    """The likeliest break at a bar line or in the upbeat to it."""

    end_beat: float  # where the next phrase starts
    strength: float


def cadence_at(near: Onset, line_beat: float, scene: Scene | None) -> Cadence:
    bar_beats = near.bar.length_beats
    since_beat = line_beat - 1.5 * bar_beats
    best = Cadence(line_beat, 0.0)
    for event in filter(None, map(TUNE.at, reversed(onsets_between(near, since_beat, line_beat)))):
        next_beat = following.onset.beat if (following := event.next) else inf
        if next_beat < line_beat - _UPBEAT_BARS * bar_beats - SLACK_BEATS:
            break
        # A long wait for the next note, a rest and a comma each count.
        on_line, wait_beats = (
            next_beat > line_beat - SLACK_BEATS,
            min(next_beat - event.onset.beat, bar_beats),
        )
        strength = 3 * wait_beats / event.onset.bar.length_beats + bool(event.rest_ms)
        strength += on_line * _BAR_LINE_BONUS
        if strength + _STRONGEST_COMMA < best.strength:
            continue
        weight = comma_weight(event, scene, since_beat)
        strength += min(weight / 10, _STRONGEST_COMMA)
        if (weight or on_line) and strength >= best.strength:
            best = Cadence(min(next_beat, line_beat), strength)
    return best


def end_near(near: Onset, line_beat: float, scene: Scene | None) -> float:
    """Where the phrase that ends at this bar line gives way. An even run into the line has no upbeat."""
    onsets = onsets_between(near, line_beat - near.bar.length_beats, line_beat + 2 * SLACK_BEATS)
    beats = [onset.beat for onset in onsets if TUNE.pick(onset, None)]
    waits = [second - first for first, second in pairwise(beats)]
    if len(waits) >= _RUN_NOTES and max(waits) - min(waits) < SLACK_BEATS and beats[-1] >= line_beat:
        return line_beat
    return cadence_at(near, line_beat, scene).end_beat


def find_starts(sheet: Sheet, phrase_bars: int, scene: Scene | None) -> dict[float, Level]:
    """Divide a whole piece: the beat and level of every start of a phrase."""
    firsts = list({onset.bar.number: onset for onset in reversed(list(all_onsets(sheet)))}.values())[::-1]
    if not firsts:
        return {}
    opening_beat = firsts[0].beat
    if (
        len(firsts) > 1
        and opening_beat >= firsts[0].bar.start_beat + _UPBEAT_BARS * firsts[0].bar.length_beats
    ):
        del firsts[0]  # an upbeat
    cadences = [Cadence(opening_beat, 0.0)]
    cadences += [cadence_at(onset, onset.bar.start_beat, scene) for onset in firsts[1:]]
    starts = {
        following.onset.beat: Level.GROUP
        for event in tune_of(sheet)
        if comma_weight(event, scene) and (following := event.next)
    }
    for first, last in pairwise(_sections(firsts)):
        strengths = [cadence.strength for cadence in cadences[first:last]]
        for count, (start, end) in enumerate(pairwise(_divide(strengths, phrase_bars))):
            for bar in _divide(strengths[start:end], phrase_bars / 2)[:-1]:
                starts[cadences[first + start + bar].end_beat] = Level.SUBPHRASE
            starts[cadences[first + start].end_beat] = Level.PHRASE if count % 2 else Level.SECTION
    return starts


def _sections(firsts: list[Onset]) -> list[int]:
    """Indices of the bars that start afresh, after a landmark or a silent bar, and of the end."""
    landmarks = markers_of(firsts[0].sheet).landmarks
    marks = [landmarks.at(onset.bar.start_beat + onset.bar.length_beats / 4) for onset in firsts]
    fresh = [
        index
        for index in range(1, len(firsts))
        if marks[index] != marks[index - 1] or firsts[index].bar.number > firsts[index - 1].bar.number + 1
    ]
    return [0, *fresh, len(firsts)]


def _divide(strengths: Sequence[float], usual_bars: float) -> list[int]:
    """The bar lines, first and last included, that best trade strong cadences against regular lengths."""
    bars, mean = len(strengths), sum(strengths[1:]) / max(len(strengths) - 1, 1)
    best = [(0.0, 0)]
    for end in range(1, bars + 1):
        gain = strengths[end] - mean if end < bars else 0.0
        starts = range(max(end - round(2 * usual_bars), 0), end)
        best.append(max((best[start][0] + gain - _price(end - start, usual_bars), start) for start in starts))
    lines = [bars]
    while lines[-1]:
        lines.append(best[lines[-1]][1])
    return lines[::-1]


def _price(bars: int, usual_bars: float) -> float:
    return _IRREGULARITY * log2(bars / usual_bars) ** 2 + _ODDNESS * (bars % 2 != round(usual_bars) % 2)
