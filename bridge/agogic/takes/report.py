"""One page that shows a performance. It holds all it needs, and asks the network for nothing."""

from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files
from pathlib import Path

import numpy as np

from agogic.disk.atomic import write_atomically
from agogic.engine.reports import Played
from agogic.music.metre import MetreMap
from agogic.takes.chart import Chart
from agogic.takes.curves import Performance

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def write_render_report(
    path: Path | str, title: str, played: Iterable[Played], metre: MetreMap | None = None
) -> None:
    """Show what a preset did. With a `metre` the ruler counts bars, and without one beats."""
    if not (notes := list(played)):
        write_page(path, title, "There are no notes.", "")
        return
    performance = Performance(notes)
    moved_ms = abs(performance.played_ms - performance.written_ms)
    changed = abs(performance.velocity - performance.written_velocity)
    figures = {
        "Notes": f"{len(moved_ms):,}",
        "Moved, on average": f"{moved_ms.mean():,.0f} ms",
        "Moved, at most": f"{moved_ms.max():,.0f} ms",
        "Velocity changed, on average": f"{changed.mean():.1f}",
        "Written length held, median": f"{np.median(performance.held_share()):.0%}",
    }
    write_page(path, title, "What the preset did", tiles(figures) + Chart(performance, metre).html())


def tiles(figures: Mapping[str, str]) -> str:
    cells = (f'<div class="panel"><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>' for k, v in figures.items())
    return f'<dl class="tiles">{"".join(cells)}</dl>'


def write_page(path: Path | str, title: str, subtitle: str, body_html: str) -> None:
    style, script = (
        (files(__package__) / "page" / name).read_text("utf-8") for name in ("page.css", "zoom.js")
    )
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title)} · Agogic</title><style>\n{style}</style></head>\n<body>"
        f"<header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>\n{body_html}\n"
        f"<script>\n{script}</script></body></html>\n"
    )
    write_atomically(path, page.encode(errors="replace"))  # a file's name need not be valid Unicode
