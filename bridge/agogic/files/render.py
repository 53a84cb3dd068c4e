"""A MIDI file in, and the same file as played out."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from agogic.engine.reading.known_part import KnownPart
from agogic.engine.reports import Played
from agogic.engine.setup import Setup
from agogic.files.division import finer
from agogic.files.piece import PlayedPiece, Progress
from agogic.files.smf import MidiFile
from agogic.files.tracks import tracks_of
from agogic.style.style import Style


@dataclass
class Rendition:
    song: MidiFile
    played: list[Played] = field(default_factory=list)  # if the set-up is traced
    notices: list[str] = field(default_factory=list)


def render(song: MidiFile, style: Style, setup: Setup) -> MidiFile:
    """The song as played, and not delayed."""
    return rendition(song, style, setup).song


def perform(song: MidiFile, style: Style, setup: Setup) -> list[Played]:
    """Each note as written and as played, in the order in which they are written."""
    return rendition(song, style, replace(setup, traced=True)).played


def rendition(
    song: MidiFile,
    style: Style,
    setup: Setup,
    progress: Progress | None = None,
    known: KnownPart | None = None,
) -> Rendition:
    pieces = song.sequences()

    def advanced(share: float) -> None:
        if progress:
            progress(share / len(pieces))

    with _no_collector():
        takes = [PlayedPiece(piece, style, setup, advanced, known) for piece in pieces]
        division, ticks_factor = song.division, 1.0
        if takes and any(take.moved() for take in takes):
            division, ticks_factor = finer(song, max(take.usual_pace_ms() for take in takes), takes[0].leads)
        tracks = [track for take in takes for track in tracks_of(take, ticks_factor, division)]
    notices = dict.fromkeys(notice for take in takes for notice in take.notices)
    played = [note for take in takes for note in take.played()]
    return Rendition(MidiFile(song.format, division, tracks), played, list(notices))


@contextmanager
def _no_collector() -> Iterator[None]:
    """It would walk all of a long piece again and again, and find nothing to free."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
