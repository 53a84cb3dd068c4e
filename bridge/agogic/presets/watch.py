"""Reloading the playing preset whenever a file that it depends on is saved.

watchdog says when to look, but never what happened: editors save in too many ways for that. A slow poll
covers what it cannot see, such as a network drive or a folder that does not exist yet.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from threading import Event, Thread
from typing import Self

from watchdog import events
from watchdog.observers import Observer

from agogic import folders
from agogic.disk.text import read_bytes
from agogic.errors import AgogicError
from agogic.presets.casting import Cast, cast_preset
from agogic.presets.library import SUFFIXES, Loader, preset_names
from agogic.presets.preset import Preset

_SETTLE_S = 0.03  # one save is several events
_GRACE_S = 0.15  # a file may be empty or absent for this long in the middle of a save
_POLL_S = 0.25
_WRITES: list[type[events.FileSystemEvent]] = [  # not reads, which a reload would cause itself
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
]

Load = Callable[[Loader], Preset]


class Watcher:
    """A context manager that follows the preset it last loaded. It calls back on a thread of its own."""

    def __init__(
        self,
        on_preset: Callable[[Preset], object],
        on_error: Callable[[AgogicError], object],
        on_names: Callable[[list[str]], object] = lambda names: None,
        casts: tuple[Cast, ...] = (),
    ) -> None:
        self._on_preset, self._on_error, self._on_names = on_preset, on_error, on_names
        self._chosen: _Attempt | None = None  # written by whoever loads
        self._taken_up: _Attempt | None = None  # the rest belong to the watching thread
        self._latest: _Attempt | None = None
        self._names = preset_names()
        self._folder_stamp: object = None
        self._casts = casts
        self._uncast: Load | None = None
        self._stopping = Event()
        self._alarm = _Alarm()
        self._thread = Thread(target=self._run, name="presets", daemon=True)

    def load(self, name_or_path: str, performance: str | None = None) -> Preset:
        """As `load_preset`, and follow it from now on. If it fails, the old one is still followed."""
        return self._choose(lambda loader: loader.load(name_or_path, performance))

    def load_named(self, name: str) -> Preset:
        return self._choose(lambda loader: loader.load_named(name))

    def recast(self, casts: tuple[Cast, ...]) -> Preset:
        """Load the followed preset again with these players, whose files are then followed too."""
        assert self._uncast
        return self._choose(self._uncast, casts)

    def __enter__(self) -> Self:
        with suppress(OSError):
            folders.user_presets().mkdir(parents=True, exist_ok=True)  # so that it is there to be found
        self._alarm.start()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._alarm.ringing.set()
        self._thread.join()
        self._alarm.stop()

    def _choose(self, recipe: Load, new_casts: tuple[Cast, ...] | None = None) -> Preset:
        casts = self._casts if new_casts is None else new_casts
        attempt = _Attempt(lambda loader: cast_preset(recipe(loader), casts, loader))
        if isinstance(attempt.outcome, AgogicError):
            raise attempt.outcome
        self._uncast, self._casts = recipe, casts
        self._chosen = attempt
        self._alarm.ringing.set()
        return attempt.outcome

    def _run(self) -> None:
        while not self._stopping.is_set():
            rang = self._alarm.ringing.wait(_POLL_S)
            if rang:
                self._stopping.wait(_SETTLE_S)
                self._alarm.ringing.clear()
            if self._chosen is not self._taken_up:
                self._taken_up = self._latest = self._chosen
            if rang or self._touched():
                self._look()

    def _touched(self) -> bool:
        return _stamp(folders.user_presets()) != self._folder_stamp or bool(
            self._latest and self._latest.touched()
        )

    def _look(self) -> None:
        self._folder_stamp = _stamp(folders.user_presets())
        names = preset_names()
        if self._latest and (self._latest.outdated() or names != self._names):
            self._reload(self._latest)
        if names != self._names:
            self._names = names
            self._on_names(names)
        self._alarm.cover(list(self._latest.digests) if self._latest else [])

    def _reload(self, before: "_Attempt") -> None:
        attempt = _Attempt(before.recipe)
        for _ in range(round(_GRACE_S / _SETTLE_S)):  # it may have been caught in the middle of a save
            whole = isinstance(attempt.outcome, Preset) and all(map(os.path.exists, before.contents()))
            if not whole:
                self._stopping.wait(_SETTLE_S)
            if attempt.outdated():
                attempt = _Attempt(before.recipe)
            elif whole:
                break
        self._latest = attempt
        if attempt.contents() == before.contents() or self._chosen is not self._taken_up:
            return
        if isinstance(attempt.outcome, AgogicError):
            self._on_error(attempt.outcome)
        else:
            self._on_preset(attempt.outcome)


class _Attempt:
    """One load, with the state of every file that it read or looked for."""

    def __init__(self, recipe: Load) -> None:
        self.recipe = recipe
        self.digests: dict[Path, object] = {}
        self._stamps: dict[Path, object] = {}
        self.outcome: Preset | AgogicError
        try:
            self.outcome = recipe(Loader(self._note))
        except AgogicError as error:
            self.outcome = AgogicError(str(error))  # without the traceback, which holds the whole tree
        except Exception as fault:  # not even a fault of ours may end the watching
            self.outcome = AgogicError(f"cannot read the preset: {fault!r}")

    def contents(self) -> dict[Path, object]:
        return {path: digest for path, digest in self.digests.items() if digest}

    def touched(self) -> bool:
        """A cheap hint that `outdated` is worth asking."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def outdated(self) -> bool:
        self._stamps = {path: _stamp(path) for path in self._stamps}
        return any(_digest(path) != digest for path, digest in self.digests.items())

    def _note(self, path: Path) -> None:
        if path not in self.digests:
            self._stamps[path], self.digests[path] = _stamp(path), _digest(path)


class _Alarm(events.FileSystemEventHandler):
    """Rings when one of some files, or any preset beside them, may have been written."""

    def __init__(self) -> None:
        self.ringing = Event()
        self._observer = Observer()
        self._folders: set[tuple[str, int]] = set()
        self._file_names: set[str] = set()

    def start(self) -> None:
        self._observer.start()

    def stop(self) -> None:
        self._observer.stop()
        self._observer.join()

    def cover(self, files: list[Path]) -> None:
        """Watch the folders, since a save often replaces the file. A link has one at either end."""
        paths = [*files, *(Path(os.path.realpath(file)) for file in files)]
        self._file_names = {path.name for path in paths}
        wanted = set()
        for folder in {folders.user_presets(), *(path.parent for path in paths)}:
            with suppress(OSError):
                wanted.add((os.path.realpath(folder), folder.stat().st_ino))
        if wanted != self._folders or not all(emitter.is_alive() for emitter in self._observer.emitters):
            self._folders = wanted
            self._observer.unschedule_all()
            for name, _ in wanted:
                with suppress(OSError):  # gone again, or the system has no watches left: the poll will do
                    self._observer.schedule(self, name, event_filter=_WRITES)
            self.ringing.set()  # for what was saved while nothing watched

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        for path in (event.src_path, event.dest_path):
            name = Path(os.fsdecode(path)).name
            if name in self._file_names or name.lower().endswith(SUFFIXES):
                self.ringing.set()


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _digest(path: Path) -> object:
    """What the file holds or, if it cannot be read whole, its stamp. None if it is absent."""
    try:
        return blake2b(read_bytes(path)).digest()
    except AgogicError:
        return _stamp(path)
