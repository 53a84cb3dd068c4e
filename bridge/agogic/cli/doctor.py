"""`agogic doctor`: list the ports, look for the usual mistakes, and time a loopback."""

import platform
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click

from agogic import __version__, folders
from agogic.cli import run
from agogic.cli.options import take_choices
from agogic.control.options import take_control_options
from agogic.daemon.settings import DEFAULT_NAME, SettingsFile, default_path, naming_lines, read_settings
from agogic.doctor import findings, round_trip
from agogic.doctor.findings import Finding
from agogic.doctor.survey import Configuration, System, survey
from agogic.errors import AgogicError
from agogic.plugin import installing
from agogic.ports.backend import BACKENDS, Wiring
from agogic.ports.names import stable


@click.command()
@click.option(
    "--backend",
    type=click.Choice(BACKENDS, case_sensitive=False),
    default="auto",
    help="Look at this MIDI system only.",
)
@click.option("--name", metavar="CLIENT", help="Check this instance, and not all those in the settings file.")
@click.option(
    "--settings",
    "file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Check this file, in place of settings.toml in the user's folder.",
)
@click.option("--loopback", "timed", is_flag=True, help="Measure the latency and jitter of a round trip.")
@click.option("--out", "target", metavar="PORT", help="The round trip starts at this port...")
@click.option("--in", "source", metavar="PORT", help="...and comes back from this one.")
def command(
    backend: str, name: str | None, file: Path | None, timed: bool, target: str | None, source: str | None
) -> None:
    """List the MIDI ports and diagnose the set-up."""
    if bool(target) != bool(source):
        raise AgogicError("a round trip needs both --out and --in, or neither to time the MIDI system alone")
    _row("agogic", f"{__version__} on Python {platform.python_version()}, {platform.system()}")
    for label, path in (("settings", file or default_path()), ("presets", folders.user_presets())):
        _row(label, f"{path}{'' if path.exists() else ' (not there yet)'}")
    systems = [survey(kind) for kind in BACKENDS if kind != "auto" and backend in ("auto", kind)]
    for system in systems:
        _show(system)
    found = [*findings.in_systems(systems), *_check_instances(file, name, systems), *findings.in_presets()]
    found += findings.beside_settings(file or default_path())
    for bundle in installing.installed():
        _row("plug-in", str(bundle))
        found += [Finding(*trouble) for trouble in installing.troubles(bundle)]
    if (timed or target) and (present := [system for system in systems if system.ports]):
        found += _time_round_trip(present[0], target, source)

    click.echo()
    for finding in dict.fromkeys(found):
        _row("problem" if finding.is_problem else "hint", finding.text)
    if problems := [finding.text for finding in dict.fromkeys(found) if finding.is_problem]:
        raise AgogicError(problems[0] if len(problems) == 1 else f"{len(problems)} problems, listed above")
    click.echo("No problem found.")


def _show(system: System) -> None:
    _row(system.kind, system.summary)
    if system.ports:
        for flag, ports in (("--in", system.ports.sources), ("--out", system.ports.targets)):
            for port in list(map(stable, ports)) or ["(no ports)"]:
                others = system.cables.get(port)
                _row(
                    f"  {flag}",
                    f"{port}  {'->' if flag == '--in' else '<-'} {', '.join(others)}" if others else port,
                )


def _check_instances(file: Path | None, name: str | None, systems: Sequence[System]) -> Iterator[Finding]:
    try:
        settings = read_settings(file)
    except AgogicError as error:
        yield Finding(str(error))
        return
    names = [name] if name else list(settings.instances)
    if not names or (not name and any(system.runs(DEFAULT_NAME) for system in systems)):
        names.append(DEFAULT_NAME)
    instances = []
    for each in dict.fromkeys(names):
        try:
            instances.append(instance(each, settings))
        except AgogicError as error:
            yield Finding(f"{each}: {error}")
            continue
        state = "running" if any(system.runs(each) for system in systems) else "its ports are not open"
        _row("instance", f"{each}: {state}")
        yield from findings.in_instance(instances[-1], systems)
    yield from findings.between(instances)


def instance(name: str, settings: SettingsFile) -> Configuration:
    """Read its flags just as `run` would. Raises `AgogicError` for what would keep it from starting."""
    typed = [f"--name={name}", *([f"--settings={settings.path}"] if settings.path.exists() else [])]
    try:
        context = run.command.make_context("run", typed)
    except click.ClickException as error:
        raise AgogicError(error.format_message()) from None
    flags = context.params
    with naming_lines(context):
        choices, control = take_choices(flags), take_control_options(flags)
        choices = replace(choices, setup=replace(choices.setup, notes_early_ms=flags["notes_early"]))
        choices.style()
    if flags["score"] and not flags["score"].is_file():
        raise AgogicError(f"there is no score {flags['score']}")
    lead = choices.setup.lead
    wiring = Wiring(name, flags["source"], flags["target"], flags["clock_in"], flags["clock_out"], lead)
    return Configuration(flags["backend"], wiring, choices, control)


def _time_round_trip(system: System, target: str | None, source: str | None) -> Iterator[Finding]:
    trip = round_trip.measure(system.kind, target, source)
    if trip.times_ms:
        _row(
            "loopback", f"{len(trip.times_ms)} of {round_trip.PROBES} probes came back through {system.kind}"
        )
        _row("latency", f"{trip.latency_ms:.2f} ms (median)")
        _row(
            "jitter",
            f"{trip.jitter_ms:.2f} ms (SD), from {min(trip.times_ms):.2f} to {max(trip.times_ms):.2f} ms",
        )
        if system.period_ms:
            _row("", f"JACK adds a period to any loop: {system.period_ms:.2f} ms of the latency")
    return findings.in_round_trip(trip)


def _row(label: str, text: str) -> None:
    click.echo(f"{label:<9} {''.join(each if each.isprintable() else ' ' for each in text)}")
