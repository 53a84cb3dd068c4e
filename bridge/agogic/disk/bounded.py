"""Reading a file that may be far too large."""

from pathlib import Path

from agogic.errors import AgogicError


def read_bounded(path: Path | str, limit_bytes: int) -> bytes:
    """At most one byte past the limit, which is enough for the caller to refuse it."""
    try:
        with Path(path).open("rb") as file:
            return file.read(limit_bytes + 1)
    except OSError as error:
        raise AgogicError(f"cannot read {path}: {error.strerror or error}") from error
