"""`agogic plugin`: build the plug-in and put it where DAWs look, or take it away."""

from pathlib import Path

import click
from tqdm import tqdm

from agogic.plugin import installing

_FOLDER = click.Path(path_type=Path, file_okay=False)


@click.group("plugin")
def command() -> None:
    """Install or remove the plug-in for DAWs."""


@command.command()
@click.option("--into", type=_FOLDER, metavar="FOLDER", help="Where to put it; by default your VST3 folder.")
def install(into: Path | None) -> None:
    """Build the plug-in and install it."""
    click.echo("Building the plug-in. That takes seconds, or a few minutes the first time with ziglang.")
    with tqdm(bar_format="compiling with {desc}, {elapsed}", leave=False, disable=None, delay=0.1) as bar:

        def show(compiler: str) -> None:
            bar.set_description_str(compiler, refresh=False)
            bar.update()

        bundle = installing.install(into.expanduser() if into else installing.usual_folder(), show)
    click.echo(f"Installed {bundle}\nHave your DAW scan for plug-ins, and put Agogic before an instrument.")


@command.command()
@click.option("--from", "--into", "folder", type=_FOLDER, metavar="FOLDER", help="Only from this folder.")
def remove(folder: Path | None) -> None:
    """Remove the plug-in from wherever it was installed."""
    removed = installing.remove(folder and folder.expanduser())
    click.echo("\n".join(f"Removed {bundle}" for bundle in removed) or "The plug-in is not installed.")
