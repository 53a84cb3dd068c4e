"""The page's strip for each channel. Touching one makes the channel a part of its own, `channel-N`."""

import re
from contextlib import suppress
from dataclasses import replace

from agogic.control.state import ControlState
from agogic.errors import AgogicError, quoted
from agogic.midi import CHANNELS, DRUM_CHANNEL
from agogic.music.keys import format_keys, parse_keys
from agogic.music.roles import KIT, OTHER, role_of_name
from agogic.presets.casting import Cast, with_cast
from agogic.presets.library import load_named
from agogic.presets.preset import Part
from agogic.style.style import Style

_DRUMS = {"auto": None, "on": True, "off": False}
_STRIP_PATH = re.compile(r"part/channel-([1-9]|1[0-6])/(?:amount|asynchrony/offset)")


def strips_view(style: Style, roles: dict[int, str], drums: frozenset[int]) -> list[dict[str, object]]:
    """`drums` are the channels of --drums."""
    style = style.with_roles(roles)
    own = {channel: _own_part(style, channel) for channel in CHANNELS}
    others = tuple(part for part in style.preset.parts if part not in own.values())
    uncast = (
        Style(replace(style.preset, parts=others, programs={}), roles=roles) if any(own.values()) else style
    )
    views: list[dict[str, object]] = []
    for channel, part in own.items():
        playing, role = style.for_channel(channel).part, roles.get(channel, "")
        usually_drums = role == KIT or channel == DRUM_CHANNEL or channel in drums
        by_player = playing.preset and role_of_name(playing.preset.name)
        pitched = next(each for each in (by_player, role, OTHER) if each and each != KIT)
        views.append(
            {
                "cast": bool(part),
                "role": role,
                "sounds": KIT if (usually_drums if playing.drums is None else playing.drums) else pitched,
                "automatic": (uncast.for_channel(channel).part.preset or style.preset).name,
                "player": part.preset.name if part and part.preset else "",
                "drums": next(word for word, value in _DRUMS.items() if value is (part and part.drums)),
                "keyswitches": format_keys(part.keyswitches) if part and part.keyswitches else "",
            }
        )
    return views


def set_strip(state: ControlState, channel: int, field: str, text: str) -> None:
    cast = _cast_of(state, channel)
    match field:
        case "player":  # a page may name presets, but no files
            cast = replace(cast, preset=text and load_named(text).name)
        case "drums" if text in _DRUMS:
            cast = replace(cast, drums=_DRUMS[text])
        case "keyswitches":
            cast = replace(cast, keyswitches=parse_keys(text) if text.strip() else None)
        case _:
            raise AgogicError(f"a strip's {quoted(field)} cannot be {quoted(text)}")
    state.cast(with_cast(state.casts, cast))


def make_room_for(state: ControlState, path: str) -> None:
    """If `path` is a strip's fader, see to it that there is such a part."""
    if path not in state.params and (match := _STRIP_PATH.fullmatch(path)):
        state.cast(with_cast(state.casts, _cast_of(state, int(match[1]) - 1)))


def drop_unused_strips(state: ControlState) -> None:
    """Those that were made for a fader alone. They would hide what the next preset says of their channel."""
    used = tuple(cast for cast in state.casts if cast != Cast(cast.channels))
    if used != state.casts:
        state.cast(used)


def _own_part(style: Style, channel: int) -> Part | None:
    name = Cast(frozenset({channel})).name
    return next((part for part in style.preset.parts if part.name == name), None)


def _cast_of(state: ControlState, channel: int) -> Cast:
    """As it was cast by hand, or else as a saved preset has it."""
    cast = Cast(frozenset({channel}))
    with suppress(StopIteration):
        return next(each for each in state.casts if each.name == cast.name)
    if part := _own_part(state.style, channel):
        player = str(part.preset.sources[0]) if part.preset else ""
        return replace(cast, preset=player, drums=part.drums, keyswitches=part.keyswitches)
    return cast
