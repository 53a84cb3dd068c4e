"""Errors meant for the user, and help in wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class AgogicError(Exception):
    """Something the user can put right. Its text is one line that names the cause."""


def nearest(name: str, known: Iterable[str], least_likeness: float = 0.0) -> str:
    """A hint to end an error with, naming the valid name most like `name`."""
    name, names = name[:80].lower(), list(known)
    matches = [path for path in names if path.startswith(f"{name}/") or path.endswith(f"/{name}")]
    matches = matches or get_close_matches(name, names, n=1, cutoff=least_likeness)
    return f"; did you mean '{matches[0]}'?" if matches else ""


def quoted(text: object) -> str:
    """The user's own text, made safe for a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")
