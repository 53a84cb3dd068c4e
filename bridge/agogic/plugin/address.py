"""The daemon's folder: a lock, so that there is one daemon, and a file that tells plug-ins where it is."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from agogic import folders


class DaemonAddress(NamedTuple):
    """In the order of the file's lines."""

    port: int
    token: str  # which a plug-in must show
    countersign: str  # which the daemon shows in return
    hub_port: int  # of the list of instances, and of OSC
    process: int


def daemon_folder() -> Path:
    return folders.state() / "plugin"


@contextmanager
def sole_daemon(folder: Path) -> Iterator[bool]:
    """Whether no other process holds the folder. The hold ends with this one, however that ends."""
    with (folder / "lock").open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            alone = True
        except OSError:
            alone = False
        yield alone


@contextmanager
def published(folder: Path, address: DaemonAddress) -> Iterator[None]:
    """In a file that only the user can read. A reader of half of it finds no daemon, and looks again."""
    path = folder / "address"
    path.unlink(missing_ok=True)
    path.touch(0o600, exist_ok=False)
    path.write_text("".join(f"{line}\n" for line in address), encoding="ascii")
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


def read_address(folder: Path) -> DaemonAddress | None:
    """Of the daemon that is running, or of one that was killed."""
    try:
        port, token, countersign, hub_port, process = (folder / "address").read_text("ascii").split()
        return DaemonAddress(int(port), token, countersign, int(hub_port), int(process))
    except (OSError, ValueError):
        return None
