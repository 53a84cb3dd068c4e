"""One model's settings along the song, for one part."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from functools import cache
from math import inf

from agogic.models.base import Model
from agogic.models.parameters import Value
from agogic.models.table import models, parameters, path_of
from agogic.music.grid import snap
from agogic.music.metre import MetreMap
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset
from agogic.presets.preset import Cue, Date

_SLACK_BEATS = 1e-6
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


class ModelUse:
    """Any thread may read its fields and call `steered`. The other methods are for the engine's thread."""

    def __init__(self, model: Model, stated: Mapping[str, Value], cues: tuple[Cue, ...] = ()) -> None:
        self.model = model
        self.stated = stated
        self.cues = cues
        self._values = {**_defaults(model), **stated}
        self.undated = Settings(self._values)
        self.active = any(map(model.active, self.variants())) if cues else model.active(self.undated)
        self.hooks = _hooks_of(model)
        self.may_be_early = type(model).earliness_ms is not Model.earliness_ms
        self.steers = by_model(model.steer(self.undated)) if self.active else {}
        self._steered: tuple[ModelUse, ModelUse] | None = None  # the last: by what, and to what
        self._calendar: _Calendar | None = None
        self._ridden: set[int] | None = None
        self._earliness_ms: dict[float, float] = {}

    def steered(self, by: "ModelUse") -> "ModelUse":
        """With what a model such as the emotion pad adds to its values."""
        last = self._steered
        if not last or last[0] is not by:
            stated = dict(self.stated)
            for name, change in by.steers[self.model.name].items():
                param = parameters()[path_of(self.model.name, name)]
                stated[name] = param.coerce(change + self._values[name])
            last = self._steered = by, ModelUse(self.model, stated, self.cues)
        return last[1]

    def variants(self) -> Iterator[Settings]:
        yield self.undated
        yield from map(self.over, self.cues)

    def over(self, cue: Cue, start_beat: float = 0.0, end_beat: float = inf) -> Settings:
        return Settings(self._values | dict(cue.values), start_beat, end_beat)

    def at(self, beat: float, metre: MetreMap) -> Settings:
        """The settings in force at `beat`."""
        if not self.cues:
            return self.undated
        if self._calendar is None or self._calendar.metre is not metre:
            self._calendar = _Calendar(self, metre)
        return self._calendar.at(beat)

    def acting(self, onset: Onset, metre: MetreMap) -> Settings | None:
        """The settings for `onset`, unless they do nothing. Dated ones need the song position."""
        settings = self.at(onset.beat, metre) if onset.placed else self.undated
        return settings if self.model.active(settings) else None

    def ridden(self, scene: Scene) -> set[int]:
        """The controllers of dated swells. They are ridden throughout, so as not to jump where one begins."""
        if self._ridden is None:
            swells = (self.model.swell(0.0, self.over(cue), scene) for cue in self.cues)
            self._ridden = {swell[0] for swell in swells if swell}
        return self._ridden

    def earliness_ms(self, ms_per_beat: float) -> float:
        if ms_per_beat not in self._earliness_ms:
            wishes = (self.model.earliness_ms(settings, ms_per_beat) for settings in self.variants())
            self._earliness_ms[ms_per_beat] = max(wishes)
        return self._earliness_ms[ms_per_beat]


class UsePool:
    """Lets the parts of one style share the uses that are alike. The thread that makes the style."""

    def __init__(self) -> None:
        self._made: dict[ModelUse, list[tuple[Mapping[str, Value], ModelUse]]] = {}

    def changed(self, use: ModelUse, values: Mapping[str, Value]) -> ModelUse:
        made = self._made.setdefault(use, [])
        for given, result in made:  # not every value can be hashed
            if given == values:
                return result
        made.append((values, ModelUse(use.model, {**use.stated, **values}, use.cues)))
        return made[-1][1]


def by_model(values: Mapping[str, Value]) -> dict[str, dict[str, Value]]:
    """From values by path to values by model and name."""
    grouped: dict[str, dict[str, Value]] = {}
    for path, value in values.items():
        model, _, name = path.rpartition("/")
        grouped.setdefault(model, {})[name] = value
    return grouped


@cache
def default_use(model: str) -> ModelUse:
    return ModelUse(models()[model], {})


@cache
def _defaults(model: Model) -> Mapping[str, Value]:
    return {param.name: param.default for param in model.params}


@cache
def _hooks_of(model: Model) -> frozenset[str]:
    return frozenset(hook for hook in _HOOKS if getattr(type(model), hook) is not getattr(Model, hook))


class _Calendar:
    """A model's cues laid on one metre's beats. It remembers the last span, where most questions fall."""

    def __init__(self, use: ModelUse, metre: MetreMap) -> None:
        self.metre = metre
        self._use = use
        self._repeating = [cue for cue in use.cues if cue.every_bars and cue.date.bar is not None]
        once = [cue for cue in use.cues if not cue.every_bars or cue.date.bar is None]
        self._moments = {snap(cue.date.beat(metre)): cue for cue in once if cue.momentary}
        self._lasting = sorted((cue for cue in once if not cue.momentary), key=lambda c: c.date.beat(metre))
        self._starts = [cue.date.beat(metre) for cue in self._lasting]
        self._span = (inf, -inf, use.undated)

    def at(self, beat: float) -> Settings:
        if cue := self._moment_at(beat):
            return self._use.over(cue, beat, beat)
        if not self._span[0] <= beat + _SLACK_BEATS < self._span[1]:
            self._span = self._find_span(beat + _SLACK_BEATS)
        return self._span[2]

    def _moment_at(self, beat: float) -> Cue | None:
        if beat in self._moments:
            return self._moments[beat]
        for cue in reversed(self._repeating):
            bars = self._bars_later(cue, beat + 0.011) if cue.momentary else -1
            if bars >= 0 and snap(cue.date.beat(self.metre, bars)) == beat:
                return cue
        return None

    def _find_span(self, beat: float) -> tuple[float, float, Settings]:
        index = bisect_right(self._starts, beat)
        start, latest, bars_later = (self._starts[index - 1], self._lasting[index - 1], 0) if index else _NONE
        end = self._starts[index] if index < len(self._starts) else inf
        for cue in self._repeating:
            if not cue.momentary:
                bars = self._bars_later(cue, beat)
                end = min(end, cue.date.beat(self.metre, max(0, bars + cue.every_bars)))
                if bars >= 0 and cue.date.beat(self.metre, bars) >= start:
                    start, latest, bars_later = cue.date.beat(self.metre, bars), cue, bars
        until = latest.until.beat(self.metre, bars_later) if latest and latest.until else inf
        if latest and beat < until:
            return start, min(end, until), self._use.over(latest, start, min(end, until))
        start = until if latest else start
        return start, end, self._use.over(_PLAIN, start if latest else 0.0, end)

    def _bars_later(self, cue: Cue, beat: float) -> int:
        """How many bars after its date the cue last came round; negative if it has not yet."""
        bars = (self.metre.bar_at(beat).number - (cue.date.bar or 0)) // cue.every_bars * cue.every_bars
        return bars if cue.date.beat(self.metre, bars) <= beat else bars - cue.every_bars


_NONE: tuple[float, Cue | None, int] = (-inf, None, 0)
_PLAIN = Cue(Date(None), {})
