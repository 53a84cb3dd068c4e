"""Checking where results will go, before any work is done or any file is lost."""

import os
from collections.abc import Iterable
from pathlib import Path

from agogic import folders
from agogic.errors import AgogicError, quoted
from agogic.presets.library import is_path, preset_files
from agogic.presets.notation import parse_name


def check_outputs(
    sources: Iterable[Path | None], midi: Path | None = None, others: Iterable[Path | None] = ()
) -> None:
    """A played take cannot be made again, so only a MIDI result may replace a MIDI file."""
    read = [source for source in sources if source and source.exists()]
    targets = [target for target in (midi, *others) if target]
    for target in targets:
        if target.is_file() and any(target.samefile(source) for source in read):
            raise AgogicError(f"{target} is one of the files being read; choose another name for the result")
        if target is not midi and target.suffix.lower() in (".mid", ".midi", ".smf", ".kar", ".rmi"):
            raise AgogicError(f"{target} is a name for a MIDI file, and this result is none")
        if target.is_dir() or not target.parent.is_dir():
            raise AgogicError(f"cannot write {target}: {'it is a' if target.is_dir() else 'no such'} folder")
        if sum(target.resolve() == other.resolve() for other in targets) > 1:
            raise AgogicError(f"{target} is named for two results; give each its own file")


def preset_target(save: str, force: bool, beside: Iterable[str] = ()) -> Path:
    """Where `--save NAME|FILE.xml` puts a preset. `beside` are the endings of files that go with it."""
    if is_path(save) or Path(save).suffix.lower() in (".mid", ".midi"):
        path = taken = Path(save)
        if path.suffix.lower() != ".xml":
            raise AgogicError(f"--save takes a name or a file that ends in .xml, not {quoted(save)}")
    else:
        path = folders.user_presets() / f"{parse_name(save)}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        taken = preset_files().get(path.stem, path)
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise AgogicError(f"cannot write in the folder {path.parent}")
    for other in (taken, *map(path.with_suffix, beside)):
        if other.is_dir() or (other.exists() and not force):
            raise AgogicError(f"{other} exists; choose another name with --save, or add --force")
    return path
