"""Commas: where the tune falls into small groups. After the KTH punctuation rule (Friberg and others)."""

from collections.abc import Iterator
from math import inf
from statistics import fmean
from typing import NamedTuple

from agogic.listening.harmony import stated_chord
from agogic.listening.lines import TUNE, LineEvent
from agogic.listening.scope import SLACK_BEATS, all_onsets, hears_whole_piece, kept_once_final
from agogic.listening.symbols import MAJOR
from agogic.music.scene import Scene
from agogic.music.sheet import Onset, Sheet

_BARS_BEHIND = 1.5  # from the note after the comma; telling the tune from the rest takes half a bar more
_TYPICAL_WEIGHT = 6.0  # stands in for the piece's mean
_RESOLUTIONS = (
    {(11, 0), (6, 7), (3, 4), (2, 4), (2, 3)},
    {(1, 0), (2, 0), (7, 0), (9, 7), (8, 7), (5, 3), (5, 4)},
)


class _Span(NamedTuple):
    """A note or, with no pitch, a rest."""

    pitch: int | None
    beats: float


class _Context(NamedTuple):
    scene: Scene | None
    since_beat: float  # earlier notes are out of hearing
    mean_beats: float | None  # of all the piece's notes and rests, if it is known


def comma_weight(event: LineEvent, scene: Scene | None = None, since_beat: float | None = None) -> float:
    """How strongly a group ends with this note of the `TUNE`; 0 if none does."""
    sheet = event.onset.sheet
    if hears_whole_piece(sheet, scene):
        if "commas" not in sheet.memo:
            sheet.memo["commas"] = _all_commas(sheet, scene)
        return float(sheet.memo["commas"].get(event.onset.beat, 0.0))
    if since_beat is None:
        following = event.next or event
        since_beat = following.onset.beat - _BARS_BEHIND * event.onset.bar.length_beats
    weight = _contested(event, _Context(scene, since_beat - SLACK_BEATS, None))
    return weight if weight and weight >= _TYPICAL_WEIGHT / 2 else 0.0


@kept_once_final
def comma_after(onset: Onset, scene: Scene | None = None) -> bool:
    """Whether a group ends with the tune's note here. Its time and each note's end all ask."""
    event = TUNE.at(onset)
    return bool(event and comma_weight(event, scene))


def tune_of(sheet: Sheet) -> Iterator[LineEvent]:
    return filter(None, map(TUNE.at, all_onsets(sheet)))


def _all_commas(sheet: Sheet, scene: Scene | None) -> dict[float, float]:
    """The weight of every comma, by the beat of the note before it."""
    if not (tune := list(tune_of(sheet))):
        return {}
    spans = [span for event in tune for span in _spans(event, 0.0)] + _opening_rest(tune[0])
    context = _Context(scene, -inf, fmean(span.beats for span in spans))
    weights = {e.onset.beat: weight for e in tune if (weight := _contested(e, context)) is not None}
    least = max(fmean(weights.values()) / 2, 0.0) if weights else 0.0
    return {beat: weight for beat, weight in weights.items() if weight >= least}


def _contested(event: LineEvent, context: _Context) -> float | None:
    """The weight, unless a neighbour of the same pitch has a better one."""
    weight = _against_earlier(event, context, 8)
    if weight is not None and event.interval == 0 and (after := event.after):
        rival = _weight(after, context)
        if rival is not None and rival >= weight:
            return None
    return weight


def _against_earlier(event: LineEvent, context: _Context, depth: int) -> float | None:
    weight = _weight(event, context)
    before = event.before if weight is not None and depth else None
    if weight is not None and before and before.interval == 0 and before.onset.beat > context.since_beat:
        rival = _against_earlier(before, context, depth - 1)
        if rival is not None and rival > weight:
            return None
    return weight


def _weight(event: LineEvent, context: _Context) -> float | None:
    """The evidence for a comma. None is no evidence, which differs from evidence that sums to 0."""
    if _flows_on(event, context):
        return None
    window = _window(event, context)
    _, before, this, after, later = window
    if not this:
        return None
    found = [10.0] if event.rest_ms else []
    if (
        (previous := event.before)
        and previous.onset.beat > context.since_beat
        and _resolves(previous, context)
    ):
        found.append(2.0)
    if _is_step(before, this) and _is_step(this, after):
        found.clear()
    if (leap := _leap_weight(window, event.onset.ms_per_beat)) is not None:
        found.append(leap)
    long_note = _long_note_weight(window)
    found += [long_note] if long_note is not None else []
    following = event.after
    near_ending = following and (following.final or following.rest_ms)
    if found and (near_ending or this.beats < 0.6 * _mean_beats(window, context) - SLACK_BEATS):
        found.clear()
    if (shorter := _shorter_notes_weight(this, after, later)) is not None:
        found.append(shorter if long_note is None else max(shorter - long_note, 0.0))
    if not found:
        return None
    if _resolves(event, context):
        return sum(found) - 4 if sum(found) >= 4 else None
    return sum(found)


def _flows_on(event: LineEvent, context: _Context) -> bool:
    """The common case, told cheaply: no leap, no rest, no chord to resolve on, and no shorter note next."""
    interval = event.interval
    if interval is None or abs(interval) >= 3 or not event.ms or not (after := event.after) or not after.ms:
        return False
    if event.ms / event.onset.ms_per_beat > after.ms / after.onset.ms_per_beat + 1e-9:
        return False
    before = event.before
    return not before or not stated_chord(before.onset, before.onset.beat, context.scene)


def _window(event: LineEvent, context: _Context) -> list[_Span | None]:
    """Two notes or rests on each side. One whose end is still to come is taken to move as the line did."""
    earlier: list[_Span | None] = []
    reached = event
    while len(earlier) < 2 and (previous := reached.previous) and previous.onset.beat > context.since_beat:
        earlier[:0] = _spans(previous, 0.0)
        reached = previous
    if len(earlier) < 2 and context.mean_beats:
        earlier[:0] = _opening_rest(reached)
    elif len(earlier) == 1:
        earlier *= 2
    usual_beats = earlier[-1].beats if earlier and earlier[-1] else 1.0
    later: list[_Span | None] = []
    ahead: LineEvent | None = event
    while ahead and len(later) < 3:
        later += _spans(ahead, usual_beats)
        reached, ahead = ahead, ahead.next
    if len(later) == 2 and not reached.final and not event.rest_ms and (last := later[1]):
        later.append(_Span(last.pitch, last.beats))
    return [None, None, *earlier][-2:] + [*later, None, None][:3]


def _mean_beats(window: list[_Span | None], context: _Context) -> float:
    lengths = [span.beats for span in window if span]
    return context.mean_beats or sum(lengths) / len(lengths)


def _spans(event: LineEvent, usual_beats: float) -> list[_Span]:
    onset = event.onset
    if event.ms is None:  # still down
        return [_Span(event.pitch, max(usual_beats, round(min(onset.sheet.known_beat - onset.beat, 64), 1)))]
    note = _Span(event.pitch, round(event.ms / onset.ms_per_beat, 4))
    if not event.rest_ms:
        return [note]
    rest_beats = onset.bar.length_beats if event.rest_ms == inf else event.rest_ms / onset.ms_per_beat
    return [note, _Span(None, round(rest_beats, 4))]


def _opening_rest(first: LineEvent) -> list[_Span]:
    return [_Span(None, min(first.onset.beat, first.onset.bar.length_beats))] if first.onset.beat > 0 else []


def _is_step(first: _Span | None, second: _Span | None) -> bool:
    if not first or not second or first.pitch is None or second.pitch is None:
        return False
    return 1 <= abs(second.pitch - first.pitch) <= 2


def _resolves(event: LineEvent, context: _Context) -> bool:
    """Whether this note leans on the next, over a chord that is stated."""
    interval, after = event.interval, event.after
    stated = stated_chord(event.onset, event.onset.beat, context.scene) if interval else None
    if not stated or not interval or not after or after.onset.beat > stated[2] - SLACK_BEATS:
        return False
    chord = stated[0]
    pair = (event.pitch - chord.root) % 12, (after.pitch - chord.root) % 12
    return pair in _RESOLUTIONS[interval < 0] or (interval > 0 and pair == (9, 10) and chord.shape == MAJOR)


def _leap_weight(window: list[_Span | None], ms_per_beat: float) -> float | None:
    spans = [span for span in window if span]
    pitches = [span.pitch for span in spans[1:] if span.pitch is not None]
    if len(pitches) < 4 or abs(pitches[2] - pitches[1]) < 3:
        return None
    sign = 1 if pitches[2] > pitches[1] else -1
    into, leap, onward = (sign * (pitches[i + 1] - pitches[i]) for i in range(3))
    if (base := _leap_base(into, leap, onward)) is None:
        return None
    around_ms = (spans[0].beats + spans[2].beats + 2 * spans[3].beats + spans[4].beats) * ms_per_beat
    return round(1.2 * base * (0.3 + 0.175 * (leap - 4)) * (4000 - around_ms) / 3000)


def _leap_base(into: int, leap: int, onward: int) -> int | None:
    """By the contour around a leap, mirrored so that the leap rises."""
    if into < 0 and onward < 0 and leap > round(-1.5 * into) and leap > round(-1.5 * onward):
        return 10
    if (-2 <= into < 0 and 1 <= onward <= 2) or (into <= 0 and -2 <= onward <= 0):
        return 9
    if (-2 <= into <= 0 and onward <= 0) or (into < 0 and 1 <= onward <= 2):
        return 5
    if into > 0 and -2 <= onward <= 0:
        return 4
    if 0 <= into <= 2 and onward >= 0 and (onward <= 2 or leap > 2 * onward):
        return 3
    return None


def _long_note_weight(window: list[_Span | None]) -> float | None:
    """For the longest of five, or a long note that opens a line."""
    earlier, before, this, after, later = window
    if not this or not after or this.beats <= after.beats:
        return None
    if not before or before.pitch is None:
        return 5.0
    if not earlier or not later or after.pitch is None:
        return None
    if this.beats < max(earlier.beats, before.beats) or this.beats <= later.beats:
        return None
    share = this.beats / (before.beats + this.beats + after.beats)
    return 13.65 * (0.78 + (share - 0.5) * 0.45 / 0.17)


def _shorter_notes_weight(this: _Span, after: _Span | None, later: _Span | None) -> float | None:
    if not after or not later or after.pitch is None or later.pitch is None:
        return None
    if not 0 < after.beats < this.beats or after.beats > later.beats:
        return None
    return 6.0 if after.beats < later.beats else 1.5 * min(this.beats / after.beats - 1, 3.0)
