"""How one part plays: the models that it uses, sorted by the work they do."""

from collections.abc import Mapping
from functools import cache
from math import inf
from zlib import crc32

from agogic.midi import DRUM_CHANNEL
from agogic.models.base import Model
from agogic.models.parameters import Value
from agogic.models.table import models, parameters
from agogic.music.metre import MetreMap
from agogic.music.scene import Scene, Settings
from agogic.presets.preset import Part, Preset
from agogic.style.model_use import ModelUse

_HOOKS = (
    "strike",
    "release",
    "finish",
    "stretch_ms",
    "closing_ms",
    "swing",
    "bend",
    "lag_ms",
    "swell",
    "pedal",
    "envelope",
    "elapsed_ms",
)
_IDENTITIES, _PLAYERS = 2**19, 2**12  # a name moves each player's number by whole sets of players


class Hooks:
    """The models that have work to do, by the hook they do it in."""

    def __init__(self, uses: list[ModelUse]) -> None:
        def doing(*hooks: str) -> list[ModelUse]:
            return [use for use in uses if _hooks_of(use.model).intersection(hooks)]

        self.strike, self.release, self.finish = doing("strike"), doing("release"), doing("finish")
        self.stretch, self.closing, self.bend = doing("stretch_ms"), doing("closing_ms"), doing("bend")
        self.pedal = doing("pedal")
        self.swing, self.lag, self.swell = doing("swing"), doing("lag_ms"), doing("swell", "envelope")
        self.warps = bool(self.swing or self.bend)


class PartStyle:
    """How one part plays.

    Any thread may read its values; `hooks` and `scene` are for the engine's thread.
    """

    def __init__(
        self, part: Part, preset: Preset, values: Mapping[str, Value], before: "PartStyle | None"
    ) -> None:
        self.part = part
        self.keyswitches = preset.keyswitches if part.keyswitches is None else part.keyswitches
        self._cues = {**(part.preset.cues if part.preset else {}), **preset.cues, **part.cues}
        self.uses = self._make_uses(values, before)
        if steered := _steered(values, self.uses):
            self.uses = self._make_uses({**values, **steered}, before)
        general = self.use_of("").undated
        self.amount: float = general.amount
        self.seed: int = general.seed
        self.variation: float = general.variation
        self.timing: float = self.amount * general.timing_amount
        self.dynamics: float = self.amount * general.dynamics_amount
        self.length: float = self.amount * general.length_amount
        self.identity = crc32(general.player.encode()) % _IDENTITIES * _PLAYERS
        velocity = self.use_of("velocity").undated
        self.curve: str = velocity.curve
        accents = (abs(settings.depth) for settings in self.use_of("accent").variants())
        # A deep accent was asked for, and moves the mean of any short stretch.
        self.stray: float = inf if preset.bare else max(velocity.stray, *(0.4 * depth for depth in accents))
        self.velocities: tuple[int, int] = min(velocity.low, velocity.high), max(velocity.low, velocity.high)
        active = [use for use in self.uses.values() if use.active and _hooks_of(use.model)]
        self.active = sorted(active, key=lambda use: (use.model.order, use.model.name))
        drummer = self.use_of("drummer")
        self.finds_kit = bool(drummer.active and drummer.undated.find and not drummer.undated.channel)
        self.drums = True if part.drums is None and part.preset and self.finds_kit else part.drums
        self.drummer_channel: int = drummer.undated.channel - 1 if drummer.active else -1
        self.acts = bool(self.amount and (self.active or self.velocities != (1, 127)))
        self.pedals = bool(self.length) and any("pedal" in _hooks_of(use.model) for use in active)
        timed = [use for use in self.uses.values() if "elapsed_ms" in _hooks_of(use.model)]
        self.own_tempo = [use for use in timed if use.model.name in part.cues]
        self.tempo = [use for use in self.active if use in timed]
        self._hooks: dict[tuple[bool, bool], Hooks] = {}
        self._scenes: dict[tuple[int, bool], Scene] = {}

    def use_of(self, model: str) -> ModelUse:
        return self.uses.get(model) or _default_use(model)

    def drums_on(self, channel: int) -> bool:
        return channel == DRUM_CHANNEL if self.part.drums is None else self.part.drums

    def hooks(self, placed: bool, drums: bool) -> Hooks:
        """What can act, given whether the song position is known and whether these are drums."""
        hooks = self._hooks.get((placed, drums))
        if hooks is None:
            uses = [use for use in self.active if placed or not use.model.needs.position]
            uses = [use for use in uses if not (drums and use.model.needs.pitch)]
            hooks = self._hooks[placed, drums] = Hooks(uses)
        return hooks

    def scene(self, player: int, drums: bool, metre: MetreMap) -> Scene:
        scene = self._scenes.get((player, drums))
        if scene is None or scene.metre is not metre:
            uses = self.uses  # not `self`, which would make a cycle for the collector
            undated: dict[str, Settings] = {}

            def settings_at(model: str, beat: float) -> Settings:
                if model not in undated:
                    use = uses.get(model) or _default_use(model)
                    if use.cues:
                        return use.at(beat, metre)
                    undated[model] = use.undated
                return undated[model]

            scene = Scene(player + self.identity, drums, self.seed, self.variation, metre, settings_at)
            self._scenes[player, drums] = scene
        return scene

    def _make_uses(self, values: Mapping[str, Value], before: "PartStyle | None") -> dict[str, ModelUse]:
        stated: dict[str, dict[str, Value]] = {model: {} for model in self._cues}
        for path, value in values.items():
            model, _, name = path.rpartition("/")
            stated.setdefault(model, {})[name] = value
        uses = {}
        for model, own in stated.items():
            old = before.uses.get(model) if before else None
            unchanged = old if old and old.stated == own and old.cues is self._cues.get(model, ()) else None
            uses[model] = unchanged or ModelUse(models()[model], own, self._cues.get(model, ()))
        return uses


def _steered(values: Mapping[str, Value], uses: Mapping[str, ModelUse]) -> dict[str, Value]:
    """The values that models such as the emotion pad move, with those moves added."""
    moved: dict[str, Value] = {}
    for use in uses.values():
        for path, change in use.model.steer(use.undated).items() if use.active else ():
            param = parameters()[path]
            moved[path] = param.coerce(
                change + (moved[path] if path in moved else values.get(path, param.default))
            )
    return moved


@cache
def _default_use(model: str) -> ModelUse:
    return ModelUse(models()[model], {})


@cache
def _hooks_of(model: Model) -> frozenset[str]:
    return frozenset(hook for hook in _HOOKS if getattr(type(model), hook) is not getattr(Model, hook))
