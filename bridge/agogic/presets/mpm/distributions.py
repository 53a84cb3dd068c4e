"""MPM's six distributions, as series that can be read at any index, so that any bar can come first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from math import floor, sqrt
from statistics import NormalDist

from agogic.models.noise import stream, uniform
from agogic.presets.mpm.maps import MAX_MS, MAX_WALKS, clamp, number
from agogic.presets.xmltree import Element

WALK_STEPS = 2048

_DEFAULT_BASIS_MS = 100.0
_NORMAL = NormalDist()

Sample = Callable[[int, int], float]  # from a take's key and an index; no closure, so that it pickles
_Range = tuple[float, float]


@dataclass(frozen=True)
class Series:
    sample: Sample
    low: float
    high: float
    basis_ms: float
    seed: int | None  # with one, all parts get the same noise
    correlated: bool

    def at(self, key: int, time_ms: float) -> float:
        index = floor(position := time_ms / self.basis_ms)
        here = self.sample(key, index)
        return here + (self.sample(key, index + 1) - here) * (position - index)


def read_series(element: Element, is_timing: bool) -> Series:
    sample, low, high = READERS[element.tag](element)
    basis_ms = number(element, "milliseconds.timingBasis", high - low if is_timing else 0.0, 0, 10 * MAX_MS)
    seed = None if element.get("seed") is None else round(number(element, "seed", None, -1e19, 1e19))
    basis_ms = basis_ms if basis_ms >= 1e-3 else _DEFAULT_BASIS_MS
    return Series(sample, low, high, basis_ms, seed, "correlated" in element.tag)


def triangular(low: float, high: float, mode: float, chance: float) -> float:
    """The quantile at `chance`."""
    span = high - low
    if chance * span < mode - low:
        return low + sqrt(chance * span * (mode - low))
    return high - sqrt(max((1 - chance) * span * (high - mode), 0.0))


def _uniform(element: Element) -> tuple[Sample, float, float]:
    low, high = _range(element, "limit")
    return partial(_uniform_sample, low, high), low, high


def _uniform_sample(low: float, high: float, key: int, index: int) -> float:
    return low + uniform(key, index) * (high - low)


def _gaussian(element: Element) -> tuple[Sample, float, float]:
    low, high = _range(element, "limit")
    deviation = max(number(element, "deviation.standard", None, 0, MAX_MS), 1e-9)
    below, above = _NORMAL.cdf(low / deviation), _NORMAL.cdf(high / deviation)
    return partial(_gaussian_sample, deviation, (below, above), (low, high)), low, high


def _gaussian_sample(deviation: float, chances: _Range, limits: _Range, key: int, index: int) -> float:
    chance = clamp(_uniform_sample(*chances, key, index), 1e-15, 1 - 1e-15)
    return clamp(deviation * _NORMAL.inv_cdf(chance), *limits)


def _triangular(element: Element) -> tuple[Sample, float, float]:
    (low, high), clips = _range(element, "limit"), _range(element, "clip")
    mode = clamp(number(element, "mode", None, -MAX_MS, MAX_MS), low, high)
    return partial(_triangular_sample, (low, high), mode, clips), *clips


def _triangular_sample(limits: _Range, mode: float, clips: _Range, key: int, index: int) -> float:
    return clamp(triangular(*limits, mode, uniform(key, index)), *clips)


def _brownian(element: Element) -> tuple[Sample, float, float]:
    limits, widest = _range(element, "limit"), number(element, "stepWidth.max", None, 0, MAX_MS)
    return partial(_along, _walk(_brownian_step, widest, limits, limits)), *limits


def _compensating(element: Element) -> tuple[Sample, float, float]:
    limits, clips = _range(element, "limit"), _range(element, "clip")
    degree = max(number(element, "degreeOfCorrelation", None, 0, 1e6), 1e-3)
    return partial(_along, _walk(_compensating_step, degree, limits, clips)), *clips


def _listed(element: Element) -> tuple[Sample, float, float]:
    values = [number(each, "value", None, -MAX_MS, MAX_MS) for each in element.find_all("measurement")] or [
        0.0
    ]
    return partial(_listed_sample, values), min(values), max(values)


def _listed_sample(values: list[float], key: int, index: int) -> float:
    return values[index % len(values)]


def _range(element: Element, name: str) -> tuple[float, float]:
    low = number(element, f"{name}.lower", None, -MAX_MS, MAX_MS)
    return low, number(element, f"{name}.upper", None, low, MAX_MS)


def _brownian_step(value: float, widest: float, low: float, high: float, chance: float) -> float:
    low, high = max(low, value - widest), min(high, value + widest)
    return low + chance * (high - low)


def _compensating_step(value: float, degree: float, low: float, high: float, chance: float) -> float:
    reach = (value - (value - low) / degree, value + (high - value) / degree)
    return clamp(triangular(*reach, value, chance), low, high)


@lru_cache(maxsize=MAX_WALKS)
def _walk(
    step: Callable[[float, float, float, float, float], float],
    stride: float,
    limits: tuple[float, float],
    clips: tuple[float, float],
) -> tuple[float, ...]:
    """A correlated series has to be made in order, so it is made once and takes start at different points."""
    (low, high), key = limits, stream(0, 0, "walk")
    values = [clamp(low + (high - low) * (0.25 + uniform(key, 0) / 2), *clips)]
    for index in range(1, WALK_STEPS):
        values.append(
            clamp(step(clamp(values[-1], low, high), stride, low, high, uniform(key, index)), *clips)
        )
    return tuple(values)


def _along(walk: tuple[float, ...], key: int, index: int) -> float:
    """There and back again, so that the walk never jumps."""
    last = len(walk) - 1
    return walk[abs((key + index) % (2 * last) - last)]


READERS: dict[str, Callable[[Element], tuple[Sample, float, float]]] = {
    "distribution.uniform": _uniform,
    "distribution.gaussian": _gaussian,
    "distribution.triangular": _triangular,
    "distribution.correlated.browniannoise": _brownian,
    "distribution.correlated.compensatingtriangle": _compensating,
    "distribution.list": _listed,
}
