"""The settings file line by line: to name a line in an error, and to change one while the comments stay.

A TOML library would refuse the files that `settings` forgives, with their decimal commas and pasted paths.
"""

import json
import re
from collections.abc import Iterator, Sequence

_HEADING = re.compile(r"""\s*\[\s*(?:instance\s*\.\s*)?["']?([^\]"']*?)["']?\s*\]\s*(?:#.*)?""", re.I)
_SETTING = re.compile(r"""(\s*["']?([\w-]+)["']?\s*=\s*)((?:"(?:[^"\\]|\\.)*"|'[^']*'|[^#"'])*)(.*)""")
_LONGEST_LINE = 1000


def plain_key(key: str) -> str:
    return key.lower().replace("_", "-").lstrip("-")


def setting_lines(lines: Sequence[str]) -> dict[tuple[str, str], int]:
    """The number of each setting's line, from 1, by its instance, or "" if it is shared, and its key."""
    return {(section, key): index + 1 for index, section, key in _scan(lines) if key}


def with_setting(lines: Sequence[str], section: str, key: str, literal: str | None) -> list[str]:
    """None removes the setting, but not the comment beside it."""
    own = [(index, found) for index, within, found in _scan(lines) if within == section]
    at = next((index for index, found in own if found == key), None)
    if at is not None and (match := _SETTING.match(lines[at])):
        start, _, old, comment = match.groups()
        line = comment if literal is None else start + literal + old[len(old.rstrip()) :] + comment
        return [*lines[:at], *filter(None, [line]), *lines[at + 1 :]]
    if literal is None:
        return list(lines)
    if not own:
        name = section if re.fullmatch(r"[a-z0-9_-]+", section) else json.dumps(section, ensure_ascii=False)
        return [*lines, "", f"[instance.{name}]", f"{key} = {literal}"]
    # After the heading or the version, which unlike other settings cannot run over several lines.
    after = next((index for index, found in own if found in ("", "version")), own[0][0] - 1) + 1
    return [*lines[:after], f"{key} = {literal}", *lines[after:]]


def _scan(lines: Sequence[str]) -> Iterator[tuple[int, str, str]]:
    """The index, instance and key of each setting. A heading has no key."""
    section = ""
    for index, line in enumerate(lines):
        if heading := _HEADING.fullmatch(" ".join(line[:_LONGEST_LINE].split())):
            section = heading[1].lower()
            yield index, section, ""
        elif setting := _SETTING.match(line[:_LONGEST_LINE]):
            yield index, section, plain_key(setting[2])
