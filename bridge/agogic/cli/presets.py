"""`agogic presets`: list what there is to play with."""

import re
import shutil
from pathlib import Path
from textwrap import fill

import click

from agogic import folders
from agogic.errors import AgogicError
from agogic.presets.library import files_in, load_preset


@click.command("presets")
def command() -> None:
    """List the factory presets and your own."""
    factory, own = files_in(folders.factory_presets()), files_in(folders.user_presets())
    width = max(len(path.stem) for path in (factory | own).values())
    click.secho(f"Factory presets, in {folders.factory_presets()}", bold=True)
    for name, path in sorted(factory.items()):
        _show(path.stem, "Hidden by yours of the same name." if name in own else _summary(path), width)
    click.secho(f"\nYour presets, in {folders.user_presets()}", bold=True)
    for _, path in sorted(own.items()):
        _show(path.stem, _summary(path), width)
    if not own:
        click.echo('  None yet. Save <preset extends="natural" amount="1.3"/> there as NAME.xml to make one.')


def _summary(path: Path) -> str:
    try:
        preset = load_preset(str(path))
    except AgogicError as error:
        return f"Broken: {error}"
    return re.split(r"(?<=[.!?]) (?=[A-Z])", preset.about[:300], maxsplit=1)[0]


def _show(name: str, text: str, width: int) -> None:
    head = f"  {name:{width}}  "
    columns = max(shutil.get_terminal_size((120, 0)).columns, len(head) + 30)
    shown = "".join(character if character.isprintable() else " " for character in text)
    lines = fill(
        shown,
        columns,
        initial_indent=head,
        subsequent_indent=" " * len(head),
        break_long_words=False,
        break_on_hyphens=False,
    )
    click.echo(lines or head.rstrip())
