"""The flags and OSC addresses that there are now. `python -m tests.released.surface` prints them."""

import click

from agogic.cli.main import agogic
from agogic.control.addresses import ADDRESSES
from agogic.models.table import parameters
from agogic.presets.library import preset_names


def surface():
    context = click.Context(agogic)
    for name in agogic.list_commands(context):
        for param in agogic.get_command(context, name).params:
            if isinstance(param, click.Option):
                yield from (f"agogic {name} {flag}" for flag in param.opts + param.secondary_opts)
    yield from (f"--preset {name}" for name in preset_names())
    yield from (f"--set {path}" for path in parameters())
    yield from (f"/agogic/{path}" for path, param in parameters().items() if param.live)
    yield from (f"/agogic/{name}" for name in ADDRESSES)


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
