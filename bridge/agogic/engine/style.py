"""A preset and the values set over it, compiled into what the engine looks up for each note."""

from collections.abc import Iterator, Mapping
from functools import cache

from agogic.engine.track import Track
from agogic.errors import AgogicError, nearest, quoted
from agogic.midi import CHANNELS, DRUM_CHANNEL
from agogic.models.base import Model, Scene, Settings
from agogic.models.parameters import Param, Value
from agogic.models.table import lookup, models, parameters, split_part
from agogic.music.metre import MetreMap
from agogic.presets.preset import Macro, Part, Preset

KEPT = ("amount", "variation", "bypass", "seed", "push")  # live values that outlast a change of preset

_HOOKS = ("strike", "release", "finish", "stretch_ms", "closing_ms", "bend", "lag_ms", "swell", "elapsed_ms")
_MULTIPLIED = ("amount", "variation")  # a part's value scales the global one, so that 0 always means none
_EVERYONE = Part("")


class Hooks:
    """The tracks that have work to do, by the hook they do it in."""

    def __init__(self, tracks: list[Track]) -> None:
        def doing(hook: str) -> list[Track]:
            return [track for track in tracks if hook in _hooks_of(track.model)]

        self.strike, self.release, self.finish = doing("strike"), doing("release"), doing("finish")
        self.stretch, self.closing, self.bend = doing("stretch_ms"), doing("closing_ms"), doing("bend")
        self.lag, self.swell = doing("lag_ms"), doing("swell")


class Role:
    """How one part plays."""

    def __init__(
        self, part: Part, preset: Preset, values: Mapping[str, Value], before: "Role | None"
    ) -> None:
        self.part = part
        self.keyswitches = preset.keyswitches if part.keyswitches is None else part.keyswitches
        self._cues = {**preset.cues, **part.cues}
        self.tracks = self._make_tracks(values, before)
        if steered := _steered(values, self.tracks):
            self.tracks = self._make_tracks({**values, **steered}, before)
        general = self.track("").undated
        self.amount: float = general.amount
        self.seed: int = general.seed
        self.variation: float = general.variation
        self.curve: str = self.track("velocity").undated.curve
        active = [track for track in self.tracks.values() if track.active and _hooks_of(track.model)]
        self.active = sorted(active, key=lambda track: (track.model.order, track.model.name))
        timed = [track for track in self.tracks.values() if "elapsed_ms" in _hooks_of(track.model)]
        self.own_tempo = [track for track in timed if track.model.name in part.cues]
        self.tempo = [track for track in self.active if track in timed]
        self._hooks: dict[tuple[bool, bool], Hooks] = {}
        self._scenes: dict[tuple[int, bool], Scene] = {}

    def track(self, model: str) -> Track:
        return self.tracks.get(model) or _default_track(model)

    def drums_on(self, channel: int) -> bool:
        return channel == DRUM_CHANNEL if self.part.drums is None else self.part.drums

    def hooks(self, placed: bool, drums: bool) -> Hooks:
        """What can act, given whether the song position is known and whether these are drums."""
        hooks = self._hooks.get((placed, drums))
        if hooks is None:
            tracks = [track for track in self.active if placed or not track.model.needs.position]
            tracks = [track for track in tracks if not (drums and track.model.needs.pitch)]
            hooks = self._hooks[placed, drums] = Hooks(tracks)
        return hooks

    def scene(self, player: int, drums: bool, metre: MetreMap) -> Scene:
        scene = self._scenes.get((player, drums))
        if scene is None or scene.metre is not metre:
            tracks = self.tracks  # not `self`, which would make a cycle for the collector
            undated: dict[str, Settings] = {}

            def settings_at(model: str, beat: float) -> Settings:
                if model not in undated:
                    track = tracks.get(model) or _default_track(model)
                    if track.cues:
                        return track.at(beat, metre)
                    undated[model] = track.undated
                return undated[model]

            scene = Scene(player, drums, self.seed, self.variation, metre, settings_at)
            self._scenes[player, drums] = scene
        return scene

    def _make_tracks(self, values: Mapping[str, Value], before: "Role | None") -> dict[str, Track]:
        stated: dict[str, dict[str, Value]] = {model: {} for model in self._cues}
        for path, value in values.items():
            model, _, name = path.rpartition("/")
            stated.setdefault(model, {})[name] = value
        tracks = {}
        for model, own in stated.items():
            old = before.tracks.get(model) if before else None
            unchanged = old if old and old.stated == own else None
            tracks[model] = unchanged or Track(models()[model], own, self._cues.get(model, ()))
        return tracks


class Style:
    def __init__(
        self, preset: Preset, live: Mapping[str, Value] | None = None, before: "Style | None" = None
    ) -> None:
        """`live` lies over the preset; of a macro and a value that it drives, the later counts.

        `before` is a style of the same preset, whose unchanged tracks are kept.
        """
        self.preset = preset
        self.live: Mapping[str, Value] = dict(live or {})
        self._macros = {f"macro/{macro.name}": macro for macro in preset.macros}
        self._stated = self._gather()
        parts = (*preset.parts, _EVERYONE)
        olds = before.roles if before else [None] * len(parts)
        self.roles: list[Role] = [
            Role(part, preset, self._values_for(part), old) for part, old in zip(parts, olds, strict=True)
        ]
        self.everyone = self.roles[-1]
        self._by_channel = [[r for r in self.roles if channel in r.part.channels] for channel in CHANNELS]
        general = self.everyone.track("").undated
        self.bypass = bool(general.bypass)
        self.push: float = general.push
        self.morph: float = general.morph
        self.idle = not any(role.active and role.amount for role in self.roles)
        self.morph_target: Style | None = None
        if preset.morph_target:
            self.morph_target = Style(preset.morph_target, self.live, before and before.morph_target)
        self.programs: Mapping[int, Style] = (
            before.programs if before else {number: Style(other) for number, other in preset.programs.items()}
        )

    @property
    def passive(self) -> bool:
        """Whether nothing that could arrive would make it change a note."""
        if self.preset.bindings or self.programs:
            return False
        still = self.idle and not (self.push and self.everyone.amount)
        return self.bypass or (
            still and not (self.morph and self.morph_target and not self.morph_target.idle)
        )

    def with_values(self, values: Mapping[str, Value]) -> "Style":
        kept = {path: value for path, value in self.live.items() if path not in values}
        return Style(self.preset, {**kept, **values}, self)

    def role(self, channel: int, pitch: int) -> Role:
        if not self.preset.parts:
            return self.everyone
        for role in self._by_channel[channel]:
            if pitch in role.part.keys:
                return role
        return self.everyone

    def channel_role(self, channel: int) -> Role:
        """The part that a channel's controllers go with: the one that has the whole keyboard."""
        return next(role for role in self._by_channel[channel] if len(role.part.keys) == 128)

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
        stated: dict[str | None, dict[str, Value]] = {p.name: dict(p.values) for p in self.preset.parts}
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
        return shared | own | {path: shared.get(path, 1.0) * own[path] for path in _MULTIPLIED if path in own}


def _steered(values: Mapping[str, Value], tracks: Mapping[str, Track]) -> dict[str, Value]:
    """The values that models such as the emotion pad move, with those moves added."""
    moved: dict[str, Value] = {}
    for track in tracks.values():
        for path, change in track.model.steer(track.undated).items() if track.active else ():
            param = parameters()[path]
            moved[path] = param.coerce(
                change + (moved[path] if path in moved else values.get(path, param.default))
            )
    return moved


def _macro_param(macro: Macro) -> Param:
    return Param(macro.name, macro.default, macro.low, macro.high, help=macro.help, per_part=False)


@cache
def _default_track(model: str) -> Track:
    return Track(models()[model], {})


@cache
def _hooks_of(model: Model) -> frozenset[str]:
    return frozenset(hook for hook in _HOOKS if getattr(type(model), hook) is not getattr(Model, hook))
