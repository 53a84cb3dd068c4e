"""A trial's log, as a CSV file. Its headings say which study it is of."""

import csv
import io
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from time import perf_counter

from agogic import folders
from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError

LOG_VERSION = 1
MAX_EVENTS = 2000
MAX_LISTENER = 80

CONTROLS = ("timing", "accent", "length")
# After `version`, `began` and `listener`, with which every log starts.
COMBINED_HEADINGS = ("preset", "seconds", "event", "control", *CONTROLS)
SEPARATE_HEADINGS = (*COMBINED_HEADINGS, "named")
PREFERENCE_HEADINGS = ("piece", "seconds", "event", "round", "first", "second", "preset")
EMOTION_HEADINGS = ("piece", "seconds", "event", "round", "preset", "intended", "named")


def log_folder() -> Path:
    return folders.user_presets() / "study"


class TrialLog:
    """Written at every event, so that an abandoned trial is kept too. Control thread."""

    def __init__(self, listener: str, headings: Sequence[str]) -> None:
        if len(listener) > MAX_LISTENER:
            raise AgogicError(f"a listener's name may have {MAX_LISTENER} characters at most")
        began = datetime.now().astimezone()
        self.file = log_folder() / f"{began:%Y-%m-%d-%H%M%S}-{token_hex(2)}.csv"
        try:
            self.file.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise AgogicError(f"cannot make {self.file.parent}: {error.strerror}") from error
        self._trial = (LOG_VERSION, began.isoformat(timespec="seconds"), _cell(listener))
        self._headings = headings
        self._began_s = perf_counter()
        self._lines = [_csv_line(("version", "began", "listener", *headings))]

    @property
    def text(self) -> str:
        return "".join(self._lines)

    def check_room(self) -> None:
        """For an event that a listener can repeat without end."""
        if len(self._lines) > MAX_EVENTS:
            raise AgogicError(f"a trial may have {MAX_EVENTS} moves at most; please make your choice")

    def add(self, event: str, **cells: str | float) -> None:
        cells |= {"event": event, "seconds": f"{perf_counter() - self._began_s:.3f}"}
        line = _csv_line((*self._trial, *(_cell(cells.get(heading, "")) for heading in self._headings)))
        write_atomically(self.file, (self.text + line).encode(), running_record=True)
        self._lines.append(line)


def _csv_line(cells: Sequence[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue()


def _cell(value: str | float) -> str:
    """A number, or text that no spreadsheet takes for a formula."""
    if not isinstance(value, str):
        return f"{value:g}"
    text = "".join(character if character.isprintable() else " " for character in value).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
