"""What a part comes to, once its player and its role are taken into account."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from agogic.midi import CHANNELS
from agogic.models.parameters import Value
from agogic.models.table import parameters, split_part
from agogic.presets.preset import Macro, Part, Preset

_EVERYONE = Part("")


class CastParts:
    """What no value changes. The last part is everyone else. Any thread may read it."""

    def __init__(self, preset: Preset, roles: Mapping[int, str]) -> None:
        self.parts = (*effective_parts(preset.parts, roles), _EVERYONE)
        self.numbers = {part.name: number for number, part in enumerate(self.parts)}
        self.played = [player_values(part.preset) if part.preset else None for part in self.parts]
        self.keys_by_channel = [
            [(part.keys, number) for number, part in enumerate(self.parts) if channel in part.channels]
            for channel in CHANNELS
        ]
        self.by_roles = any(part.plays for part in preset.parts)
        self.resting = [  # what the macros set where no one has moved them
            entry for macro in preset.macros for entry in driven(macro, macro.default).items()
        ]


def driven(macro: Macro, position: float) -> dict[str, Value]:
    """The values that a macro sets, by path."""
    return {
        path: param.coerce(number)
        for path, number in macro.values_at(position).items()
        if (param := parameters().get(split_part(path)[1]))
    }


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
        values |= {
            path: value for path, value in driven(macro, macro.default).items() if path in parameters()
        }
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
