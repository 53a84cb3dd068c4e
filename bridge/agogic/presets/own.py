"""Renaming and deleting the user's own presets."""

import shutil
from contextlib import suppress
from pathlib import Path
from time import strftime

from agogic import folders
from agogic.errors import AgogicError, quoted
from agogic.presets.library import files_in, load_preset
from agogic.presets.saving import check_name


def rename_preset(name: str, new_name: str) -> Path:
    path = _unneeded(name)
    target = path.with_name(check_name(new_name) + path.suffix)
    if files_in(path.parent).get(target.stem.lower(), path) != path:
        raise AgogicError(f"you already have a preset called {quoted(target.stem)}")
    try:
        return path.rename(target)
    except OSError as error:
        raise AgogicError(f"cannot rename {path}: {error.strerror}") from None


def delete_preset(name: str) -> Path:
    """The file is only put aside. This returns where."""
    path = _unneeded(name)
    aside = folders.state() / "deleted" / f"{strftime('%Y%m%d-%H%M%S')}-{path.name}"
    try:
        aside.parent.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(path, aside))
    except OSError as error:
        raise AgogicError(f"cannot delete {path}: {error.strerror}") from None


def _unneeded(name: str) -> Path:
    """The file of one of the user's presets, which none of the others extends, lists or casts."""
    own = files_in(folders.user_presets())
    if not (path := own.pop(name.lower(), None)):
        raise AgogicError(f"you have no preset called {quoted(name)}")
    for other in own.values():
        sources: tuple[Path, ...] = ()
        with suppress(AgogicError):  # it is broken already
            sources = load_preset(str(other)).sources
        if path in sources:
            raise AgogicError(f"your preset {quoted(other.stem)} uses {quoted(path.stem)}; change that first")
    return path
