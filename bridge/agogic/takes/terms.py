"""The numbers that an analysis may fit, and the preset that some weights for them stand for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from agogic.models.parameters import Length, Value
from agogic.models.rules.rule import DUR, Gap, Rule, Stress, Timing
from agogic.models.table import lookup, models
from agogic.presets.preset import Cue, Date, Preset

FACTORS = ("dur", "amp", "duroff")
NOT_PROPORTIONAL = ("score-legato", "final-ritardando", "kth-inegales", "ensemble-swing")  # to their k


class Term(NamedTuple):
    """One number. Its weight is the distance from its default or, for one of a rule's factors, k times it."""

    path: str
    size: float = 1.0  # a usual weight
    heard_in: str = "time"  # `time`, `level` or `both`
    given: tuple[str, Value] | None = None  # a setting that it is fitted under, which its rivals differ in
    shapes: str | None = None  # tried only once some term whose path starts so has a weight
    bent: bool = False  # its first small step says little about a usual weight

    @property
    def model(self) -> str:
        return self.path.partition("/")[0]

    @property
    def factor(self) -> bool:
        return self.path.partition("/")[2] in FACTORS

    @property
    def limits(self) -> tuple[float, float]:
        param = lookup(f"{self.model}/k" if self.factor else self.path)
        return param.low - param.default, param.high - param.default


class Estimate(NamedTuple):
    weight: float
    doubt: float  # its standard error


TermWeights = Mapping[Term, float]

SPEED = Term("tempo/speed", 10)
CHANGE = Term("tempo/change", 10)
LEVEL = Term("loudness/level", 3, "level")
ENDING = Term("final-ritardando/k", 0.5)

_ARCHES = ("section-arch", "phrase-arch", "subphrase-arch", "group-arch")
_LEFT_OUT = (
    "noise",
    "high-sharp",  # tuning is not measured
    "score-staccato",  # cannot be told from overall-articulation
    "final-ritardando",  # this and the rest have terms of their own below
    "score-legato",
    "high-loud",
)
_LEVEL_ONLY = ("melody-emphasis", "busy-loud", "wide-loud", "octave-loud")
_TIME_ONLY = ("melody-lead", "kth-inegales", "ensemble-swing")
_FRAMES = (Length(0.5), Length(1.0), Length(2.0), Length(bars=1), Length(bars=2))


def _rule_terms() -> Iterator[Term]:
    """Every rule takes part: through its factors if it has them, else through k."""
    for name, rule in models().items():
        if not isinstance(rule, Rule) or name in _LEFT_OUT:
            continue
        factors = [param.name for param in rule.params if param.name in FACTORS]
        yield from (Term(f"{name}/amp", 2, "level") if f == "amp" else Term(f"{name}/{f}") for f in factors)
        if not factors:
            timed = isinstance(rule, Timing | Gap) or name in _TIME_ONLY
            stressed = isinstance(rule, Stress) or name in _LEVEL_ONLY
            yield Term(f"{name}/k", 1, "both" if timed == stressed else "time" if timed else "level")


TERMS = (
    SPEED,
    LEVEL,
    CHANGE,
    Term("tempo/shape", shapes="tempo/change"),
    *_rule_terms(),
    Term("score-legato/k", bent=True),
    ENDING,
    *(Term("high-loud/k", 1, "level", ("high-loud/curve", curve)) for curve in ("linear", "compressed")),
    Term("accent/depth", 10, "level"),
    Term("melody-emphasis/bass", 0.5, "level", shapes="melody-emphasis/"),
    *(Term(f"{arch}/turn", 0.15, "both", shapes=f"{arch}/") for arch in _ARCHES[:3]),
    *(Term(f"{arch}/next", 0.5, "both", shapes=f"{arch}/") for arch in _ARCHES[1:3]),
    *(Term(f"phrase-arch/{shape}", 0.7, "both", shapes="phrase-arch/") for shape in ("acc", "power")),
    *(Term(f"{arch}/last", 0.5, shapes=f"{arch}/dur") for arch in _ARCHES[1:3]),
    *(Term("rubato/swing", 10, given=("rubato/frame", frame)) for frame in _FRAMES[:3]),
    *(Term("rubato/intensity", 0.15, given=("rubato/frame", frame)) for frame in _FRAMES[1:]),
    *(Term(f"rubato/{end}", 5, shapes="rubato/") for end in ("late-start", "early-end")),
)


def values_of(weights: TermWeights) -> dict[str, Value]:
    """The parameters that have these weights, by path."""
    values: dict[str, Value] = {}
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for term, weight in weights.items():
        if term.factor:
            factors[term.model][term.path] = weight
        else:
            values[term.path] = lookup(term.path).default + weight
        values |= [term.given] if term.given else []
    for rule, found in factors.items():
        # Only the products can be heard. k is the rule's main effect, unless that is too faint.
        main = f"{rule}/{'amp' if rule.endswith('-charge') else 'dur'}"
        largest, weight = max(found.values(), key=abs), found.get(main, 0.0)
        if k := weight if abs(weight) * DUR.high >= abs(largest) else largest:
            values[f"{rule}/k"] = k
            values |= {t.path: found.get(t.path, 0.0) / k for t in TERMS if t.model == rule and t.factor}
    return values


def preset_of(values: Mapping[str, Value], span: tuple[Date, Date], about: str = "") -> Preset:
    """A change of tempo runs over `span`."""
    dated = ("tempo/change", "tempo/shape")
    curve = {path.removeprefix("tempo/"): values[path] for path in dated if path in values}
    cues = {"tempo": (Cue(span[0], curve, span[1]),)} if curve else {}
    return Preset("analysis", about, {p: v for p, v in values.items() if p not in dated}, cues)
