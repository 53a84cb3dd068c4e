"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

from agogic.disk.copies import keep_copy, note_result
from agogic.errors import AgogicError


def write_atomically(path: Path | str, data: bytes, running_record: bool = False) -> None:
    """Replace the file at `path`, or the one it links to. A device or a pipe is simply written to.

    What it replaces is copied first, unless that is a `running_record` which we rewrite as things happen.
    """
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(target)), data, not running_record)
    except OSError as error:
        raise AgogicError(f"cannot write {path}: {error.strerror or error}") from error


def _replace(target: Path, data: bytes, keep: bool) -> None:
    with suppress(FileNotFoundError):
        os.close(os.open(target, os.O_WRONLY))  # renaming alone would get round a read-only file
    draft = target.with_name(f".agogic-{token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if keep:
            keep_copy(target, data)
        draft.replace(target)
        if keep:
            note_result(target, data)
    finally:
        draft.unlink(missing_ok=True)
