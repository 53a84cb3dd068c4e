"""What `agogic run` and `agogic open` do with their flags."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from agogic.choices import Choices
from agogic.cli.setup_desk import Routing, SetupDesk, no_ports
from agogic.clock.position_unit import SONG_POSITION_TICKS
from agogic.control.options import ControlOptions
from agogic.daemon.daemon import Daemon
from agogic.daemon.resume import ResumeFile
from agogic.daemon.settings import settings_path
from agogic.daemon.status_text import recipe
from agogic.daemon.terminal import occupy_standard_streams
from agogic.daemon.window_close import stop_when_window_closes
from agogic.engine.reading.known_part import KnownPart
from agogic.errors import AgogicError
from agogic.files.known import load_rehearsal, load_score, save_rehearsal
from agogic.music.grid import STEPS_PER_BEAT
from agogic.ports.backend import Wiring
from agogic.ports.systems import open_backend


def run_daemon(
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
    needs_ports: bool = True,
    on_ready: Callable[[Daemon], None] = lambda daemon: None,
) -> None:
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
    wiring = Wiring(name, source or None, target or None, clock_in or None, clock_out or None, lead)
    routing = Routing(backend, wiring, choices.setup, SONG_POSITION_TICKS.get(song_position))
    desk = SetupDesk(routing, choices, settings_path())
    control = replace(control, name=name, set_up=desk.ask)
    bindings, program = (memory.bindings, memory.program) if memory else ((), "")
    with ExitStack() as stack:
        known = stack.enter_context(_known_part(score, rehearse, rehearsal))
        ports = stack.enter_context(closing(open_backend(backend, wiring) if needs_ports else no_ports()))
        last_step = max((step for step, _ in known or ()), default=0)
        control = replace(control, known_beats=last_step / STEPS_PER_BEAT)
        daemon = Daemon(choices, ports, control, routing.timeline(), known, bindings, program)
        stack.enter_context(daemon)
        if memory and memory.drawn:
            daemon.control.draw(memory.drawn)
        if not needs_ports:
            desk.try_ports(daemon)
        daemon.announce()
        if desk.trouble:
            daemon.say(f"ports     none, so the page only plays files: {desk.trouble}")
        else:
            daemon.say(*recipe(daemon.setup, daemon.instance.backend.reports_latency))
        on_ready(daemon)

        def attend() -> None:
            desk.work(daemon)
            _remember(memory, daemon)

        daemon.serve(until=attend)
        _remember(memory, daemon, final=True)


def _remember(memory: ResumeFile | None, daemon: Daemon, final: bool = False) -> None:
    if memory:
        control = daemon.control
        memory.keep(control.preset_name, control.live, control.bindings, final, control.casts, control.drawn)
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
