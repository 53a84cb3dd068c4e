"""Keeping a copy of each file that a result replaces, unless it is an unchanged earlier result."""

import os
import shutil
from contextlib import suppress
from hashlib import file_digest, sha256
from pathlib import Path
from time import strftime

from agogic import folders

MAX_COPIES, MAX_COPIES_BYTES = 200, 256 << 20
_MAX_RESULTS = 4096  # that are remembered as ours


def keep_copy(target: Path, data: bytes) -> None:
    """Call before `target` is replaced by `data`. It says where the copy is, or why there is none."""
    try:
        if not target.is_file() or not (size := target.stat().st_size):
            return
        if size > MAX_COPIES_BYTES:
            raise OSError(f"it is over the limit of {MAX_COPIES_BYTES >> 20} MB")
        with target.open("rb") as file:
            digest = file_digest(file, "sha256").digest()
        record = _record_of(target)
        if digest == sha256(data).digest() or (record.is_file() and record.read_bytes() == digest):
            return
        folder = folders.state() / "replaced"
        folder.mkdir(parents=True, exist_ok=True)
        _make_room(folder, MAX_COPIES - 1, MAX_COPIES_BYTES - size)
        copy = folder / f"{strftime('%Y%m%d-%H%M%S')}-{digest.hex()[:6]}-{target.name[-50:]}"
        shutil.copyfile(target, copy)
        _say(f"replaced {target}; a copy of it is {copy}")
    except OSError as error:
        _say(f"replaced {target}, and could keep no copy: {error.strerror or error}")


def note_result(target: Path, data: bytes) -> None:
    """Call once `target` has been written."""
    with suppress(OSError):  # the cost is one copy too many
        record = _record_of(target)
        record.parent.mkdir(parents=True, exist_ok=True)
        if not record.exists():
            _make_room(record.parent, _MAX_RESULTS - 1, MAX_COPIES_BYTES)
        record.write_bytes(sha256(data).digest())


def _record_of(target: Path) -> Path:
    return folders.state() / "results" / sha256(os.fsencode(target)).hexdigest()[:32]


def _make_room(folder: Path, most_files: int, most_bytes: int) -> None:
    """The oldest go first. Another process may be doing the same."""
    files = []
    for path in folder.iterdir():
        with suppress(FileNotFoundError):
            status = path.stat()
            files.append((status.st_mtime_ns, status.st_size, path))
    total_bytes = 0
    for count, (_, size, path) in enumerate(sorted(files, reverse=True), 1):
        total_bytes += size
        if count > most_files or total_bytes > most_bytes:
            path.unlink(missing_ok=True)


def _say(text: str) -> None:
    import logging  # slow to load, and seldom needed

    logging.getLogger("agogic").warning("agogic: %s", text)
