"""`agogic demo`: the daemon, with a file in place of the DAW and the page in place of the instrument."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from math import inf, isnan
from pathlib import Path

import click
from click.core import ParameterSource

from agogic import folders, midi
from agogic.choices import Choices
from agogic.cli.browser import open_page
from agogic.cli.options import performance_options
from agogic.control import study as listening_study
from agogic.control.access import PortTakenError
from agogic.control.options import ControlOptions, control_options
from agogic.daemon.daemon import Daemon
from agogic.daemon.terminal import occupy_standard_streams
from agogic.demo import pieces
from agogic.demo.file_source import FileSource
from agogic.errors import AgogicError
from agogic.files.known import score_of
from agogic.files.smf import MidiFile, read_midi
from agogic.ports.timer_backend import TimerBackend

_LEAD_IN_MS = 200.0
_RING_MS = 500.0  # after the last note, for its decay on the page


@click.command()
@click.option(
    "--play",
    "file",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE.mid",
    help="Play this file once, in place of the bundled piece.",
)
@click.option("--loop", is_flag=True, help="Play the file round and round, like the bundled piece.")
@click.option("--study", is_flag=True, help="Loop a phrase, and open the listening study of notes inégales.")
@click.option("--seconds", type=float, default=inf, metavar="N", help="Stop after so long.")
@click.option("--browser/--no-browser", default=True, help="Open the page, or only print its address.")
@performance_options("studio")
@control_options
def command(
    choices: Choices,
    control: ControlOptions,
    file: Path | None,
    loop: bool,
    study: bool,
    seconds: float,
    browser: bool,
) -> None:
    """Play a piece to a web page, with no DAW and no MIDI system."""
    occupy_standard_streams()
    if isnan(seconds) or seconds <= 0:
        raise AgogicError(f"--seconds takes a time above 0, not {seconds:g}")
    if choices.setup.lead:
        raise AgogicError("the demo has no DAW to conduct: --tempo lead is for run and render")
    if study and not _typed("preset"):
        choices = replace(choices, preset=listening_study.PRESET)
    title, song = (file.name, _read(file)) if file else pieces.study_phrase() if study else pieces.minuet()
    loop = loop or study or not file
    player, known = FileSource(song, loop), None
    with suppress(AgogicError):  # too long to be known in advance, it is played at sight
        known = score_of(song)

    def daemon_on(port: int) -> Daemon:
        nowhere = TimerBackend(lambda *_: None, player, exact=False)  # the page listens through the link
        return Daemon(choices, nowhere, replace(control, port=port, demo=True), player, known)

    with ExitStack() as stack:
        try:
            daemon = stack.enter_context(daemon_on(control.port))
        except PortTakenError:
            if _typed("osc_port"):
                raise
            daemon = stack.enter_context(daemon_on(0))
        daemon.announce()
        daemon.say(f"piece     {title}, {player.length_ms / 1000:.0f} s{', looped' if loop else ''}")
        daemon.say(*(f"          {warning}" for warning in song.warnings))
        daemon.say(
            f"study     {daemon.control.study_url}" if study else f"presets   {folders.user_presets()}"
        )
        opened = browser and open_page(daemon.control.study_url if study else daemon.control.page_url)
        how = "" if study else " and press Listen; Bypass gives the piece as written"
        daemon.say(f"{'Go to' if opened else 'Open'} the {'study' if study else 'page'}{how}. Ctrl+C stops.")
        daemon.serve(seconds, _playing(daemon, player, wait=opened and not loop))


def _typed(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def _read(file: Path) -> MidiFile:
    """The file's first piece that has notes."""
    whole = read_midi(file)
    for song in whole.sequences():
        if any(midi.is_note_on(event.data) for track in song.tracks for event in track):
            others = (
                [] if song is whole else ["of the separate pieces in this file, only the first is played"]
            )
            return replace(song, warnings=whole.warnings + others)
    raise AgogicError(f"{file} has no notes")


def _playing(daemon: Daemon, player: FileSource, wait: bool) -> Callable[[], bool]:
    """Says when the piece is over. With `wait`, it begins only once a page listens."""
    link, busy_ms = daemon.link, 0.0

    def over() -> bool:
        nonlocal busy_ms
        now_ms, status = link.now_ms(), link.status.engine
        if link.audible or not wait:
            player.begin(now_ms + _LEAD_IN_MS)
        waiting = status.notes_in - status.notes_out - status.dropped
        if status.time_ms < player.end_ms + daemon.setup.delay_ms or status.sounding or waiting > 0:
            busy_ms = now_ms
        return now_ms > busy_ms + _RING_MS

    return over
