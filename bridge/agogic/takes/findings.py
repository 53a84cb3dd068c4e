"""An analysis in words: for the terminal, and on its page."""

from html import escape
from inspect import getdoc
from pathlib import Path
from typing import NamedTuple

from agogic.models.table import lookup, models
from agogic.takes.analysis import Analysis
from agogic.takes.chart import Chart
from agogic.takes.curves import Performance
from agogic.takes.joins import JoinSummary
from agogic.takes.plane import CORNERS, Point
from agogic.takes.report import tiles, write_page

_ASPECT_NAMES = {"spread": "chord spread"}
_JOIN_NAMES = {"overlap": "Key overlap", "detachment": "Key detachment", "repetition": "Repeated keys lift"}


class _FindingRow(NamedTuple):
    model: str
    weight: str
    settings: str
    meaning: str


def summary(analysis: Analysis) -> str:
    shares = ", ".join(f"{aspect} {share}" for aspect, share in _shares(analysis).items())
    point, found = analysis.emotion, analysis.alignment
    lines = [
        f"{found.take.name}: {found.summary()}, at {analysis.played.bpm:.0f} bpm",
        *(f"  {row.model:<32}{row.weight:>6}  {row.settings}".rstrip() for row in _rows(analysis)),
        f"Explained, with --tempo {analysis.mode}: {shares or 'the take does not vary'}",
        f"Emotion: {point.quadrant} (activity {point.activity:+.2f}, valence {point.valence:+.2f})",
    ]
    takes = _takes(analysis)
    for name, figures in takes:
        lines += [f"{name}:"] * (len(takes) > 1)
        lines += [f"{'  ' * (len(takes) > 1)}{heading}: {figure}" for heading, figure in figures.items()]
    return "\n".join(lines)


def write_analysis_report(path: Path | str, analysis: Analysis) -> None:
    found = analysis.alignment
    against = "" if found.own_grid else f"Against {Path(found.score.name).name}: "
    figures = {f"{aspect.capitalize()} explained": share for aspect, share in _shares(analysis).items()}
    figures |= {
        "Mean tempo": f"{analysis.played.bpm:.0f} bpm",
        "Emotion": analysis.emotion.quadrant.capitalize(),
    }
    beside = (Path(analysis.beside.name).name, analysis.beside.played) if analysis.beside else None
    fitted = None if beside else analysis.fitted  # a third line would hide how the two takes differ
    chart = Chart(analysis.played, found.score.metre, fitted, found.extra, found.missing, beside)
    warnings = "".join(f'<p class="panel warning">{escape(warning)}</p>' for warning in found.warnings)
    findings = f'<div class="findings">{_table(analysis)}{_plane(analysis.emotion)}</div>'
    body = warnings + tiles(figures) + chart.html() + _measures(analysis) + findings
    write_page(path, Path(found.take.name).name, against + found.summary(), body)


def _takes(analysis: Analysis) -> list[tuple[str, dict[str, str]]]:
    """Each take's name, and what was measured in it."""
    takes = [(analysis.alignment.take.name, analysis.played, analysis.joins)]
    if beside := analysis.beside:
        takes.append((beside.name, beside.played, beside.joins))
    return [(Path(name).name, _figures(played, joins)) for name, played, joins in takes]


def _figures(played: Performance, joins: dict[str, JoinSummary]) -> dict[str, str]:
    figures = {
        "Tempo": f"{played.bpm:.0f} bpm",
        "Velocity": f"{played.velocity.mean():.0f} ± {played.velocity.std():.0f}",
    }
    for kind, (count, ms, ratio) in joins.items():
        figures[_JOIN_NAMES[kind]] = f"{ms:.0f} ms, {ratio:.0%} of the time to the next note ({count} times)"
    return figures


def _measures(analysis: Analysis) -> str:
    names, takes = zip(*_takes(analysis), strict=True)
    rows = f"<tr><th></th>{''.join(f'<th>{escape(name)}</th>' for name in names)}</tr>"
    for heading in dict.fromkeys(heading for figures in takes for heading in figures):
        cells = (heading, *(figures.get(heading, "none") for figures in takes))
        rows += f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
    return (
        f'<section class="panel" id="measures"><h2>Measured</h2><table>{rows}</table>'
        '<p class="note">Overlap and detachment are medians, from each key to the next of its voice. '
        "The pedal is not taken into account.</p></section>"
    )


def _shares(analysis: Analysis) -> dict[str, str]:
    return {
        _ASPECT_NAMES.get(a, a): f"{share:.0%}"
        for a, share in analysis.explained.items()
        if share is not None
    }


def _rows(analysis: Analysis) -> list[_FindingRow]:
    rows = []
    for name, model in models().items():
        own = {p.partition("/")[2]: v for p, v in analysis.values.items() if p.startswith(f"{name}/")}
        if own:
            weight = f"{own.pop('k'):.2f}" if "k" in own else ""
            settings = (
                f"{key} {round(value, 2) + 0.0:g} {lookup(f'{name}/{key}').unit.removeprefix(key)}".strip()
                if isinstance(value, float)
                else f"{key} {value}"
                for key, value in own.items()
            )
            rows.append(
                _FindingRow(name, weight, ", ".join(settings), (getdoc(model) or "").partition("\n")[0])
            )
    return rows


def _table(analysis: Analysis) -> str:
    rows = "".join(
        f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in _rows(analysis)
    )
    return (
        '<section class="panel"><h2>Fitted rules</h2><table>'
        f"<tr><th>Rule</th><th>Weight</th><th>Settings</th><th>What it does</th></tr>{rows}</table>"
        '<p class="note">A weight of 1 is the normal amount, and one below 0 reverses the rule. '
        "The factors dur, amp and duroff scale its timing, its level and its gaps. "
        f"Fitted for <code>--tempo {analysis.mode}</code>.</p></section>"
    )


def _plane(point: Point) -> str:
    corners = (
        f'<text x="{50 * v}" y="{3 - 50 * a}">{name.capitalize()}</text>' for (a, v), name in CORNERS.items()
    )
    return (
        '<section class="panel"><h2>Emotion</h2>'
        f'<svg id="plane" role="img" aria-label="{point.quadrant}" viewBox="-120 -120 240 240">'
        f'<path d="M-100 -100H100V100H-100ZM0 -100V100M-100 0H100"/>{"".join(corners)}'
        '<text y="-107">excited</text><text y="113">calm</text>'
        '<text y="-107" transform="rotate(-90)">dark</text>'
        '<text y="-107" transform="rotate(90)">bright</text>'
        f'<circle cx="{100 * point.valence:.0f}" cy="{-100 * point.activity:.0f}" r="5"/></svg>'
        f'<p class="note">Activity {point.activity:+.2f}, valence {point.valence:+.2f}: where the pad '
        "comes nearest to these weights. Tempo and level count against the score’s.</p></section>"
    )
