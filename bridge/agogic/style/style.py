"""A preset and the values set over it, compiled into what the engine looks up for each note."""

from collections.abc import Iterator, Mapping

from agogic.errors import AgogicError, nearest, quoted
from agogic.models.parameters import Param, Value
from agogic.models.phrasing import PHRASING_PATHS
from agogic.models.table import lookup, parameters, split_part
from agogic.presets.casting import is_song_wide
from agogic.presets.preset import Macro, Preset
from agogic.style.cast_parts import CastParts, driven
from agogic.style.model_use import UsePool
from agogic.style.part_style import PartStyle

_AMOUNTS = ("timing-amount", "dynamics-amount", "length-amount")
# Live values that outlast a change of preset.
KEPT = ("amount", "variation", "bypass", "seed", "push", "player", *_AMOUNTS, *PHRASING_PATHS)

_MULTIPLIED = ("amount", "variation", *_AMOUNTS)  # a part's scales the global one, so 0 always means none


class Style:
    """Its values never change, so any thread may read them."""

    def __init__(
        self,
        preset: Preset,
        live: Mapping[str, Value] | None = None,
        before: "Style | None" = None,
        roles: Mapping[int, str] | None = None,
        fleeting: bool = False,
    ) -> None:
        """`live` lies over the preset; of a macro and a value that it drives, the later counts.

        `before` is a style of the same preset, whose unchanged settings are kept. `roles` are by channel.
        A `fleeting` one, a step of a glide, compiles each part when it is asked for, and is for one thread.
        """
        self.preset = preset
        self.live: Mapping[str, Value] = dict(live or {})
        self._macros = {f"macro/{macro.name}": macro for macro in preset.macros}
        self.channel_roles: Mapping[int, str] = dict(roles or {})
        self._cast: CastParts = (
            before._cast
            if before and before.channel_roles == self.channel_roles
            else CastParts(preset, self.channel_roles)
        )
        self.casts_itself = self._cast.by_roles
        self._stated = self._gather()
        self._reaching = {  # the players of parts, too
            path: value
            for path, value in self._stated[None].items()
            if path in self.live or is_song_wide(path)
        }
        numbers = range(len(self._cast.parts))
        self._compiled: list[PartStyle | None] = [None] * len(numbers)
        self._olds, self._pool = before.part_styles if before else [], UsePool()
        self.everyone = self._part_style(numbers[-1])
        general = self.everyone.use_of("").undated
        self.bypass = bool(general.bypass)
        self.push: float = general.push
        self.morph: float = general.morph
        self.sends_phrasing = not self.bypass and self.everyone.use_of("phrasing").undated.send != "none"
        self.idle = not any(self._part_style(number).acts for number in reversed(numbers))
        self.morph_target: Style | None = None
        if other := preset.morph_target:
            self.morph_target = Style(other, self.live, before and before.morph_target, roles, fleeting)
        self.pedals = True  # whether any part may
        if not fleeting:
            self.pedals = any(part_style.pedals for part_style in self.part_styles) or bool(
                self.morph_target and self.morph_target.pedals
            )
            self._olds, self._pool = [], UsePool()  # to be freed
        self.programs: Mapping[int, Style] = (
            before.programs if before else {number: Style(other) for number, other in preset.programs.items()}
        )

    @property
    def part_styles(self) -> list[PartStyle]:
        return [each or self._part_style(number) for number, each in enumerate(self._compiled)]

    @property
    def passive(self) -> bool:
        """Whether nothing that could arrive would make it change a note."""
        if self.preset.bindings or self.programs or self.sends_phrasing:
            return False
        still = self.idle and not (self.push and self.everyone.timing)
        return self.bypass or (
            still and not (self.morph and self.morph_target and not self.morph_target.idle)
        )

    def with_values(self, values: Mapping[str, Value], fleeting: bool = False) -> "Style":
        kept = {path: value for path, value in self.live.items() if path not in values}
        return Style(self.preset, {**kept, **values}, self, self.channel_roles, fleeting)

    def with_roles(self, roles: Mapping[int, str]) -> "Style":
        if not self.casts_itself or roles == self.channel_roles:
            return self
        return Style(self.preset, self.live, self, roles)

    def for_key(self, channel: int, pitch: int) -> PartStyle:
        if not self.preset.parts:
            return self.everyone
        for keys, number in self._cast.keys_by_channel[channel]:
            if pitch in keys:
                return self._compiled[number] or self._part_style(number)
        return self.everyone

    def for_channel(self, channel: int) -> PartStyle:
        """The part that a channel's controllers go with: the one that has the whole keyboard."""
        whole = (number for keys, number in self._cast.keys_by_channel[channel] if len(keys) == 128)
        return self._part_style(next(whole))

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
        if part in self._cast.numbers and rest not in _MULTIPLIED:
            return self._part_style(self._cast.numbers[part]).values.get(rest, self.param(path).default)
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

    def _part_style(self, number: int) -> PartStyle:
        if part_style := self._compiled[number]:
            return part_style
        part, values = self._cast.parts[number], self._values_for(number)
        part_style = self._olds[number] if self._olds else None
        if not (part_style and part_style.part is part and part_style.values == values):
            part_style = PartStyle(part, self.preset, values, part_style, self._pool)
        self._compiled[number] = part_style
        return part_style

    def _gather(self) -> dict[str | None, dict[str, Value]]:
        """Every stated value, by part name; None holds the global ones."""
        stated: dict[str | None, dict[str, Value]] = {
            part.name: dict(part.values) for part in self._cast.parts if part.name
        }
        stated[None] = dict(self.preset.values)
        entries = list(self._cast.resting)
        for path, value in self.live.items():
            entries += driven(self._macros[path], value).items() if path in self._macros else [(path, value)]
        for path, value in entries:
            part, rest = split_part(path)
            if part in stated and rest in parameters():
                stated[part][rest] = value
        return stated

    def _values_for(self, number: int) -> dict[str, Value]:
        shared, own = self._stated[None], self._stated.get(self._cast.parts[number].name, {})
        played = self._cast.played[number]
        values = dict(shared) if played is None else _scaled(played | self._reaching, played, shared)
        return _scaled(values | own, own, values) if own else values


def _scaled(
    values: dict[str, Value], own: Mapping[str, Value], shared: Mapping[str, Value]
) -> dict[str, Value]:
    """`values`, where each amount that is stated in `own` scales the shared one."""
    for path in _MULTIPLIED:
        if path in own:
            values[path] = own[path] * shared.get(path, 1.0)
    return values


def _macro_param(macro: Macro) -> Param:
    return Param(macro.name, macro.default, macro.low, macro.high, help=macro.help, per_part=False)
