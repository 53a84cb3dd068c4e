"""Known parts on disk: a score to read, and a rehearsal to keep."""

import json
from pathlib import Path

from agogic.disk.atomic import write_atomically
from agogic.disk.bounded import read_bounded
from agogic.engine.reading.known_part import MAX_KNOWN_NOTES, KnownPart
from agogic.engine.records import KnownNote
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.errors import AgogicError
from agogic.files.render import rendition
from agogic.files.smf import MidiFile, read_midi
from agogic.midi import is_note_on
from agogic.music.sheet import Marks
from agogic.presets.preset import Preset
from agogic.style.style import Style

FORMAT, VERSION = "agogic rehearsal", 1
MAX_REHEARSAL_BYTES = 16 * 2**20
_COLUMNS = ("step", "channel", "pitch", "velocity", "pedalled", "beats", "end pedalled", "switched")


def load_score(path: Path) -> KnownPart:
    return score_of(read_midi(path), str(path))


def score_of(song: MidiFile, name: str = "the score") -> KnownPart:
    """Learned by hearing it once, so that it is known exactly as a rehearsal would know it."""
    if len(song.sequences()) > 1:
        raise AgogicError(f"{name} holds several pieces (format 2); a score must be one")
    if sum(is_note_on(data) for track in song.tracks for _, data in track) > MAX_KNOWN_NOTES:
        raise AgogicError(f"{name} is over the limit of {MAX_KNOWN_NOTES} notes for a score")
    part = KnownPart(Marks(markers=song.marks().markers))
    rendition(song, Style(Preset("deadpan")), Setup(WHOLE_FILE), known=part)
    if not part.notes:
        raise AgogicError(f"{name} has no notes")
    return part


def save_rehearsal(path: Path, part: KnownPart) -> None:
    """A step is a 48th of a quarter note from the start of the song."""
    rows = [
        [step, n.channel, n.pitch, n.velocity, n.pedalled, n.length_beats, n.end_pedalled, n.switched]
        for step, n in part
    ]
    document = {"format": FORMAT, "version": VERSION, "columns": _COLUMNS, "notes": rows}
    write_atomically(path, json.dumps(document, separators=(",", ":")).encode())


def load_rehearsal(path: Path) -> KnownPart:
    data = read_bounded(path, MAX_REHEARSAL_BYTES)
    if len(data) > MAX_REHEARSAL_BYTES:
        raise AgogicError(f"{path} is over the limit of {MAX_REHEARSAL_BYTES >> 20} MB for a rehearsal")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise AgogicError(f"{path} is not a rehearsal that Agogic has saved")
    if document.get("version") != VERSION:
        raise AgogicError(f"{path} is a rehearsal of another version than {VERSION}; update Agogic")
    rows = document.get("notes")
    if not isinstance(rows, list) or len(rows) > MAX_KNOWN_NOTES:
        raise AgogicError(f"{path} does not hold a list of at most {MAX_KNOWN_NOTES} notes")
    for number, row in enumerate(rows, 1):
        if not _is_note(row):
            raise AgogicError(f"{path} is damaged at note {number}")
    part = KnownPart()
    for step, channel, pitch, velocity, pedalled, beats, end_pedalled, switched in sorted(
        rows, key=lambda r: r[0]
    ):
        part.add(step, KnownNote(channel, pitch, velocity, pedalled, beats, end_pedalled, switched))
    return part


def _is_note(row: object) -> bool:
    match row:
        case [int(step), int(channel), int(pitch), int(velocity), bool(), beats, bool(), bool()]:
            length = beats is None or (isinstance(beats, int | float) and 0 < beats < 2**40)
            return (
                length and abs(step) < 2**40 and 0 <= channel < 16 and 0 <= pitch < 128 and 0 < velocity < 128
            )
    return False
