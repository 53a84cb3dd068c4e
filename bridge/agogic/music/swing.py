"""Where in a bar swing can act."""

from math import floor

from agogic.music.metre import Bar, Metre

_SLACK_BEATS = 1e-6
# A played off-beat is this near the middle of its frame; from the second figure on, a note is none.
OFFBEAT_NEAR, OFFBEAT_FAR = 0.053, 0.097


def is_compound(metre: Metre) -> bool:
    return metre.unit >= 8 and (set(metre.groups) == {3} if metre.groups else metre.count % 3 == 0)


def swung_beats(metre: Metre) -> float:
    """Eighths pair up in a quarter, also in 2/2 and 7/8. Where they go in threes, their halves do."""
    return metre.unit_beats if is_compound(metre) else min(1.0, 2 * metre.unit_beats)


def frame_start(beat: float, frame_beats: float, bar: Bar) -> float | None:
    """Of the frame that holds `beat`. None if a bar line cuts it, or it would split a group of three."""
    metre, start, room = bar.metre, bar.start_beat, bar.length_beats
    if metre.unit >= 8 and frame_beats > metre.unit_beats + _SLACK_BEATS:
        if is_compound(metre):
            return None
        for count in metre.groups:
            room = count * metre.unit_beats
            if beat + _SLACK_BEATS < start + room:
                if count == 3:
                    return None
                break
            start += room
    offset = floor((beat - start + _SLACK_BEATS) / frame_beats) * frame_beats
    return start + offset if offset + frame_beats <= room + _SLACK_BEATS else None


def offbeatness(beat: float, bar: Bar) -> float:
    """1 halfway between two swung beats, falling to 0 a little to each side."""
    share = (beat - bar.start_beat) / swung_beats(bar.metre) % 1
    return nearness(share - 0.5, OFFBEAT_NEAR, OFFBEAT_FAR)


def nearness(distance: float, near: float, far: float) -> float:
    """1 up to `near`, falling evenly to 0 at `far`."""
    return min(max((far - abs(distance)) / (far - near), 0.0), 1.0)
