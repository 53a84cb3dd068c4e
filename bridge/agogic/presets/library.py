"""Finding presets by name or path, and loading them with all that they refer to."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from agogic import folders
from agogic.errors import AgogicError, nearest, quoted
from agogic.presets.preset import Preset
from agogic.presets.reader import Reference, XmlPreset, read_preset
from agogic.presets.xmltree import read_xml

SUFFIXES = (".xml", ".mpm")  # of two files with one name, the first counts
FACTORY = "factory:"  # before a name: the factory's preset, even if the user's hides it
MAX_CHAIN = 16  # files that extend one another
MAX_FILES = 256  # presets read for one, with its programs and morph targets

_MAX_PATH = 1000


def load_preset(name_or_path: str, performance: str | None = None) -> Preset:
    """Load what the user asked for on the command line. `performance` chooses within an MPM file."""
    return Loader().load(name_or_path, performance)


def load_named(name: str) -> Preset:
    """Load a user or factory preset. The name is never taken as a path, so it may come from anyone."""
    return Loader().load_named(name)


def preset_names() -> list[str]:
    return [path.stem for path in preset_files().values()]


def preset_files() -> dict[str, Path]:
    """Every preset, in order, by its name in lower case. The user's hide the factory's."""
    return dict(sorted((files_in(folders.factory_presets()) | files_in(folders.user_presets())).items()))


def files_in(folder: Path) -> dict[str, Path]:
    """A folder's presets by name in lower case, without editors' lock files and other hidden ones."""
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES]
    except OSError:
        return {}
    paths.sort(key=lambda path: (SUFFIXES.index(path.suffix.lower()), path.name), reverse=True)
    shown = (path for path in paths if path.name.isprintable() and not path.name.startswith((".", "~", "#")))
    return {path.stem.lower(): path for path in shown if _is_file(path)}


def is_path(text: str) -> bool:
    return "/" in text or "\\" in text or text.lower().endswith(SUFFIXES)


class Loader:
    """One load. `on_file` hears of each file that could change the result, before it is read."""

    def __init__(self, on_file: Callable[[Path], object] = lambda path: None) -> None:
        self._on_file = on_file
        self._presets: dict[tuple[Path, str | None], Preset] = {}
        self._listings: dict[Path, dict[str, Path]] = {}
        self._chain: list[Path] = []

    def load(self, name_or_path: str, performance: str | None = None) -> Preset:
        path = Path(os.path.expanduser(_checked(name_or_path)))  # noqa: PTH111 (Path's raises)
        if not is_path(name_or_path) and (name_or_path.lower() in preset_files() or not _is_file(path)):
            path = self._named(name_or_path, (folders.user_presets(), folders.factory_presets()))
        return self._complete(self.read(path, performance))

    def load_named(self, name: str) -> Preset:
        return self._complete(
            self.read(self._named(name, (folders.user_presets(), folders.factory_presets())))
        )

    def locate(self, text: str, origin: Path) -> Path:
        """The file at a path from `origin` or, failing that, from where `origin` links to."""
        relative = os.path.expanduser(_checked(text.strip()).replace("\\", "/"))  # noqa: PTH111
        candidates = [folder / relative for folder in _beside(origin)]
        for path in candidates:
            self._on_file(path)
            if _is_file(path):
                return path
        return candidates[0]

    def find(self, text: str, origin: Path, *, not_itself: bool = False) -> Path:
        """A path from `origin`, or a name: beside `origin`, else the user's, else the factory's."""
        if is_path(text.strip()):
            return self.locate(text, origin)
        places = (*_beside(origin), folders.user_presets(), folders.factory_presets())
        return self._named(text, places, _real(origin) if not_itself else None)

    def read(self, path: Path, performance: str | None = None) -> Preset:
        """A preset and what it extends, without its programs and morph target."""
        if (path, performance) not in self._presets:
            self._check_room_for(path)
            self._chain.append(path)
            try:
                self._presets[path, performance] = self._read(path, performance)
            finally:
                self._chain.pop()
        return self._presets[path, performance]

    def _read(self, path: Path, performance: str | None) -> Preset:
        self._on_file(path)
        if path.suffix.lower() == ".mpm" or (root := read_xml(path)).tag == "mpm":
            from agogic.presets.mpm import load_mpm  # few need it

            return load_mpm(path, performance)
        if performance is not None:
            raise AgogicError(f"{path}: only an MPM file has performances to choose from")
        return read_preset(root, self)

    def _check_room_for(self, path: Path) -> None:
        if _real(path) in map(_real, self._chain):
            circle = " extends ".join(file.name for file in (*self._chain, path))
            raise AgogicError(f"presets may not extend each other in a circle: {circle}")
        if len(self._chain) == MAX_CHAIN:
            raise AgogicError(f"more than the limit of {MAX_CHAIN} presets extend one another")
        if len(self._presets) >= MAX_FILES:
            raise AgogicError(f"more than the limit of {MAX_FILES} files make up one preset")

    def _named(self, text: str, places: Iterable[Path], excluded: Path | None = None) -> Path:
        name = text.strip().lower()
        if name.startswith(FACTORY):
            name, places = name.removeprefix(FACTORY), [folders.factory_presets()]
        known: list[str] = []
        for folder in dict.fromkeys(places):
            if not is_path(name) and name.isprintable():
                for suffix in SUFFIXES:
                    self._on_file(folder / f"{name}{suffix}")  # it may be there next time
            if folder not in self._listings:
                self._listings[folder] = files_in(folder)
            listing = self._listings[folder]
            if name in listing and _real(listing[name]) != excluded:
                return listing[name]
            known += listing
        if name in known:
            raise AgogicError(f"a preset cannot extend itself, and there is no other {quoted(text)}")
        hint = nearest(name, get_close_matches(name[:80], known)) or "; `agogic presets` lists them"
        raise AgogicError(f"there is no preset {quoted(text)}{hint}")

    def _complete(self, preset: Preset) -> Preset:
        """Add the programs and morph targets. Theirs are left out, so presets may point to each other."""
        if not isinstance(preset, XmlPreset):
            return preset
        programs = {
            number: hosted(self._with_morph(self._follow(link)), preset)
            for number, link in preset.program_links.items()
        }
        return _gathering(replace(self._with_morph(preset), programs=programs), programs.values())

    def _with_morph(self, preset: Preset) -> Preset:
        if not isinstance(preset, XmlPreset) or not preset.morph_link:
            return preset
        target = self._follow(preset.morph_link)
        return _gathering(replace(preset, morph_target=target), [target])

    def _follow(self, link: Reference) -> Preset:
        try:
            return self.read(link.path)
        except AgogicError as error:
            raise AgogicError(f"{link.where}: {error}") from None


def hosted(program: Preset, host: Preset) -> Preset:
    """A change of style changes neither the song nor the instrument."""
    return replace(
        program,
        metre=host.metre or program.metre,
        keyswitches=host.keyswitches or program.keyswitches,
        mpe_members=host.mpe_members or program.mpe_members,
    )


def _gathering(preset: Preset, others: Iterable[Preset]) -> Preset:
    """`preset` with the others' sources and warnings added."""
    presets = (preset, *others)
    return replace(
        preset,
        sources=tuple(dict.fromkeys(source for each in presets for source in each.sources)),
        warnings=tuple(dict.fromkeys(warning for each in presets for warning in each.warnings)),
    )


def _checked(text: str) -> str:
    if len(text) > _MAX_PATH or any(character < " " for character in text):
        raise AgogicError(f"{quoted(text)} is not the name of a file")
    return text


def _beside(path: Path) -> list[Path]:
    return [path.parent, _real(path).parent] if path.is_symlink() else [path.parent]


# Unlike `Path`'s own, these two raise nothing for a loop of links or a name that is too long.
def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113
