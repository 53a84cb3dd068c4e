"""`agogic open`: the daemon for one who wants only its page."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from agogic.cli import run
from agogic.cli.browser import open_page
from agogic.cli.options import take_choices
from agogic.cli.running import run_daemon
from agogic.control.access import PortTakenError, sockets
from agogic.control.options import ControlOptions, SongFile, take_control_options
from agogic.control.songs.jobs import MAX_SONG_BYTES
from agogic.control.songs.upload import Upload
from agogic.daemon.daemon import Daemon
from agogic.daemon.settings import SettingsCommand
from agogic.demo import pieces
from agogic.disk.bounded import read_bounded
from agogic.files.smf import encode_midi, parse_midi


@click.command(
    "open", cls=SettingsCommand, params=[each for each in run.command.params if each.name != "settings_file"]
)
@click.argument("file", metavar="[FILE.mid]", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--browser/--no-browser", default=True, help="Open the page, or only print its address.")
def command(file: Path | None, browser: bool, **flags: Any) -> None:
    """Open the page, to play a MIDI file or to set up a DAW."""
    choices, control = take_choices(flags), _on_a_free_port(take_control_options(flags))
    control = replace(control, song=_read(file) if file else None, example=_example)

    def show_page(daemon: Daemon) -> None:
        opened = browser and open_page(daemon.control.page_url)
        daemon.say(f"{'Go to' if opened else 'Open'} the page, and leave this window open. Ctrl+C stops.")

    run_daemon(choices, control, **flags, needs_ports=False, on_ready=show_page)


def _on_a_free_port(control: ControlOptions) -> ControlOptions:
    try:
        with sockets(control):
            return control
    except PortTakenError:
        if click.get_current_context().get_parameter_source("osc_port") is not ParameterSource.DEFAULT:
            raise
        return replace(control, port=0)


def _read(file: Path) -> SongFile:
    """What the page would refuse at once is refused here."""
    data = read_bounded(file, MAX_SONG_BYTES)
    name = Upload(file.name, len(data)).name
    parse_midi(data, str(file))
    return SongFile(name, data)


def _example() -> SongFile:
    return SongFile("minuet.mid", encode_midi(pieces.minuet()[1]))
