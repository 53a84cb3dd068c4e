"""Giving channels a player of their own, over whichever preset is in force."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from agogic.errors import AgogicError, quoted
from agogic.models.table import parameters
from agogic.presets.library import Loader
from agogic.presets.notation import format_channels, parse_channels
from agogic.presets.preset import Part, Preset
from agogic.presets.reader import AUTOMATIC, checked_player

MAX_CASTS = 32

# A preset's values for these models describe the song or the whole band, and so reach every player in it.
_SONG_WIDE = frozenset(
    {"", "change", "velocity", "sync", "listening", "ensemble", "emotion", "tempo", "loudness"}
    | {"rubato", "ensemble-swing", "kth-inegales", "key", "chord", "phrase", "slur"}
)


@dataclass(frozen=True)
class Cast:
    """What `--part`, OSC or the page says about some channels, or about a file's track."""

    channels: frozenset[int] = frozenset()
    preset: str = ""  # a name or a file; none leaves the choice to the preset in force
    track: str = ""
    drums: bool | None = None
    keyswitches: frozenset[int] | None = None

    @property
    def name(self) -> str:
        """Of its part, as in `part/channel-10/amount`."""
        words = self.track.lower() or f"channel {format_channels(self.channels)}"
        return re.sub(r"\W+", "-", words).strip("-")[:40] or "track"


def parse_cast(text: str) -> Cast:
    """Read `10=drums`, `1-2=piano` or `Bass=bass`."""
    who, equals, preset = (words.strip() for words in text.rpartition("="))
    if not (equals and who):
        raise AgogicError(f"a part is CHANNELS=PRESET or TRACK=PRESET, such as 10=drums, not {quoted(text)}")
    preset = "" if preset.lower() == AUTOMATIC else preset
    if re.fullmatch(r"[-–0-9 ,;]+", who):
        return Cast(parse_channels(who), preset)
    return Cast(preset=preset, track=who)


def with_cast(casts: Sequence[Cast], new: Cast) -> tuple[Cast, ...]:
    """The newest comes first, and so takes its channels from the others."""
    kept = [cast for cast in casts if cast.name != new.name]
    if len(kept) >= MAX_CASTS:
        raise AgogicError(f"more than the limit of {MAX_CASTS} parts are cast")
    return (new, *kept)


def cast_preset(preset: Preset, casts: Sequence[Cast], loader: Loader | None = None) -> Preset:
    if not casts:
        return preset
    loader = loader or Loader()
    parts = [
        Part(
            cast.name,
            cast.channels,
            drums=cast.drums,
            keyswitches=cast.keyswitches,
            preset=checked_player(loader.load(cast.preset)) if cast.preset else None,
            automatic=not cast.preset,
            track=cast.track,
            by_hand=True,
        )
        for cast in casts
    ]
    sources = (source for part in parts if part.preset for source in part.preset.sources)
    return replace(with_parts(preset, parts), sources=tuple(dict.fromkeys((*preset.sources, *sources))))


def with_parts(preset: Preset, parts: Iterable[Part]) -> Preset:
    """`preset`, its programs and its morph target, with these parts in place of any cast by hand."""
    own = {part.name: part for part in preset.parts}
    first = {part.name: part for part in parts}
    if not first and not any(part.by_hand for part in preset.parts):
        return preset
    cast = [
        replace(part, values=own[name].values, cues=own[name].cues) if name in own else part
        for name, part in first.items()
    ]
    rest = [part for part in preset.parts if not part.by_hand and part.name not in first]
    return replace(
        preset,
        parts=(*cast, *rest),
        programs={number: with_parts(each, first.values()) for number, each in preset.programs.items()},
        morph_target=preset.morph_target and with_parts(preset.morph_target, first.values()),
    )


def is_song_wide(path: str) -> bool:
    return path.rpartition("/")[0] in _SONG_WIDE or not parameters()[path].per_part
