"""Rendering a whole file."""

from collections.abc import Callable, Mapping
from functools import cached_property
from io import BytesIO
from os import PathLike, fspath
from typing import TYPE_CHECKING

from agogic.api.presets import Parts, PresetLike, style_of
from agogic.choices import parse_setup
from agogic.engine.reports import Played
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.files.render import perform, rendition
from agogic.files.smf import MidiFile, encode_midi, parse_midi, read_midi, write_midi
from agogic.style.style import Style

if TYPE_CHECKING:
    import mido


class Take:
    """One performance of a file, as `render` returns it."""

    warnings: list[str]  # about the file, the preset and the playing

    def __init__(
        self, song: MidiFile, style: Style, setup: Setup, progress: Callable[[float], object] | None
    ) -> None:
        self._written, self._style, self._setup = song, style, setup
        result = rendition(song, style, setup, progress)
        self._song = result.song
        self.warnings = [*song.warnings, *style.preset.warnings, *result.notices]

    @cached_property
    def notes(self) -> list[Played]:
        """Each note as written and as played. The first use plays the file once more, to trace it."""
        return perform(self._written, self._style, self._setup)

    def save(self, path: str | PathLike[str]) -> None:
        write_midi(fspath(path), self._song)

    def to_bytes(self) -> bytes:
        return encode_midi(self._song)

    def to_mido(self) -> "mido.MidiFile":
        import mido

        try:
            return mido.MidiFile(file=BytesIO(self.to_bytes()))
        except Exception as error:  # it has many kinds, for events that we only carry along
            raise AgogicError(f"mido cannot read this file, though `save` can write it: {error}") from error


def render(
    source: "str | PathLike[str] | bytes | mido.MidiFile",
    preset: PresetLike = "natural",
    *,
    values: Mapping[str, object] | None = None,
    seed: int | None = None,
    parts: Parts | None = None,
    lookahead: str | float | None = None,
    tempo: str = "follow",
    meter: str | None = None,
    max_late: str | float = 120,
    drums: str | int | None = None,
    keyswitches: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Take:
    """Play a MIDI file. The options are those of `agogic render`; `progress` is told each share done."""
    setup = parse_setup(lookahead, tempo, max_late, meter, drums, keyswitches)
    return Take(_read(source), style_of(preset, values, seed, parts), setup, progress)


def _read(source: object) -> MidiFile:
    if isinstance(source, str | PathLike):
        return read_midi(fspath(source))
    if isinstance(source, bytes | bytearray | memoryview):
        return parse_midi(bytes(source))
    import mido

    if not isinstance(source, mido.MidiFile):
        raise AgogicError(f"render takes a path, bytes or a mido.MidiFile, not {type(source).__name__}")
    try:
        source.save(file=(file := BytesIO()))
    except (ValueError, TypeError) as error:
        raise AgogicError(f"mido cannot write this file: {error}") from error
    return parse_midi(file.getvalue())
