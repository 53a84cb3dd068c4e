"""`agogic render --into`: several files, on all cores."""

import gc
import os
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path
from signal import SIG_IGN, SIGINT, signal

import click

from agogic.api import render
from agogic.choices import Choices
from agogic.cli.outputs import check_outputs
from agogic.errors import AgogicError

_MOST_WORKERS = 61  # that Windows allows


def render_many(sources: Sequence[Path], folder: Path, choices: Choices) -> None:
    """A bad file does not stop the rest."""
    choices.style()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AgogicError(f"cannot make the folder {folder}: {error.strerror or error}") from None
    targets = _targets(sources, folder)
    workers = min(len(targets), os.cpu_count() or 1, _MOST_WORKERS)
    pool, failed = ProcessPoolExecutor(workers, initializer=signal, initargs=(SIGINT, SIG_IGN)), 0
    try:
        jobs = {source: pool.submit(_render, source, targets[source], sources, choices) for source in targets}
        for source, job in jobs.items():
            try:
                for warning in job.result():
                    click.echo(f"agogic: warning: {source.name}: {warning}", err=True)
                click.echo(targets[source])
            except (AgogicError, OSError, MemoryError, BrokenExecutor) as error:
                click.echo(f"agogic: {source}: {error or 'out of memory'}", err=True)
                failed += 1
    finally:
        pool.shutdown(cancel_futures=True)
    if failed:
        raise AgogicError(f"{failed} of {len(targets)} files could not be rendered")


def _targets(sources: Sequence[Path], folder: Path) -> dict[Path, Path]:
    """Songs of one name, from different folders, are numbered."""
    targets: dict[Path, Path] = {}
    taken: set[str] = set()
    for source in dict.fromkeys(sources):
        name, number = source.name, 1
        while name.lower() in taken:
            number += 1
            name = f"{source.stem}-{number}{source.suffix}"
        taken.add(name.lower())
        targets[source] = folder / name
    return targets


def _render(source: Path, target: Path, sources: Sequence[Path], choices: Choices) -> list[str]:
    preset = choices.style().preset
    check_outputs([*sources, *preset.sources], target)
    take = render(source, preset, **choices.options())
    take.save(target)
    gc.collect()
    return take.warnings
