"""The four imprecision maps. Their noise is a function of time in the piece, not of the note."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from agogic.models.base import Release, Touch
from agogic.models.layers.tempo import Tempo
from agogic.models.noise import stream, uniform
from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.scene import Scene, Settings
from agogic.music.tempo_map import DEFAULT_MS_PER_BEAT, TempoMap
from agogic.presets.mpm.articulations import cents_of
from agogic.presets.mpm.distributions import READERS, Series, read_series, triangular
from agogic.presets.mpm.maps import MapReader, instructions
from agogic.presets.preset import Cue
from agogic.presets.xmltree import Element

KINDS = ("timing", "dynamics", "toneduration", "tuning")


@dataclass(frozen=True)
class NoiseMap:
    kind: str
    beats: tuple[float, ...]
    series: tuple[Series, ...]
    in_hertz: bool

    def at(self, beat: float, time_ms: float, clock: TempoMap, scene: Scene) -> float:
        """The noise at `time_ms` under the entry in force at `beat`."""
        index = bisect_right(self.beats, beat + 1e-6) - 1
        if index < 0:
            return 0.0
        series, value = self.series[index], self._value(index, time_ms, scene)
        if index and series.correlated:  # it takes over from where the last entry left off
            start_ms = clock.ms_at(self.beats[index])
            if (left := min(1 - (time_ms - start_ms) / series.basis_ms, 1.0)) > 0:
                value += left * (self._value(index - 1, start_ms, scene) - value)
        return value * scene.variation

    def _value(self, index: int, time_ms: float, scene: Scene) -> float:
        series = self.series[index]
        player = scene.player if series.seed is None else 0
        return series.at(stream(scene.seed, player, f"{self.kind} {series.seed}"), time_ms)


@dataclass(frozen=True)
class Imprecisions:
    """One part's maps. `clock` is the file's own tempo, so that the host's cannot change the take."""

    maps: Mapping[str, NoiseMap]
    clock: TempoMap
    earliness_ms: float

    def strike(self, touches: Sequence[Touch], scene: Scene) -> None:
        beat = touches[0].note.onset.beat
        for kind, noise in self.maps.items():
            if kind == "toneduration":
                continue
            value = noise.at(beat, self.clock.ms_at(beat), self.clock, scene)
            key, step = stream(scene.seed, scene.player, f"{kind} chord"), round(beat * STEPS_PER_BEAT) * 128
            leader = touches[int(uniform(key + 1, step) * len(touches)) % len(touches)]
            for touch in touches:
                own = value if touch is leader else _following(value, uniform(key, step + touch.note.pitch))
                if kind == "timing":
                    touch.delay_ms += own
                elif kind == "dynamics":
                    touch.velocity += own
                else:
                    touch.cents += cents_of(own, touch.note.pitch) if noise.in_hertz else own

    def release(self, release: Release, scene: Scene) -> None:
        beat, timing = release.touch.note.onset.beat, self.maps.get("timing")
        start_ms = self.clock.ms_at(beat)
        end_ms = self.clock.ms_at(beat + release.length_beats)
        if release.length_ms is not None:
            end_ms = start_ms + release.length_ms
            release.delay_ms -= timing.at(beat, start_ms, self.clock, scene) if timing else 0.0
        for noise in (timing, self.maps.get("toneduration")):
            release.delay_ms += noise.at(beat, end_ms, self.clock, scene) if noise else 0.0


def _following(value: float, chance: float) -> float:
    """The other notes of a chord stray from half as far as one of them does, to as far."""
    low, high = sorted((value / 2, value))
    return triangular(low, high, high, chance)


def read_noise_map(kind: str, dated: Element, reader: MapReader) -> NoiseMap:
    by_date = {entry.beat: entry.element for entry in instructions(reader.entries(dated, list(READERS), {}))}
    series = []
    for element in by_date.values():
        series.append(read_series(element, kind == "timing"))
        if series[-1].correlated:
            reader.count_walk(element)
    in_hertz = dated.read("detuneUnit", str.lower, "").strip() in ("hz", "hertz")
    return NoiseMap(kind, tuple(by_date), tuple(series), in_hertz)


def imprecisions(maps: Mapping[str, NoiseMap], tempo: Sequence[Cue]) -> Imprecisions | None:
    if not any(noise.series for noise in maps.values()):
        return None
    lowest_ms = (
        min((series.low for series in maps["timing"].series), default=0.0) if "timing" in maps else 0.0
    )
    return Imprecisions(maps, _clock(tempo), max(-lowest_ms, 0.0))


def _clock(tempo: Sequence[Cue]) -> TempoMap:
    """Each entry at its mean pace, which is close enough to pace noise by."""
    model, defaults = Tempo(), {param.name: param.default for param in Tempo.params}
    paces = []
    for cue, end in zip(tempo, [*(cue.date.offset for cue in tempo), inf][1:], strict=True):
        start = cue.date.offset
        beats = 1.0 if end == inf else end - start
        settings = Settings(defaults | dict(cue.values), start, end)
        paces.append((start, model.elapsed_ms(start, start + beats, settings, DEFAULT_MS_PER_BEAT) / beats))
    return TempoMap(paces)
