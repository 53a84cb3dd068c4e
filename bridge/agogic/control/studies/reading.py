"""Reading logs back, also after a spreadsheet has saved them or several were joined into one file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from agogic.control.studies import log
from agogic.disk.text import read_text
from agogic.errors import AgogicError, quoted
from agogic.models.parameters import parse_number

_HEADINGS = {  # a separate test's include a combined one's, so they are tried first
    "separate": log.SEPARATE_HEADINGS,
    "combined": log.COMBINED_HEADINGS,
    "preference": log.PREFERENCE_HEADINGS,
    "emotion": log.EMOTION_HEADINGS,
}
_WORDS = ("event", "control", "intended", "named")
_MOST_POSITION = 1e9
_SEPARATOR_LINE = re.compile(r"\Asep=.$", re.M | re.I)  # a hint for Excel


@dataclass(frozen=True)
class LoggedEvent:
    cells: dict[str, str]  # by heading
    positions: dict[str, float]  # of the controls, in a study that has them


@dataclass(frozen=True)
class LoggedTrial:
    study: str  # combined, separate, preference or emotion
    listener: str
    subject: str  # the preset that was tuned, or the piece that was compared
    events: list[LoggedEvent]

    def all(self, event: str) -> list[LoggedEvent]:
        return [each for each in self.events if each.cells["event"] == event]


def read_trials(paths: Iterable[Path]) -> list[LoggedTrial]:
    """From files, and folders of them. A trial that is there twice, as a download may be, counts once."""
    trials: dict[object, LoggedTrial] = {}
    for path in paths:
        files = sorted(f for f in path.iterdir() if f.suffix.lower() == ".csv") if path.is_dir() else [path]
        if not files:
            raise AgogicError(f"there are no logs in {path}")
        for file in files:
            for trial in parse_trials(read_text(file)[0], str(file)):
                events = tuple((each.cells["event"], each.cells["seconds"]) for each in trial.events)
                trials[trial.events[0].cells["began"], trial.listener, events] = trial
    return list(trials.values())


def parse_trials(text: str, source: str) -> list[LoggedTrial]:
    trials: list[LoggedTrial] = []
    study, headings = "", list[str]()
    for line, row in _rows(text, source):
        try:
            if not study or row[0].lower() == "version":
                headings = [cell.lower() for cell in row]
                study = _study_with(headings)
                continue
            event = _event(dict(zip(headings, row + [""] * len(headings), strict=False)), study)
        except AgogicError as error:
            raise AgogicError(f"{source}:{line}: {error}") from None
        if event.cells["event"] == "start" or not trials or trials[-1].study != study:
            subject = event.cells[_HEADINGS[study][0]]
            trials.append(LoggedTrial(study, event.cells["listener"], subject, []))
        trials[-1].events.append(event)
    if not trials:
        raise AgogicError(f"{source} holds no trial")
    return trials


def _rows(text: str, source: str) -> Iterator[tuple[int, list[str]]]:
    text = _SEPARATOR_LINE.sub("", text)
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        for row in reader:
            if any(cells := [cell.lstrip("\ufeff").strip() for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise AgogicError(f"{source}:{reader.line_num}: {error}") from None


def _study_with(headings: list[str]) -> str:
    for study, needed in _HEADINGS.items():
        if {"version", "began", "listener", *needed} <= set(headings):
            return study
    raise AgogicError("these are not the headings of a study's log")


def _event(cells: dict[str, str], study: str) -> LoggedEvent:
    if parse_number(cells["version"]) != log.LOG_VERSION:
        raise AgogicError(f"a log of version {quoted(cells['version'])} needs a newer Agogic")
    positions = {name: parse_number(cells[name]) for name in log.CONTROLS if name in _HEADINGS[study]}
    if any(abs(position) > _MOST_POSITION for position in positions.values()):
        raise AgogicError("no control reaches so far")
    return LoggedEvent(cells | {word: cells[word].lower() for word in _WORDS if word in cells}, positions)
