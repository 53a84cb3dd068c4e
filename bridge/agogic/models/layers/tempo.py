"""Ritardando, accelerando and overall speed."""

from functools import lru_cache
from math import ceil, inf, log, sqrt

from agogic.models.base import Model, Needs
from agogic.models.parameters import Kind, Length, Param, choice
from agogic.music.scene import Settings


class Tempo(Model):
    """Tempo curves, over the bars of a marking. The overall speed applies only in lead."""

    name = "tempo"
    group = "Timing"
    order = 13
    needs = Needs(position=True)
    params = (
        Param("speed", 100.0, 25, 400, "%", "The tempo, as a share of the host's or of bpm"),
        Param("change", 0.0, -90, 300, "%", "How much faster a marking ends; below 0 is a ritardando"),
        Param("bpm", 0.0, 0, 400, "bpm", "The tempo to start at; 0 is the host's"),
        Param("to", 0.0, 0, 400, "bpm", "The tempo that a marking ends at; 0 is the one it starts at"),
        Param("beat", Length(1.0), 1 / 16, 8, "", "The note that bpm and to count", Kind.LENGTH),
        Param("shape", 1.0, 0, 8, "", "1 changes evenly, above 1 mostly late, below 1 early, 0 at once"),
        choice("curve", ("length", "bpm"), "What follows the shape: the length of a beat, or the bpm"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.speed != 100 or settings.change or settings.bpm or settings.to)

    def elapsed_ms(self, start_beat: float, end_beat: float, settings: Settings, host_ms: float) -> float:
        first_ms, last_ms = paces_ms(settings, host_ms)
        origin, span = settings.start_beat, settings.end_beat - settings.start_beat
        if settings.shape < 1e-6:
            return (end_beat - start_beat) * last_ms
        if first_ms == last_ms or not 0 < span < inf:
            return (end_beat - start_beat) * first_ms
        curve = (last_ms / first_ms, settings.shape, settings.curve == "bpm")
        shares = _area((end_beat - origin) / span, *curve) - _area((start_beat - origin) / span, *curve)
        return shares * span * first_ms


def paces_ms(settings: Settings, host_ms: float) -> tuple[float, float]:
    """The length of a quarter note at the entry's start and at its end."""
    minute_ms = 60_000 / settings.beat.in_beats(4)
    first_ms = minute_ms / max(settings.bpm, 1.0) if settings.bpm else host_ms
    last_ms = minute_ms / max(settings.to, 1.0) if settings.to else first_ms
    slower = 100 / settings.speed
    return first_ms * slower, last_ms * slower / (1 + settings.change / 100)


def _area(share: float, ratio: float, shape: float, bends_bpm: bool) -> float:
    """The time taken by `share` of an entry whose pace goes from 1 to `ratio`, and is steady outside it."""
    if share <= 0:
        return share
    beyond, share = max(share - 1, 0.0) * ratio, min(share, 1.0)
    if bends_bpm:
        return beyond + share * _mean_reciprocal((1 - 1 / ratio) * share**shape, 1 / shape)
    return float(beyond + share + (ratio - 1) * share ** (shape + 1) / (shape + 1))


@lru_cache(maxsize=64)  # one span's end is the next one's start
def _mean_reciprocal(z: float, b: float) -> float:
    """The mean of 1 / (1 − z·x^(1/b)) for x from 0 to 1, to about nine digits.

    This is the hypergeometric function ₂F₁(1, b; b + 1; z), by Gauss's continued fraction.
    Quadrature would need far more terms, as the curve may start or end vertically.
    """
    root = sqrt(1 - z)
    rate = abs(1 - root) / (1 + root)  # the error shrinks by this with every term
    tail = 1.0
    for n in range(ceil(-10.5 / log(max(rate, 1e-9))), 0, -1):
        tail = 1 - z * n * n / ((b + 2 * n - 1) * (b + 2 * n)) / tail
        tail = 1 - z * (b + n - 1) ** 2 / ((b + 2 * (n - 1)) * (b + 2 * n - 1)) / tail
    return 1 / tail
