"""Finding grace notes, which a MIDI file does not mark."""

from collections.abc import Sequence

from agogic.takes.take import RecordedNote

_NEAREST_MS, _FARTHEST_MS = 22.0, 140.0  # closer is a chord, farther a note in its own right
_FLAM_MS = 60.0
_WIDEST_SEMITONES = 5
_MOST_IN_A_ROW = 4
_NOTES_SEARCHED = 12


def grace_notes(notes: Sequence[RecordedNote]) -> dict[RecordedNote, RecordedNote]:
    """The main note of each note that sounds like a grace note: brief, and leading into a longer one."""
    leads_to: dict[RecordedNote, RecordedNote] = {}
    for index, note in enumerate(notes):
        following = (n for n in notes[index + 1 : index + _NOTES_SEARCHED] if _leads_into(note, n))
        if main := next(following, None):
            leads_to[note] = main
    reached = set(leads_to.values())
    graces: dict[RecordedNote, RecordedNote] = {}
    for first in (note for note in leads_to if note not in reached):
        row = [first]
        while row[-1] in leads_to and len(row) <= _MOST_IN_A_ROW:
            row.append(leads_to[row[-1]])
        *ornament, main = row
        if main not in leads_to and _outweighs(main, ornament):
            graces |= dict.fromkeys(ornament, main)
    return graces


def _leads_into(note: RecordedNote, main: RecordedNote) -> bool:
    distance_ms = main.start_ms - note.start_ms
    if main.player != note.player:
        return False
    if note.drum:
        return main.pitch == note.pitch and 0 < distance_ms < _FLAM_MS
    near = 0 < abs(main.pitch - note.pitch) <= _WIDEST_SEMITONES
    let_go = note.end_ms < main.start_ms + max(distance_ms, 60.0)
    return near and let_go and _NEAREST_MS < distance_ms < _FARTHEST_MS


def _outweighs(main: RecordedNote, ornament: Sequence[RecordedNote]) -> bool:
    if main.drum:
        return len(ornament) <= 2 and main.velocity > max(note.velocity for note in ornament)
    return main.length_ms > 2 * max(note.length_ms for note in ornament)
