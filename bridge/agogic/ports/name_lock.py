"""The small files by which a named instance is known to the next one."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from agogic import folders
from agogic.errors import AgogicError, quoted


def name_taken(name: str) -> AgogicError:
    return AgogicError(
        f"the name {quoted(name)} is taken: stop the other instance, or choose another with --name"
    )


def instance_file(name: str, system: str, ending: str) -> Path:
    """In the folder that Linux keeps in memory, if there is one: the timing path writes there."""
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    folder = Path(runtime) / "agogic" if runtime else folders.state() / "running"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{quote(f'{name}@{system}', safe='@')}.{ending}"


def claim_name(name: str, system: str) -> BinaryIO | None:
    """Hold `name` until the file returned is closed or the process dies, for systems that allow twins."""
    try:
        file = instance_file(name, system, "lock").open("ab")
    except OSError:
        return None
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        file.close()
        raise name_taken(name) from None
    return file
