"""Finding a port by name, although its numbers change from one day to the next."""

import re
import sys
import unicodedata
from collections.abc import Sequence

from agogic.errors import AgogicError, quoted

_NUMBERS = re.compile(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$")  # WinMM's index; ALSA's address
_MOST_LISTED = 12
_CABLE = re.compile(r"midi through|\biac\b|loop(midi|be|back)", re.I)  # it returns what it is sent
_CROSSED_END = re.compile(r"(.*loopback.*)\(([ab])\)", re.I)  # of Windows's own pairs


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
        or [port for port in ports if not name.isascii() and any(name in each for each in _garbled(port))]
    )


def feeds_back(source: str, target: str) -> bool | None:
    """Whether what is sent to `target` comes back from `source`. None if it may be a device or a cable."""
    source, target = stable(source), stable(target)
    ends = _CROSSED_END.fullmatch(source), _CROSSED_END.fullmatch(target)
    if ends[0] and ends[1]:
        return ends[0][1] == ends[1][1] and ends[0][2] != ends[1][2]
    return source == target and (True if _CABLE.search(source) else None)


def feedback_advice(source: str, target: str) -> str:
    source, target = quoted(stable(source)), quoted(stable(target))
    if source == target:
        return f"--in and --out are both {source}, a feedback loop: use two cables"
    return (
        f"{target} leads back to {source}, a feedback loop: give Agogic one end both ways, the DAW the other"
    )


def in_ascii(name: str) -> str:
    """For CoreMIDI, to which RtMidi can pass nothing else. Accents go, and other letters become numbers."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return letters.encode("ascii", "backslashreplace").decode().replace("\\", "")


def _garbled(port: str) -> list[str]:
    """As the first release showed a name on macOS and Windows, and so as a settings file may have it."""
    return [port.encode(errors="replace").decode(encoding) for encoding in ("mac-roman", "latin-1")]


def _listed(ports: Sequence[str]) -> str:
    more = f" and {len(ports) - _MOST_LISTED} more" if len(ports) > _MOST_LISTED else ""
    return ", ".join(map(repr, ports[:_MOST_LISTED])) + more if ports else "none"
