"""What a part comes to, once its player and its role are taken into account."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from agogic.midi import CHANNELS
from agogic.models.parameters import Value
from agogic.models.table import parameters
from agogic.presets.preset import Part, Preset


def effective_parts(parts: Sequence[Part], roles: Mapping[int, str]) -> list[Part]:
    """Each with the channels that it really has, and with what an automatic one takes over."""
    effective: list[Part] = []
    for part in reversed(parts):
        if part.plays:
            part = replace(part, channels=frozenset(c for c in part.channels if roles.get(c) == part.plays))
        if part.automatic and part.channels:
            channel = min(part.channels)
            under = (
                each for each in reversed(effective) if channel in each.channels and len(each.keys) == 128
            )
            part = _over(part, next(under, Part("")))
        if part.preset:
            part = _over(part, replace(_whole_part(part.preset), preset=part.preset, values={}, cues={}))
        effective.append(part)
    return effective[::-1]


def player_values(player: Preset) -> dict[str, Value]:
    """All that a preset states for any note, with its macros at rest."""
    values = {**player.values, **_whole_part(player).values}
    for macro in player.macros:
        driven = macro.values_at(macro.default).items()
        values |= {path: parameters()[path].coerce(number) for path, number in driven if path in parameters()}
    return values


def _whole_part(player: Preset) -> Part:
    whole = (part for part in player.parts if len(part.channels) == len(CHANNELS) and len(part.keys) == 128)
    part = next(whole, Part(""))
    return replace(part, keyswitches=player.keyswitches) if player.keyswitches else part


def _over(part: Part, under: Part) -> Part:
    return replace(
        part,
        preset=under.preset,
        drums=under.drums if part.drums is None else part.drums,
        solo=part.solo or under.solo,
        keyswitches=under.keyswitches if part.keyswitches is None else part.keyswitches,
        values={**under.values, **part.values},
        cues={**under.cues, **part.cues},
    )
