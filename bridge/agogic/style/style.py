"""A preset and the values set over it, compiled into what the engine looks up for each note."""

from collections.abc import Iterator, Mapping

from agogic.errors import AgogicError, nearest, quoted
from agogic.midi import CHANNELS
from agogic.models.parameters import Param, Value
from agogic.models.phrasing import PHRASING_PATHS
from agogic.models.table import lookup, parameters, split_part
from agogic.presets.casting import is_song_wide
from agogic.presets.preset import Macro, Part, Preset
from agogic.style.cast_parts import effective_parts, player_values
from agogic.style.part_style import PartStyle

_AMOUNTS = ("timing-amount", "dynamics-amount", "length-amount")
# Live values that outlast a change of preset.
KEPT = ("amount", "variation", "bypass", "seed", "push", "player", *_AMOUNTS, *PHRASING_PATHS)

_MULTIPLIED = ("amount", "variation", *_AMOUNTS)  # a part's scales the global one, so 0 always means none
_EVERYONE = Part("")


class Style:
    """Its values never change, so any thread may read them."""

    def __init__(
        self,
        preset: Preset,
        live: Mapping[str, Value] | None = None,
        before: "Style | None" = None,
        roles: Mapping[int, str] | None = None,
    ) -> None:
        """`live` lies over the preset; of a macro and a value that it drives, the later counts.

        `before` is a style of the same preset, whose unchanged settings are kept. `roles` are by channel.
        """
        self.preset = preset
        self.live: Mapping[str, Value] = dict(live or {})
        self._macros = {f"macro/{macro.name}": macro for macro in preset.macros}
        self.channel_roles: Mapping[int, str] = dict(roles or {})
        self.casts_itself = any(part.plays for part in preset.parts)
        parts = (*effective_parts(preset.parts, self.channel_roles), _EVERYONE)
        self._parts = {part.name: part for part in parts}
        self._stated = self._gather()
        olds = before.part_styles if before else [None] * len(parts)
        self.part_styles: list[PartStyle] = [
            PartStyle(part, preset, self._values_for(part), old)
            for part, old in zip(parts, olds, strict=True)
        ]
        self.everyone = self.part_styles[-1]
        self._by_channel = [
            [each for each in self.part_styles if channel in each.part.channels] for channel in CHANNELS
        ]
        general = self.everyone.use_of("").undated
        self.bypass = bool(general.bypass)
        self.push: float = general.push
        self.morph: float = general.morph
        self.sends_phrasing = not self.bypass and self.everyone.use_of("phrasing").undated.send != "none"
        self.idle = not any(part_style.acts for part_style in self.part_styles)
        self.morph_target: Style | None = None
        if preset.morph_target:
            self.morph_target = Style(preset.morph_target, self.live, before and before.morph_target, roles)
        self.pedals: bool = any(part_style.pedals for part_style in self.part_styles) or bool(
            self.morph_target and self.morph_target.pedals
        )
        self.programs: Mapping[int, Style] = (
            before.programs if before else {number: Style(other) for number, other in preset.programs.items()}
        )

    @property
    def passive(self) -> bool:
        """Whether nothing that could arrive would make it change a note."""
        if self.preset.bindings or self.programs or self.sends_phrasing:
            return False
        still = self.idle and not (self.push and self.everyone.timing)
        return self.bypass or (
            still and not (self.morph and self.morph_target and not self.morph_target.idle)
        )

    def with_values(self, values: Mapping[str, Value]) -> "Style":
        kept = {path: value for path, value in self.live.items() if path not in values}
        return Style(self.preset, {**kept, **values}, self, self.channel_roles)

    def with_roles(self, roles: Mapping[int, str]) -> "Style":
        if not self.casts_itself or roles == self.channel_roles:
            return self
        return Style(self.preset, self.live, self, roles)

    def for_key(self, channel: int, pitch: int) -> PartStyle:
        if not self.preset.parts:
            return self.everyone
        for part_style in self._by_channel[channel]:
            if pitch in part_style.part.keys:
                return part_style
        return self.everyone

    def for_channel(self, channel: int) -> PartStyle:
        """The part that a channel's controllers go with: the one that has the whole keyboard."""
        return next(
            part_style for part_style in self._by_channel[channel] if len(part_style.part.keys) == 128
        )

    def find(self, path: str) -> Param | None:
        """As `param`, without the cost of wording an error."""
        if path in self._macros:
            return _macro_param(self._macros[path])
        part, rest = split_part(path)
        param = parameters().get(rest)
        if param and part is not None:
            return param if param.per_part and any(part == each.name for each in self.preset.parts) else None
        return param

    def param(self, path: str) -> Param:
        if path.startswith("macro/"):
            if path not in self._macros:
                raise AgogicError(f"{self.preset.name} has no {quoted(path)}{nearest(path, self._macros)}")
            return _macro_param(self._macros[path])
        part, _ = split_part(path)
        names = [part.name for part in self.preset.parts]
        if part is not None and part not in names:
            raise AgogicError(f"{self.preset.name} has no part {quoted(part)}{nearest(part, names)}")
        return lookup(path)

    def value(self, path: str) -> Value:
        """The undated value at a path, as a controller should show it."""
        if path in self._macros:
            return self.live.get(path, self._macros[path].default)
        part, rest = split_part(path)
        if part in self._parts and rest not in _MULTIPLIED:
            return self._values_for(self._parts[part]).get(rest, self.param(path).default)
        scopes = (part,) if rest in _MULTIPLIED else (part, None)
        stated = (self._stated[scope][rest] for scope in scopes if rest in self._stated.get(scope, ()))
        return next(stated, self.param(path).default)

    def paths(self) -> Iterator[str]:
        """Every path that can be set while playing."""
        live = {path: param for path, param in parameters().items() if param.live}
        yield from live
        yield from self._macros
        for part in self.preset.parts:
            yield from (f"part/{part.name}/{path}" for path, param in live.items() if param.per_part)

    def _gather(self) -> dict[str | None, dict[str, Value]]:
        """Every stated value, by part name; None holds the global ones."""
        stated: dict[str | None, dict[str, Value]] = {
            name: dict(part.values) for name, part in self._parts.items() if name
        }
        stated[None] = dict(self.preset.values)
        resting = [(path, macro.default) for path, macro in self._macros.items()]
        for path, value in [*resting, *self.live.items()]:
            driven = self._macros[path].values_at(value) if path in self._macros else {path: value}
            for target, number in driven.items():
                part, rest = split_part(target)
                if part in stated and rest in parameters():
                    stated[part][rest] = number if target == path else parameters()[rest].coerce(number)
        return stated

    def _values_for(self, part: Part) -> dict[str, Value]:
        shared, own = self._stated[None], self._stated.get(part.name, {})
        if part.preset:
            played = player_values(part.preset)
            reaching = {
                path: value for path, value in shared.items() if path in self.live or is_song_wide(path)
            }
            products = {path: played[path] * shared.get(path, 1.0) for path in _MULTIPLIED if path in played}
            shared = played | reaching | products
        return shared | own | {path: shared.get(path, 1.0) * own[path] for path in _MULTIPLIED if path in own}


def _macro_param(macro: Macro) -> Param:
    return Param(macro.name, macro.default, macro.low, macro.high, help=macro.help, per_part=False)
