"""The status line, and the recipe for the DAW."""

from agogic.engine.setup import Setup
from agogic.live.link import LiveStatus


def status_line(live: LiveStatus, preset: str) -> str:
    """Tempo, bar, notes and late events; anything else only when there is something to say."""
    status, health = live
    dropped = status.dropped + health.lost
    fields = [
        health.fault.upper(),
        "OVERLOAD" if health.overloaded else "",
        preset,
        status.clock,
        f"{status.bpm:.1f} bpm",
        "bar -" if status.bar is None else f"bar {status.bar}:{int(status.beat)}",
        f"{status.notes_out} notes",
        f"{health.late_events} late"
        + (f" (worst {health.worst_late_ms:.0f} ms)" if health.late_events else ""),
        "curve squeezed" if status.squeezed else "",
        "knows the part" if status.knows_part else "",
        f"{dropped} dropped" if dropped else "",
        f"{status.unperformed} unchanged" if status.unperformed else "",
        f"{health.dropouts} dropouts" if health.dropouts else "",
        f"{health.control_lost} controls lost" if health.control_lost else "",
    ]
    return " | ".join(filter(None, fields))


def recipe(setup: Setup, reports_latency: bool) -> list[str]:
    """How to make up for the lookahead. The track delay and its `--notes-early` always go together."""
    delay = f"{round(setup.lookahead_ms, 1):g}"
    if not setup.lookahead_ms:
        return ["delay     none: track delay 0 ms, with --notes-early 0"]
    if setup.notes_early_ms > setup.lookahead_ms - 0.1:  # any more makes up for the host's round trip
        early = f"{round(setup.notes_early_ms, 1):g}"
        return [
            f"delay     {delay} ms: set the DAW's track delay to -{early} ms, to match --notes-early {early}"
        ]
    lines = [
        f"delay     {delay} ms: set the DAW's track delay to -{delay} ms and run with --notes-early {delay}"
    ]
    if reports_latency and not setup.notes_early_ms:
        lines.append("          (neither, if the host makes up for JACK's port latency, as Ardour does)")
    return lines
