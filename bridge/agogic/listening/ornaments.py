"""Grace notes and trills, which decorate a line and are no part of its harmony."""

from enum import StrEnum

from agogic.listening.lines import OWN, LineEvent
from agogic.music.sheet import Note

_LONGEST_BEATS = 0.19  # under a sixteenth
_LONGEST_MS = 131.0
_MOST_GRACES = 4  # more in a row are a run
_MAIN_NOTE_RATIO = 2.4


class Ornament(StrEnum):
    GRACE = "grace"
    TRILL = "trill"


def ornament_of(note: Note) -> Ornament | None:
    if note.drum or note.length_beats is None or note.length_beats > _LONGEST_BEATS:
        return None
    event = OWN.event(note)
    if not _is_quick(event):
        return None
    before, after = event.before, event.after
    if _alternates(event) or (before and (_alternates(before) or _alternates(before.before))):
        return Ornament.TRILL
    for _ in range(_MOST_GRACES):
        if not after:
            break
        if not _is_quick(after):
            is_main = after.ms is None or after.ms > _MAIN_NOTE_RATIO * (event.ms or 0.0)
            return Ornament.GRACE if is_main and not _ends_run(event) else None
        after = after.after
    return None


def _is_quick(event: LineEvent) -> bool:
    limit_ms = min(_LONGEST_MS, _LONGEST_BEATS * event.onset.ms_per_beat)
    return event.ms is not None and event.ms < limit_ms and not event.rest_ms


def _alternates(event: LineEvent | None) -> bool:
    """Whether two quick notes from here go a step away and back."""
    if not event or not event.interval or abs(event.interval) > 2 or not _is_quick(event):
        return False
    after = event.after
    return bool(after and _is_quick(after) and after.interval == -event.interval)


def _ends_run(event: LineEvent) -> bool:
    for _ in range(_MOST_GRACES):
        before = event.before
        if not before or not _is_quick(before):
            return False
        event = before
    return True
