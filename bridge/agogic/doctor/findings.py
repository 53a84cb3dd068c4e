"""The usual mistakes. Each finding says what is wrong and what to do about it."""

import sys
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from agogic import folders
from agogic.control.access import PortTakenError, sockets
from agogic.control.options import LOOPBACK
from agogic.doctor.round_trip import PROBES, RoundTrip
from agogic.doctor.survey import Configuration, System, has_pipewire
from agogic.errors import AgogicError, quoted
from agogic.ports.names import feedback_advice, feeds_back, resolve, stable
from agogic.presets.library import SUFFIXES, files_in, load_preset
from agogic.style.style import Style

_ROUND_TRIP_MS = 30.0  # of a host, which the track delay may make up for too
_AUDIBLE_JITTER_MS = 2.0
_ADDED_BY_EDITORS = (".txt", ".rtf")
_MISSAVED = tuple(suffix + added for suffix in SUFFIXES for added in _ADDED_BY_EDITORS)


class Finding(NamedTuple):
    text: str
    is_problem: bool = True  # otherwise a hint: it may be meant


def _hint(text: str) -> Finding:
    return Finding(text, is_problem=False)


def in_systems(systems: Sequence[System]) -> Iterator[Finding]:
    if not any(system.ports for system in systems):
        yield Finding(f"no MIDI system: {'; or '.join(system.summary for system in systems)}")
    elif sys.platform == "win32" and not any(system.ports and all(system.ports) for system in systems):
        yield Finding("no MIDI port to take notes from and send them to: make two cables with loopMIDI")
    if has_pipewire() and any(system.kind == "jack" and not system.ports for system in systems):
        yield _hint("PipeWire is running: for timing exact to the sample, start with pw-jack agogic run")


def in_presets() -> Iterator[Finding]:
    folder = folders.user_presets()
    for _, path in sorted(files_in(folder).items()):
        try:
            Style(load_preset(str(path)))
        except AgogicError as error:
            yield Finding(str(error))
    for path in sorted(folder.glob("*")):
        if path.name.lower().endswith(_MISSAVED):
            yield _hint(f"{path} is not seen as a preset: save it as plain text, without {path.suffix}")


def beside_settings(path: Path) -> Iterator[Finding]:
    for added in _ADDED_BY_EDITORS:
        if (missaved := path.with_name(path.name + added)).exists():
            yield Finding(
                f"{missaved} is not read: save it as plain text, without {added}", not path.exists()
            )


def between(instances: Sequence[Configuration]) -> Iterator[Finding]:
    for first, second in combinations(instances, 2):
        if first.control.port and first.control.port == second.control.port:
            yield Finding(
                f"{first.wiring.name} and {second.wiring.name} both use port {first.control.port}, "
                "so they cannot run at once: give each its own osc-port"
            )


def in_instance(instance: Configuration, systems: Sequence[System]) -> Iterator[Finding]:
    name = instance.wiring.name
    usable = [each for each in systems if instance.backend in ("auto", each.kind)]
    running = next((each for each in systems if each.runs(name)), None)
    system = running or next((each for each in usable if each.ports), None)
    found = list(_in_delay(instance, system))
    if system:
        found += _in_ports(instance, system)
    elif usable and any(each.ports for each in systems):
        found.append(Finding(f"its backend is {instance.backend}, but {usable[0].summary}"))
    if not running:
        found += _in_control(instance)
    elif running.cables:
        found += _in_cables(name, running)
    return (finding._replace(text=f"{name}: {finding.text}") for finding in found)


def in_round_trip(trip: RoundTrip) -> Iterator[Finding]:
    if not trip.times_ms:
        yield Finding("no probe came back: check that --out leads back to --in, and passes channel 16")
        return
    if len(trip.times_ms) < PROBES:
        yield Finding(f"{PROBES - len(trip.times_ms)} of {PROBES} probes were lost on the way")
    if trip.repeats:
        yield Finding(
            f"{trip.repeats} probes came back twice or more: there are two routes, or a feedback loop"
        )
    if trip.jitter_ms > _AUDIBLE_JITTER_MS:
        yield _hint("this jitter will blur fine timing: try a smaller buffer, or the JACK backend")


def _in_delay(instance: Configuration, system: System | None) -> Iterator[Finding]:
    setup = instance.choices.setup
    lookahead_ms, early_ms = setup.lookahead_ms, setup.notes_early_ms
    if early_ms and not -0.1 < early_ms - lookahead_ms < _ROUND_TRIP_MS:
        yield _hint(
            f"notes-early is {early_ms:g} ms and the lookahead {lookahead_ms:g} ms, so notes leave "
            f"{abs(early_ms - lookahead_ms):g} ms {'early' if early_ms > lookahead_ms else 'late'}; "
            f"as a rule, use a track delay of -{lookahead_ms:g} ms with notes-early {lookahead_ms:g}"
        )
    if system and 0 < lookahead_ms < 2 * system.period_ms:
        yield _hint(
            f"a lookahead of {lookahead_ms:g} ms is under two JACK periods ({2 * system.period_ms:.1f} ms), "
            "so a busy moment can make notes late: lengthen it, or use a smaller buffer"
        )


def _in_ports(instance: Configuration, system: System) -> Iterator[Finding]:
    sources, targets = system.ports or ([], [])
    if sys.platform == "win32" and not (instance.wiring.source and instance.wiring.target):
        yield _hint(
            "Windows has no virtual ports: make two cables with loopMIDI, and name them as in and out"
        )
    found = {}
    for role, name in instance.wiring.roles().items():
        try:
            found[role] = name and resolve(name, sources if role.endswith("in") else targets)
        except AgogicError as error:
            yield Finding(f"{role}: {error}")
    if (source := found.get("in")) and (target := found.get("out")):
        loops = feeds_back(source, target)
        if loops:
            yield Finding(feedback_advice(source, target))
        elif loops is None:
            yield _hint(
                f"in and out are both {quoted(stable(source))}: if that is one cable, it is a feedback loop"
            )


def _in_control(instance: Configuration) -> Iterator[Finding]:
    control = instance.control
    try:
        with sockets(control):
            pass
    except PortTakenError:
        yield _hint(f"port {control.port} is taken: unless that is this instance, choose another osc-port")
    except AgogicError as error:
        yield Finding(str(error))
    else:
        if control.listen not in (LOOPBACK, "localhost", "::1") and not control.allow:
            yield _hint(
                f"anyone who can reach {control.listen} can send it OSC: name the senders in osc-allow"
            )


def _in_cables(name: str, system: System) -> Iterator[Finding]:
    senders, listeners = (system.cables.get(f"{name}:{role}", []) for role in ("in", "out"))
    if not senders:
        yield Finding(f"nothing is connected to {name}:in; send the DAW's track there")
    if not listeners:
        yield Finding(f"{name}:out is connected to nothing; send it to an instrument")
    if f"{name}:out" in senders:
        yield Finding(f"{name}:out is connected to {name}:in, a feedback loop; disconnect it")
        return
    for sender in senders:
        for listener in sorted(set(listeners) & set(system.cables.get(sender, []))):
            if "clock" not in sender.lower():
                yield Finding(
                    f"{quoted(sender)} also goes straight to {quoted(listener)}, "
                    "so every note sounds twice; disconnect them"
                )
