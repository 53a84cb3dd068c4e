"""`agogic run`: the daemon between a DAW and its instruments."""

import re
from pathlib import Path
from typing import Any

import click

from agogic.cli.options import performance_options
from agogic.cli.running import run_daemon
from agogic.clock.position_unit import SONG_POSITION_TICKS
from agogic.control.options import control_options
from agogic.daemon.settings import DEFAULT_NAME, SettingsCommand
from agogic.engine.setup import MAX_LOOKAHEAD_MS
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import parse_number
from agogic.ports.backend import BACKENDS

_NAME = re.compile(r"\w[\w .+-]*")
_MAX_NAME_BYTES = 40
_FILE = click.Path(dir_okay=False, path_type=Path)


def _client_name(_: object, __: object, name: str) -> str:
    if not _NAME.fullmatch(name) or len(name.encode()) > _MAX_NAME_BYTES:
        raise click.BadParameter(
            f"{quoted(name)} should be up to {_MAX_NAME_BYTES} letters, digits or dashes"
        )
    return name


def _notes_early_ms(_: object, __: object, text: str) -> float:
    try:
        if abs(early_ms := parse_number(text, "ms")) <= MAX_LOOKAHEAD_MS:
            if early_ms < 0:
                raise click.BadParameter(f"a track delay of {early_ms:g} ms is --notes-early {-early_ms:g}")
            return early_ms
    except AgogicError:
        pass
    raise click.BadParameter(f"it takes 0 to {MAX_LOOKAHEAD_MS:g} ms, not {quoted(text)}")


@click.command(cls=SettingsCommand)
@performance_options("tight")
@click.option(
    "--backend",
    type=click.Choice(BACKENDS, case_sensitive=False),
    default="auto",
    show_default=True,
    help="The MIDI system; auto takes JACK if it is running.",
)
@click.option(
    "--name",
    default=DEFAULT_NAME,
    show_default=True,
    metavar="CLIENT",
    callback=_client_name,
    help="This instance; its ports are CLIENT:in and CLIENT:out.",
)
@click.option("--in", "source", metavar="PORT", help="Take notes from this port.")
@click.option("--out", "target", metavar="PORT", help="Send the performance to this port.")
@click.option("--clock-in", metavar="PORT", help="Take MIDI clock from this port, and not with the notes.")
@click.option("--clock-out", metavar="PORT", help="In lead, send MIDI clock to this port.")
@click.option(
    "--notes-early",
    default="0",
    show_default=True,
    metavar="MS",
    callback=_notes_early_ms,
    help="How early a track delay sends the notes.",
)
@click.option(
    "--song-position",
    type=click.Choice(["auto", *SONG_POSITION_TICKS], case_sensitive=False),
    default="auto",
    show_default=True,
    help="What the DAW's song position counts; Ardour 7.0 to 7.3 counts ticks.",
)
@click.option("--echo-clock", is_flag=True, help="Pass MIDI clock on, delayed like the notes.")
@click.option("--score", type=_FILE, metavar="FILE.mid", help="Know the whole part in advance.")
@click.option("--rehearse", is_flag=True, help="Remember the part, and play it knowingly the next time.")
@click.option("--rehearsal", type=_FILE, help="Rehearse, and keep what is learned in this file.")
@click.option(
    "--resume/--no-resume",
    help="Take up the preset, live values and learned bindings of this instance's last run.",
)
@control_options
def command(**flags: Any) -> None:
    """Perform what comes into a MIDI port, until interrupted."""
    run_daemon(**flags)
