"""What the pianist and the drummer have in common."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import ClassVar

from agogic.models.base import Model, Touch
from agogic.models.learned.recent import excess
from agogic.models.learned.weights import Deviations, Layout, Weights, shipped
from agogic.models.noise import coloured, stream, white
from agogic.models.parameters import Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note

K = Param("k", 0.0, 0, 3, "", "Weight of the network beside the rules: 1 is as learned, 0 is off")
LOUDNESS = Param("loudness", 1.0, 0, 4, "", "A factor on its changes of velocity")
NOISE = Param("noise", 0.4, 0, 2, "", "Noise for what it cannot predict: 1 is all that the players had")
STRAY = Param("stray", 4.0, 0, 64, "", "How far the mean velocity over two bars may stray from the written")

_COLOUR = 0.7  # nearer to 1/f than to white


class Performer(Model):
    group = "Learned performers"
    order = 60
    articulates = True
    layout: ClassVar[Layout]

    def active(self, settings: Settings) -> bool:
        return bool(settings.k)

    def prepare(self) -> None:
        shipped(self.layout)

    def weights(self, settings: Settings) -> Weights:
        return settings.model or shipped(self.layout)

    def noise(
        self, output: str, spread: Deviations, touches: Sequence[Touch], settings: Settings, scene: Scene
    ) -> list[float]:
        """For each note: a slow wander that all players share, and a scatter of its own."""
        size = settings.noise * scene.variation
        if not size:
            return [0.0] * len(touches)
        beat = touches[0].note.onset.beat
        shared_key, key = _streams(scene.seed, scene.player, self.name, output)
        wander = spread.shared and spread.shared * coloured(shared_key, beat, _COLOUR)
        return [size * (wander + spread.own * white(key, beat, touch.note.pitch)) for touch in touches]

    def wander(self, output: str, beat: float, scene: Scene) -> float:
        return coloured(_streams(scene.seed, 0, self.name, output)[0], beat, _COLOUR)

    def weigh(
        self,
        touches: Sequence[Touch],
        levels: Mapping[Note, float],
        spread: Deviations,
        settings: Settings,
        scene: Scene,
    ) -> None:
        """Add `levels`, in steps of velocity, with their noise. They cover the onset on all channels."""
        gain, onset = settings.k * settings.loudness, touches[0].note.onset
        less = excess([gain * level for level in levels.values()], onset, self.name, settings.stray)
        noises = self.noise("loudness", spread, touches, settings, scene)
        for touch, noise in zip(touches, noises, strict=True):
            level = gain * levels.get(touch.note, 0.0) - less
            touch.velocity += (level + settings.k * noise) * room(touch.note.velocity)


@lru_cache(maxsize=256)
def _streams(seed: int, player: int, model: str, output: str) -> tuple[int, int]:
    return stream(seed, 0, f"{model} {output}"), stream(seed, player, f"{model} {output} scatter")


def room(velocity: float) -> float:
    """The share of a change that a note takes: less if it is written soft, or near the top."""
    return min(velocity / 64, 1.0, 1 - (velocity - 96) / 64)
