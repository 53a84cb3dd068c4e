"""What passes between the daemon and a process that renders its song."""

from collections.abc import Mapping
from dataclasses import dataclass

from agogic.engine.setup import Setup
from agogic.models.parameters import Value
from agogic.presets.preset import Preset

MAX_SONG_BYTES = 4 << 20
MAX_SONG_NOTES = 100_000
MAX_SONG_BEATS = 20_000


@dataclass(frozen=True)
class SongJob:
    serial: int  # counts the songs
    edition: int  # counts the changes of settings
    preset: Preset
    live: Mapping[str, Value]
    setup: Setup
    from_beat: float | None = None  # only the next seconds from here; None is the whole song


@dataclass(frozen=True)
class SongOpened:
    json: bytes
    roles: dict[int, str]  # by channel


@dataclass(frozen=True)
class SongExcerpt:
    edition: int
    json: str


@dataclass(frozen=True)
class SongTake:
    edition: int
    json: bytes
    midi: bytes


@dataclass(frozen=True)
class SongFailure:
    cause: str


SongAnswer = SongOpened | SongExcerpt | SongTake | SongFailure
