"""`agogic completion`: what a shell needs to complete commands, flags, presets and parameters."""

import click
from click.shell_completion import CompletionItem, get_completion_class

from agogic.models.table import parameters
from agogic.presets.library import is_path, preset_names


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"], case_sensitive=False))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the script that makes Tab complete agogic's words.

    \b
    In ~/.bashrc:     eval "$(agogic completion bash)"
    In ~/.zshrc:      eval "$(agogic completion zsh)"
    In config.fish:   agogic completion fish | source
    """
    completer = get_completion_class(shell)
    assert completer
    click.echo(completer(ctx.find_root().command, {}, "agogic", "_AGOGIC_COMPLETE").source())


def complete_preset(_: object, __: object, typed: str) -> list[CompletionItem]:
    names = [] if is_path(typed) else [name for name in preset_names() if name.startswith(typed)]
    return [CompletionItem(name) for name in names] or [CompletionItem(typed, type="file")]


def complete_part(_: object, __: object, typed: str) -> list[str]:
    who, equals, player = typed.rpartition("=")
    return [f"{who}={name}" for name in preset_names() if equals and name.startswith(player)]


def complete_setting(_: object, __: object, typed: str) -> list[str]:
    return [f"{path}=" for path, param in parameters().items() if param.live and path.startswith(typed)]
