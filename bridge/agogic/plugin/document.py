"""What the daemon has the plug-in keep in the project: JSON, to which the plug-in adds its knobs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from agogic.control.saved_state import SavedState
from agogic.errors import AgogicError, quoted
from agogic.music.metre import Metre
from agogic.plugin.bars import MAX_CHANGES
from agogic.plugin.packing import FILE_NAME, PackedPreset
from agogic.plugin.position import SongChanges
from agogic.plugin.tempos import MAX_STEPS, TempoStep
from agogic.presets.library import FACTORY, MAX_FILES

VERSION = 1
_LAST_BEAT = 1e7


@dataclass(frozen=True)
class ProjectDocument:
    identity: int  # of the instance that it was made for; another one is a duplicate
    instance: SavedState  # the presets that it refers to are names in `presets`
    presets: Mapping[str, PackedPreset]  # all that the instance has played, as automation may ask for them
    changes: SongChanges  # of metre and tempo, as far as the host has shown them

    def encode(self) -> bytes:
        document = {
            "version": VERSION,
            "identity": self.identity,
            "instance": json.loads(self.instance.encode()),
            "presets": {name: packed._asdict() for name, packed in self.presets.items()},
            "metres": [
                [beat, metre.count, metre.unit] for beat, metre in sorted(self.changes.metres.items())
            ],
            "tempos": [[beat, *step] for beat, step in sorted(self.changes.tempos.items())],
        }
        return json.dumps(document).encode()

    @classmethod
    def decode(cls, data: bytes) -> Self:
        try:
            document = json.loads(data)
            if document["version"] != VERSION:
                version = quoted(document["version"])
                raise AgogicError(f"the project's settings are of version {version}; update Agogic")
            instance = SavedState.decode(json.dumps(document["instance"]).encode(), "the project's settings")
            presets = {_name(name): _packed(**packed) for name, packed in document["presets"].items()}
            metres = dict(_change(*change) for change in document["metres"][:MAX_CHANGES])
            tempos = dict(_step(*step) for step in document["tempos"][:MAX_STEPS])
            if instance.preset not in presets:
                raise ValueError
            return cls(int(document["identity"]), instance, presets, SongChanges(metres, tempos))
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
            raise AgogicError("the project's settings are damaged") from None


def _name(name: str) -> str:
    if not FILE_NAME.fullmatch(f"0/{name}"):
        raise ValueError
    return name


def _packed(main: Any, files: Any) -> PackedPreset:
    """A project may come from anyone, and these names become files."""
    named = all(FILE_NAME.fullmatch(name) and isinstance(text, str) for name, text in files.items())
    if not named or len(files) > 2 * MAX_FILES or not (main in files if files else main.startswith(FACTORY)):
        raise ValueError
    return PackedPreset(main, files)


def _change(beat: Any, count: Any, unit: Any) -> tuple[float, Metre]:
    if not (0 <= beat < _LAST_BEAT and count in range(1, 257) and unit in (1, 2, 4, 8, 16, 32, 64)):
        raise ValueError
    return float(beat), Metre(int(count), int(unit))


def _step(beat: Any, before: Any, after: Any) -> tuple[float, TempoStep]:
    if not (abs(beat) < _LAST_BEAT and all(15 <= pace <= 12_000 for pace in (before, after))):
        raise ValueError
    return float(beat), TempoStep(float(before), float(after))
