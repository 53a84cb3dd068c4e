"""How one part plays: the models that it uses, sorted by the work they do."""

from collections.abc import Mapping
from math import inf
from operator import attrgetter
from zlib import crc32

from agogic.midi import DRUM_CHANNEL
from agogic.models.parameters import Value
from agogic.models.table import models
from agogic.music.metre import MetreMap
from agogic.music.scene import Scene, Settings
from agogic.presets.preset import Part, Preset
from agogic.style.model_use import ModelUse, UsePool, by_model, default_use

_RANK = attrgetter("model.order", "model.name")
_IDENTITIES, _PLAYERS = 2**19, 2**12  # a name moves each player's number by whole sets of players


class Hooks:
    """The models that have work to do, by the hook they do it in."""

    def __init__(self, uses: list[ModelUse]) -> None:
        def doing(*hooks: str) -> list[ModelUse]:
            return [use for use in uses if not use.hooks.isdisjoint(hooks)]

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
        self,
        part: Part,
        preset: Preset,
        values: Mapping[str, Value],
        before: "PartStyle | None",
        pool: UsePool | None = None,
    ) -> None:
        """It keeps what it can of `before`, so that a fader costs only the model that it moves."""
        self.part, self.values = part, values
        self.keyswitches = preset.keyswitches if part.keyswitches is None else part.keyswitches
        self._cues = {**(part.preset.cues if part.preset else {}), **preset.cues, **part.cues}
        self._unsteered = self._stated_uses(before, pool or UsePool())
        self.uses = _steered(self._unsteered)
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
        accent = self.use_of("accent")
        depth = max(abs(each.depth) for each in accent.variants()) if accent.cues else accent.undated.depth
        # A deep accent was asked for, and moves the mean of any short stretch.
        self.stray: float = inf if preset.bare else max(velocity.stray, 0.4 * abs(depth))
        self.velocities: tuple[int, int] = min(velocity.low, velocity.high), max(velocity.low, velocity.high)
        self.active = sorted([use for use in self.uses.values() if use.active and use.hooks], key=_RANK)
        drummer = self.use_of("drummer")
        self.finds_kit = bool(drummer.active and drummer.undated.find and not drummer.undated.channel)
        self.drums = True if part.drums is None and part.preset and self.finds_kit else part.drums
        self.drummer_channel: int = drummer.undated.channel - 1 if drummer.active else -1
        self.acts = bool(self.amount and (self.active or self.velocities != (1, 127)))
        self.pedals = bool(self.length and [use for use in self.active if "pedal" in use.hooks])
        self.own_tempo = [self.uses[model] for model in part.cues if "elapsed_ms" in self.uses[model].hooks]
        self.tempo = [use for use in self.active if "elapsed_ms" in use.hooks]
        self._hooks: dict[tuple[bool, bool], Hooks] = (
            before._hooks if before and before.active == self.active else {}
        )
        self._scenes: dict[tuple[int, bool], Scene] = {}

    def use_of(self, model: str) -> ModelUse:
        return self.uses.get(model) or default_use(model)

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
                    use = uses.get(model) or default_use(model)
                    if use.cues:
                        return use.at(beat, metre)
                    undated[model] = use.undated
                return undated[model]

            scene = Scene(player + self.identity, drums, self.seed, self.variation, metre, settings_at)
            self._scenes[player, drums] = scene
        return scene

    def _stated_uses(self, before: "PartStyle | None", pool: UsePool) -> dict[str, ModelUse]:
        values = self.values
        if before and before._cues == self._cues and before.values.keys() <= values.keys():
            uses, old = dict(before._unsteered), before.values
            values = {path: value for path, value in values.items() if old.get(path) is not value}
        else:
            uses = {model: ModelUse(models()[model], {}, cues) for model, cues in self._cues.items()}
        for model, own in by_model(values).items():
            uses[model] = pool.changed(uses.get(model) or default_use(model), own)
        return uses


def _steered(stated: Mapping[str, ModelUse]) -> dict[str, ModelUse]:
    uses = dict(stated)
    for by in stated.values():
        if by.steers:
            for model in by.steers:
                uses[model] = (uses.get(model) or default_use(model)).steered(by)
    return uses
