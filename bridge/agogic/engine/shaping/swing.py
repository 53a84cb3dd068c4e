"""One swing for the whole band: it depends on a note's place, and never on who plays it.

Places are shares of the frame, so 0.5 is the off-beat. What is in threes, or swung already, stays.
"""

from typing import NamedTuple

from agogic.models.base import Swing
from agogic.music.metre import Bar
from agogic.music.sheet import Onset
from agogic.music.swing import OFFBEAT_FAR, OFFBEAT_NEAR, frame_start, nearness

_SLACK = 1e-6
_TRIPLET = (0.015, 0.04)  # how near a place must be to count as one, fully and at all
_SHUFFLE_PLACE, _SHUFFLE = 0.65, (0.05, 0.097)  # where players put a swung off-beat
_EXACT_OFFBEAT = (0.02, 0.05)
_HARDEST_SWING = 0.78  # takes in dotted eighths
_ONE_GESTURE = 0.1  # notes this close are a flam or a chord, and no run
_STRAIGHT_ENOUGH = 0.25  # of the recent off-beats
_MOST_ONSETS = 256


class _Habit(NamedTuple):
    """Of the bar's length of music before a frame."""

    straightness: float  # 0 where the music swings already
    players: frozenset[int]


def swung(beat: float, swing: Swing, bar: Bar, near: Onset | None, is_end: bool = False) -> float:
    """Where `beat` is played. `near` is the onset of the note that starts or ends there, or any close by."""
    size = swing.frame_beats
    start = frame_start(beat, size, bar)
    if start is None or (place := (beat - start) / size) < _SLACK:
        return beat
    before, inside = _around(near, start, start + size)
    habit = _habit(before, size) if before else _Habit(1.0, frozenset())
    judged = place
    places = [(onset.beat - start) / size for onset in inside]
    if near and is_end and not any(abs(other - place) < _SLACK for other in places):
        if near.beat > start + _SLACK:  # a note within one frame moves as one
            judged = (near.beat - start) / size
        elif near.ends_piece and swing.room_beats:
            return beat
    if swing.room_beats and len(habit.players.union(n.player for o in inside for n in o.notes)) <= 1:
        weight = _weight_alone(judged, places, inside, swing, habit)
        if near and weight and not is_end and abs(near.beat - beat) < _SLACK:
            near.memo["swung"] = weight
    else:
        weight = _weight_in_band(judged, places, habit)
    first = swing.share
    played = 2 * place * first if place < 0.5 else 1 - 2 * (1 - place) * (1 - first)
    return beat + weight * size * (played - place)


def _offbeat(place: float, habit: _Habit) -> float:
    exact, loose = nearness(place - 0.5, *_EXACT_OFFBEAT), nearness(place - 0.5, OFFBEAT_NEAR, OFFBEAT_FAR)
    return max(exact, habit.straightness * loose)


def _weight_in_band(place: float, places: list[float], habit: _Habit) -> float:
    earlier = [other for other in places if other < place - _SLACK]
    if any(abs(other - 1 / 6) < _TRIPLET[0] for other in earlier):  # sextuplets pass through the off-beat
        return 0.0
    in_threes = max(nearness(place - sixth / 6, *_TRIPLET) for sixth in (1, 2, 4, 5))
    if not any(abs(other - 0.5) < OFFBEAT_NEAR for other in earlier):
        in_threes = max(in_threes, nearness(place - _SHUFFLE_PLACE, *_SHUFFLE))
    elif place > 0.5:
        return 1 - in_threes  # the off-beat has moved, and the rest must stay after it
    return max(_offbeat(place, habit), habit.straightness * (1 - in_threes))


def _weight_alone(
    place: float, places: list[float], inside: list[Onset], swing: Swing, habit: _Habit
) -> float:
    """Only the off-beat moves, and only where it has room."""
    room = swing.room_beats / swing.frame_beats
    if offbeat := _offbeat(place, habit):
        crowded = any(_ONE_GESTURE < abs(other - place) < room for other in (0.0, *places, 1.0))
        return 0.0 if crowded else offbeat
    # A run that was not yet known when its off-beat was played has to follow it.
    close = (onset for other, onset in zip(places, inside, strict=True) if 0 < place - other < room)
    return max((onset.memo.get("swung", 0.0) for onset in close), default=0.0)


def _around(near: Onset | None, start_beat: float, end_beat: float) -> tuple[Onset | None, list[Onset]]:
    """The last onset before a frame, and those in it that are known."""
    before = near
    while before and before.beat > start_beat - _SLACK:
        before = before.previous
    onset = before.next if before else near and near.sheet.first
    inside = []
    for _ in range(_MOST_ONSETS):
        if not onset or onset.beat > end_beat - _SLACK:
            break
        if onset.beat < start_beat - _SLACK:
            before = onset
        else:
            inside.append(onset)
        onset = onset.next
    if before and start_beat - before.beat > before.bar.length_beats:
        before = None
    return before, inside


def _habit(last: Onset, frame_beats: float) -> _Habit:
    key = f"swing {frame_beats}"
    habit: _Habit | None = last.memo.get(key)
    if habit is None:
        straight = uneven = 0
        players: set[int] = set()
        onset: Onset | None = last
        while onset and last.beat - onset.beat < last.bar.length_beats - _SLACK:
            place = (onset.beat - onset.bar.start_beat) / frame_beats % 1
            straight += abs(place - 0.5) < OFFBEAT_NEAR
            uneven += 0.5 + OFFBEAT_NEAR <= place < _HARDEST_SWING
            players.update(note.player for note in onset.notes)
            onset = onset.previous
        straightness = min(straight / (straight + uneven) / _STRAIGHT_ENOUGH, 1.0) if uneven else 1.0
        habit = last.memo[key] = _Habit(straightness, frozenset(players))
    return habit
