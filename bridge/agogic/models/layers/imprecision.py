"""No player repeats a passage exactly, and no two are exactly together."""

from collections.abc import Sequence
from math import hypot, sqrt
from typing import Protocol

from agogic.models.base import Model, Release, Touch
from agogic.models.noise import coloured, stream, white
from agogic.models.parameters import Kind, Param
from agogic.music.scene import Scene, Settings

_REACH = 3.0  # deviations of earliness to leave room for


class Scatter(Protocol):
    """Noise of some other distribution than the Gaussian, from an importer."""

    @property
    def earliness_ms(self) -> float: ...

    def strike(self, touches: Sequence[Touch], scene: Scene) -> None: ...

    def release(self, release: Release, scene: Scene) -> None: ...


class Ensemble(Model):
    """How closely the players listen to each other."""

    name = "ensemble"
    group = "Timing"
    order = 61
    params = (Param("tightness", 90.0, 0, 100, "%", "How much of their drift parts share; 0 is independent"),)


class Imprecision(Model):
    """Chance in timing, velocity and length. Each size is a standard deviation."""

    name = "imprecision"
    group = "Timing"
    order = 60
    params = (
        Param("timing", 0.0, 0, 60, "ms", "How far notes stray; a good player stays within about 12 ms"),
        Param("velocity", 0.0, 0, 30, "", "How far velocities stray"),
        Param("length", 0.0, 0, 100, "ms", "How far the ends of notes stray"),
        Param("colour", 0.7, 0, 1, "", "0 is white: each note by itself. 1 is 1/f: the player drifts"),
        Param("spread", 0.0, 0, 30, "ms", "How ragged a chord is; at 0 it moves as one"),
        Param("unevenness", 0.0, 0, 20, "", "How far the velocities within a chord differ"),
        Param("scatter", None, kind=Kind.DATA),
    )

    def active(self, settings: Settings) -> bool:
        sizes = (settings.timing, settings.velocity, settings.length, settings.spread, settings.unevenness)
        return any(sizes) or settings.scatter is not None

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        imported_ms = settings.scatter.earliness_ms if settings.scatter else 0.0
        return _REACH * hypot(settings.timing, settings.spread) + imported_ms

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        if not scene.variation:
            return
        beat = touches[0].note.onset.beat
        move_ms = settings.timing and settings.timing * drift("timing", beat, settings.colour, scene)
        louder = settings.velocity and settings.velocity * _own("velocity", beat, settings.colour, scene)
        for touch in touches:
            spread_ms = settings.spread and settings.spread * _each("spread", touch, scene)
            uneven = settings.unevenness and settings.unevenness * _each("touch", touch, scene)
            touch.move_ms += scene.variation * (move_ms + spread_ms)
            touch.velocity += scene.variation * (louder + uneven)
        if settings.scatter:
            settings.scatter.strike(touches, scene)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        if settings.length:
            longer = _own("length", release.touch.note.onset.beat, settings.colour, scene)
            release.delay_ms += scene.variation * settings.length * longer
        if settings.scatter:
            settings.scatter.release(release, scene)


def drift(purpose: str, beat: float, colour: float, scene: Scene) -> float:
    """Noise of deviation 1 that correlates between any two players by the ensemble's tightness."""
    share = scene.settings_at("ensemble", beat).tightness / 100
    common = share and sqrt(share) * coloured(stream(scene.seed, 0, purpose), beat, colour)
    return float(common + (share < 1 and sqrt(1 - share) * _own(purpose, beat, colour, scene)))


def _own(purpose: str, beat: float, colour: float, scene: Scene) -> float:
    return coloured(stream(scene.seed, scene.player, purpose), beat, colour)


def _each(purpose: str, touch: Touch, scene: Scene) -> float:
    note = touch.note
    return white(stream(scene.seed, scene.player, purpose), note.onset.beat, note.pitch)
