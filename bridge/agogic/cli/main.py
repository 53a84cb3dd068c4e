"""The `agogic` command."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper

import click

from agogic import __version__
from agogic.cli import near_misses
from agogic.cli.wildcards import expanded
from agogic.errors import AgogicError

COMMANDS = (
    "open",
    "run",
    "render",
    "tracks",
    "demo",
    "check",
    "presets",
    "plugin",
    "doctor",
    "train",
    "reshape",
    "extract",
    "analyse",
    "compare",
    "study",
    "completion",
)


class _LazyGroup(click.Group):
    """Finds the command NAME as `command` in `agogic.cli.NAME`, so each pays only for its own imports."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = near_misses.ALIASES.get(cmd_name, cmd_name)
        if name not in COMMANDS:
            if ctx.resilient_parsing or name.startswith("-"):
                return None
            raise click.UsageError(near_misses.for_command(name, COMMANDS))
        command: click.Command = import_module(f"agogic.cli.{name}").command
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="agogic")
def agogic() -> None:
    """Play quantised MIDI as a musician would. Start with `agogic open`."""


def main() -> None:
    """Run a command. Any failure that the user can mend ends as one line, with no traceback."""
    for library in ("OPENBLAS", "OMP"):  # our matrices are small, and numpy's spinning threads starve others
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    if isinstance(sys.stdout, TextIOWrapper):  # a name may have letters that the terminal lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    typed = sys.argv[1:]
    try:
        typed = expanded(typed) if sys.platform == "win32" else typed
        sys.exit(agogic.main(typed, prog_name="agogic", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.UsageError as error:
        _fail(near_misses.for_usage(error, typed), error.exit_code)
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        _fail("interrupted before the end", 0)
    except AgogicError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _fail(cause: str, status: int = 1) -> None:
    click.echo(f"agogic: {' '.join(cause.splitlines())}", err=True)
    sys.exit(status)
