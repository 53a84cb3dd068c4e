"""A preset with every file of the user's that it needs, as text that a project can hold."""

import re
from collections.abc import Mapping
from hashlib import blake2b
from html import escape, unescape
from pathlib import Path
from typing import NamedTuple

from agogic import folders
from agogic.disk.atomic import write_atomically
from agogic.disk.text import read_text
from agogic.errors import AgogicError
from agogic.presets.library import FACTORY, Loader
from agogic.presets.preset import Preset

COPY_SUFFIX = " (project)"
FILE_NAME = re.compile(r"[0-9]{1,4}/[^./\\:\x00-\x1f][^/\\:\x00-\x1f]{0,250}")

_REFERENCE = re.compile(r"""(\s(?:extends|preset|to|model)\s*=\s*)(["'])(.*?)\2""", re.I | re.S)


class PackedPreset(NamedTuple):
    main: str  # one of the files, or a factory preset
    files: Mapping[str, str]  # each in a numbered folder, and referring to the others there

    @property
    def size(self) -> int:
        return sum(map(len, self.files.values()))


class _TracingLoader(Loader):
    """Notes where each reference in each file leads."""

    def __init__(self) -> None:
        self.watched: list[Path] = []
        self.targets: dict[tuple[Path, str], Path] = {}
        super().__init__(self.watched.append)

    def locate(self, text: str, origin: Path) -> Path:
        target = self.targets[origin, text.strip()] = super().locate(text, origin)
        return target

    def find(self, text: str, origin: Path, *, not_itself: bool = False) -> Path:
        target = self.targets[origin, text.strip()] = super().find(text, origin, not_itself=not_itself)
        return target


def pack(name: str) -> tuple[PackedPreset, Preset, list[Path]]:
    """Also the preset as read, and the files whose change would outdate both."""
    loader = _TracingLoader()
    preset = loader.load_named(name)
    paths = dict.fromkeys((preset.sources[0], *loader.targets.values()))
    own = [path for path in paths if path.parent != folders.factory_presets()]
    names = {path: f"{number}/{path.name}" for number, path in enumerate(own)}

    def rewritten(origin: Path) -> str:
        def redirect(match: re.Match[str]) -> str:
            if not (target := loader.targets.get((origin, unescape(match[3]).strip()))):
                return match[0]
            return (
                f'{match[1]}"{escape(f"../{names[target]}" if target in names else FACTORY + target.stem)}"'
            )

        return _REFERENCE.sub(redirect, read_text(origin)[0])

    main = names.get(preset.sources[0], FACTORY + preset.sources[0].stem)
    return PackedPreset(main, {names[path]: rewritten(path) for path in own}), preset, loader.watched


def unpack(name: str, packed: PackedPreset, morph_target: PackedPreset | None, folder: Path) -> Path:
    """Write the files under `folder`, and return a preset that plays as the packed one did."""
    home = folder / _digest((name, packed, morph_target))
    morph = f'<morph to="{_laid_out(morph_target, folder)}"/>' if morph_target else ""
    about = f"<about>The copy of {escape(name)} that was saved with the project.</about>"
    path = home / f"{name}{COPY_SUFFIX}.xml"
    _write(path, f'<preset version="1" extends="{_laid_out(packed, folder)}">{about}{morph}</preset>\n')
    return path


def _laid_out(packed: PackedPreset, folder: Path) -> str:
    digest = _digest(packed)
    for name, text in packed.files.items():
        _write(folder / digest / name, text)
    return escape(f"../{digest}/{packed.main}" if packed.files else packed.main)


def _digest(contents: object) -> str:
    return blake2b(ascii(contents).encode(), digest_size=8).hexdigest()


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AgogicError(f"cannot make {path.parent}: {error.strerror}") from None
    write_atomically(path, text.encode(errors="replace"))
