"""`agogic study`: what the logs of listening studies add up to."""

from pathlib import Path

import click

from agogic.control.studies.log import log_folder
from agogic.control.studies.reading import read_trials
from agogic.control.studies.summary import summary
from agogic.errors import AgogicError


@click.command()
@click.argument("logs", nargs=-1, type=click.Path(path_type=Path), metavar="[LOG]...")
def command(logs: tuple[Path, ...]) -> None:
    """Sum up the logs of listening studies.

    Name files or folders. With none, it reads all that `demo --study` and `compare` have logged.
    """
    if not logs and not log_folder().is_dir():
        raise AgogicError(
            "there are no logs yet; hold a study with `agogic compare` or `agogic demo --study`"
        )
    click.echo("\n".join(summary(read_trials(logs or [log_folder()]))).rstrip())
