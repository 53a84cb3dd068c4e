"""Finding a port by name, although its numbers change from one day to the next."""

import re
import sys
from collections.abc import Sequence

from agogic.errors import AgogicError, quoted

_NUMBERS = re.compile(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$")  # WinMM's index; ALSA's address
_MOST_LISTED = 12


def stable(port: str) -> str:
    """A port's name without the numbers that the system appends."""
    return _NUMBERS.sub("", port)


def resolve(name: str, ports: Sequence[str]) -> str:
    """The port that `name` means: by its whole name, else by a part that no other has."""
    found = matches(name, ports)
    if len(found) == 1:
        return found[0]
    if found:
        raise AgogicError(f"{quoted(name)} fits more than one port: {_listed(found)}")
    raise AgogicError(f"there is no port {quoted(name)}; found {_listed([stable(port) for port in ports])}")


def matches(name: str, ports: Sequence[str]) -> list[str]:
    wanted = name.strip().lower()
    part = re.compile(re.escape(wanted) + r"(?!(?<=\d)\d)")  # "Port 1" is no part of "Port 10"
    return (
        [port for port in ports if stable(port) == name]
        or [port for port in ports if wanted in (port.lower(), stable(port).lower())]
        or [port for port in ports if wanted and part.search(stable(port).lower())]
    )


def _listed(ports: Sequence[str]) -> str:
    more = f" and {len(ports) - _MOST_LISTED} more" if len(ports) > _MOST_LISTED else ""
    return ", ".join(map(repr, ports[:_MOST_LISTED])) + more if ports else "none"
