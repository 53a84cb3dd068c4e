"""The settings file: the flags of `agogic run`, kept in TOML, for all instances and for each by name."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from agogic import folders
from agogic.daemon.settings_lines import plain_key, setting_lines, with_setting
from agogic.disk.atomic import write_atomically
from agogic.disk.text import read_text
from agogic.errors import AgogicError, nearest, quoted

VERSION = 1
DEFAULT_NAME = "agogic"

_NOT_SETTINGS = ("name", "settings", "help", "browser")
_PATH_KEY, _PLACES_KEY = "agogic.settings.path", "agogic.settings.places"
_HAS_A_LINE = re.compile(r"\.\w+:[0-9]+: ")
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,8}")
_HEADING = "each instance needs a heading such as [instance.piano]"
_FILE_ENDINGS = (".xml", ".mpm")
_DECIMAL_COMMA = re.compile(r"^([ \t]*[\w-]+[ \t]*=[ \t]*[-+]?[0-9]+),(?=[0-9]+[ \t]*(?:#.*)?$)", re.M)
_TRUTH = re.compile(r"^([ \t]*[\w-]+[ \t]*=[ \t]*)(true|false)\b", re.M | re.I)
_QUOTED = re.compile(r'^([ \t]*[\w-]+[ \t]*=[ \t]*")([^"\n]*\\[^"\n]*)(?="[ \t]*(?:#.*)?$)', re.M)
_UNQUOTED = re.compile(r"""^[^"'\n]*""", re.M)
_ESCAPE = re.compile(r"\\(?:\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")  # those that a name can have a use for

Table = Mapping[str, Any]  # by flag, without its dashes


@dataclass(frozen=True)
class SettingsFile:
    path: Path
    shared: Table = field(default_factory=dict)
    instances: Mapping[str, Table] = field(default_factory=dict)
    lines: Mapping[tuple[str, str], int] = field(default_factory=dict)  # by instance, or "", and key

    def where(self, name: str, key: str) -> str:
        """The file and, if it can be found, the line that sets `key` for this instance."""
        line = self.lines.get((name.lower(), key)) or self.lines.get(("", key))
        return f"{self.path}:{line}" if line else str(self.path)

    def of(self, name: str) -> Table:
        """An instance's own settings over the shared ones."""
        own = next((table for key, table in self.instances.items() if key.lower() == name.lower()), {})
        return {**self.shared, **own}

    def flags(self, name: str, command: click.Command) -> list[str]:
        """What would have to be typed in place of this instance's settings."""
        options = _options(command)
        flags = []
        for key, value in self.of(name).items():
            if key not in options:
                hint = f"; {_HEADING}" if isinstance(value, dict) else nearest(key, options)
                raise AgogicError(f"{self.where(name, key)}: {quoted(key)} is not a setting{hint}")
            flags += self._flags(self.where(name, key), key, value, options[key])
        return flags

    def _flags(self, where: str, key: str, value: object, option: click.Option) -> list[str]:
        if option.is_flag:
            if not isinstance(value, bool):
                raise AgogicError(f"{where}: {key} should be true or false")
            return [f"--{key}"] if value else option.secondary_opts[:1]
        values = value if option.multiple and isinstance(value, list) else [value]
        if any(type(each) not in (str, int, float) or "\0" in str(each) for each in values):
            wanted = "a list of quoted texts" if option.multiple else "a number or a quoted text"
            raise AgogicError(f"{where}: {key} should be {wanted}")
        return [f"--{key}={self._placed(key, str(each), option)}" for each in values]

    def _placed(self, key: str, text: str, option: click.Option) -> str:
        """A service has no working folder to speak of, so files are found from the settings file."""
        if isinstance(option.type, click.Path) or (key == "preset" and text.lower().endswith(_FILE_ENDINGS)):
            return str(Path.home() / text[2:] if text[:2] in ("~/", "~\\") else self.path.parent / text)
        return text


def default_path() -> Path:
    return folders.config() / "settings.toml"


def read_settings(path: Path | None = None) -> SettingsFile:
    """Read the file at `path`, or else the user's own, which need not exist."""
    if path is None and not default_path().exists():
        return SettingsFile(default_path())
    path = (path or default_path()).absolute()
    return _settings_in(read_text(path)[0], path)


def keep_settings(path: Path, name: str, changes: Mapping[str, str]) -> None:
    """Write these for one instance, and leave every other line as it is. An empty text means the default."""
    text = read_text(path)[0] if path.exists() else ""
    before = _settings_in(text, path)
    lines = text.split("\n") if text else []
    if ("", "version") not in before.lines:
        lines.append(f"version = {VERSION}")
    section = "" if name == DEFAULT_NAME and not before.instances else name.lower()
    for key, value in changes.items():
        stated = value or (section and key in before.shared)
        literal = value if _PLAIN_NUMBER.fullmatch(value) else json.dumps(value, ensure_ascii=False)
        lines = with_setting(lines, section, key, literal if stated else None)
    text = "\n".join(lines) + "\n"
    try:
        kept = _settings_in(text, path).of(name)
    except AgogicError:
        kept = None
    if kept is None or any(str(kept.get(key, "")) != value for key, value in changes.items()):
        raise AgogicError(f"{path} is written in a way that the page cannot edit")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        ending = "\r\n" if path.exists() and b"\r" in path.read_bytes() else "\n"
    except OSError as error:
        raise AgogicError(f"cannot write {path}: {error.strerror}") from None
    write_atomically(path, text.replace("\n", ending).encode())


def _settings_in(text: str, path: Path) -> SettingsFile:
    text = _UNQUOTED.sub(lambda start: start[0].replace("\xa0", " "), text)  # as pasted from a web page
    shared, lines = _plain_keys(_parse(text, path)), setting_lines(text.split("\n"))
    if not shared:
        return SettingsFile(path)
    if (version := shared.pop("version", None)) != VERSION:
        unknown = "" if version is None else f"version {quoted(version)} is unknown; "
        raise AgogicError(
            f"{path}:{lines.get(('', 'version'), 1)}: {unknown}the file must begin with version = {VERSION}"
        )
    instances = shared.pop("instance", {})
    if not isinstance(instances, dict) or not all(isinstance(table, dict) for table in instances.values()):
        raise AgogicError(f"{path}: {_HEADING}")
    return SettingsFile(path, shared, {name: _plain_keys(table) for name, table in instances.items()}, lines)


class SettingsCommand(click.Command):
    """A command with a `--name`, whose other flags may stand in the settings file. Typed flags win."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        purpose = "Read flags from this file, in place of settings.toml in the user's folder."
        self.params.append(
            click.Option(["--settings", "settings_file"], metavar="FILE", expose_value=False, help=purpose)
        )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        typed = {param.opts[0]: values.get(param.name or "") for param in given}
        if ctx.resilient_parsing or not typed.keys().isdisjoint(ctx.help_option_names):
            return super().parse_args(ctx, args)
        file = typed.get("--settings")
        settings = read_settings(Path(file) if file else None)
        ctx.meta[_PATH_KEY] = settings.path
        name = typed.get("--name") or DEFAULT_NAME
        stored = settings.flags(name, self)
        if (
            name != DEFAULT_NAME
            and name.lower() not in (known := [key.lower() for key in settings.instances])
            and known
        ):
            click.echo(
                f"agogic: {settings.path} has no instance {quoted(name)}{nearest(name, known, 0.6)}", err=True
            )
        ctx.meta[_PLACES_KEY] = {
            quoted(word): settings.where(name, key)
            for key, _, value in (flag[2:].partition("=") for flag in stored)
            for word in (value, *value.split("="))
            if word and not any(word in each for each in args)
        }
        try:
            return super().parse_args(ctx, [*stored, *args])
        except click.BadParameter as error:
            if stored and error.param and error.param not in given:
                where = settings.where(name, error.param.opts[0].lstrip("-"))
                raise AgogicError(f"{where}: {error.format_message()}") from None
            raise

    def invoke(self, ctx: click.Context) -> Any:
        with naming_lines(ctx):
            return super().invoke(ctx)


@contextmanager
def naming_lines(ctx: click.Context) -> Iterator[None]:
    """Most values are judged after parsing. An error that quotes one from the file is given its line."""
    try:
        yield
    except AgogicError as error:
        places = (place for word, place in ctx.meta.get(_PLACES_KEY, {}).items() if word in str(error))
        if not _HAS_A_LINE.search(str(error)) and (place := next(places, None)):
            raise AgogicError(f"{place}: {error}") from None
        raise


def settings_path() -> Path:
    """Of the `SettingsCommand` that is running."""
    path: Path = click.get_current_context().meta.get(_PATH_KEY) or default_path()
    return path


def _options(command: click.Command) -> dict[str, click.Option]:
    return {
        flag[2:]: param
        for param in command.params
        for flag in param.opts
        if isinstance(param, click.Option) and flag.startswith("--") and flag[2:] not in _NOT_SETTINGS
    }


def _plain_keys(table: Table) -> dict[str, Any]:
    return {plain_key(key): value for key, value in table.items()}


def _as_pasted(match: re.Match[str]) -> str:
    """A path from Windows, between double quotes: its backslashes are no escapes."""
    pasted = "\\" in _ESCAPE.sub("", match[2])
    return match[1] + match[2].replace("\\", "\\\\") if pasted else match[0]


def _parse(text: str, path: Path) -> dict[str, Any]:
    text = _TRUTH.sub(lambda match: match[1] + match[2].lower(), _DECIMAL_COMMA.sub(r"\1.", text))
    try:
        return tomllib.loads(_QUOTED.sub(_as_pasted, text))
    except ValueError as error:
        line = match[1] if (match := re.search(r"at line (\d+)", str(error))) else text.count("\n") + 1
        raise AgogicError(f"{path}:{line}: {error}") from None
    except RecursionError:
        raise AgogicError(f"{path}: its values are nested too deeply") from None
