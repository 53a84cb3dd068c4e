"""`agogic run`: the daemon between a DAW and its instruments."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import click

from agogic.choices import Choices
from agogic.cli.options import performance_options
from agogic.clock.follower import Follower
from agogic.clock.position_unit import SONG_POSITION_TICKS
from agogic.control.options import ControlOptions, control_options
from agogic.daemon.daemon import Daemon
from agogic.daemon.resume import ResumeFile
from agogic.daemon.settings import DEFAULT_NAME, SettingsCommand
from agogic.daemon.status_text import recipe
from agogic.daemon.terminal import occupy_standard_streams
from agogic.daemon.window_close import stop_when_window_closes
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.setup import MAX_LOOKAHEAD_MS
from agogic.errors import AgogicError, quoted
from agogic.files.known import load_rehearsal, load_score, save_rehearsal
from agogic.models.parameters import parse_number
from agogic.ports.backend import BACKENDS, Wiring
from agogic.ports.systems import open_backend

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
def command(
    choices: Choices,
    control: ControlOptions,
    backend: str,
    name: str,
    source: str | None,
    target: str | None,
    clock_in: str | None,
    clock_out: str | None,
    notes_early: float,
    song_position: str,
    echo_clock: bool,
    score: Path | None,
    rehearse: bool,
    rehearsal: Path | None,
    resume: bool,
) -> None:
    """Perform what comes into a MIDI port, until interrupted."""
    occupy_standard_streams()
    stop_when_window_closes()
    lead = choices.setup.lead
    if clock_out and not lead:
        raise AgogicError("--clock-out needs --tempo lead; to pass the DAW's clock on, use --echo-clock")
    if lead and (clock_in or echo_clock):
        raise AgogicError("with --tempo lead Agogic makes the clock: leave out --clock-in and --echo-clock")
    choices = replace(
        choices, setup=replace(choices.setup, notes_early_ms=notes_early, echo_clock=echo_clock)
    )
    memory = ResumeFile(name, choices) if resume else None
    choices = memory.recall() if memory else choices
    choices.style()  # a bad preset is reported before any port is touched
    wiring = Wiring(name, source, target, clock_in, clock_out, lead)
    timeline = None if lead else Follower(SONG_POSITION_TICKS.get(song_position))
    with _known_part(score, rehearse, rehearsal) as known, closing(open_backend(backend, wiring)) as ports:
        bindings, program = (memory.bindings, memory.program) if memory else ((), "")
        with Daemon(
            choices, ports, replace(control, name=name), timeline, known, bindings, program
        ) as daemon:
            daemon.announce()
            daemon.say(*recipe(daemon.setup, ports.reports_latency))
            daemon.serve(until=lambda: _remember(memory, daemon))
            _remember(memory, daemon, final=True)


def _remember(memory: ResumeFile | None, daemon: Daemon, final: bool = False) -> None:
    if memory:
        memory.keep(
            daemon.control.preset_name,
            daemon.control.live,
            daemon.control.bindings,
            final,
            daemon.control.casts,
        )
        daemon.say(*memory.messages())


@contextmanager
def _known_part(score: Path | None, rehearse: bool, rehearsal: Path | None) -> Iterator[KnownPart | None]:
    if score and (rehearse or rehearsal):
        raise AgogicError("--score gives the part and --rehearse learns it: choose one")
    if rehearsal is None:
        yield load_score(score) if score else KnownPart() if rehearse else None
        return
    if rehearsal.exists():
        part = load_rehearsal(rehearsal)
    else:  # learn now, and not after the rehearsal, if it cannot be written
        save_rehearsal(rehearsal, part := KnownPart())
    try:
        yield part
    finally:
        save_rehearsal(rehearsal, part)
