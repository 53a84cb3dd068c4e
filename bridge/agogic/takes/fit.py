"""Running the rules backwards: the weights with which the engine plays a score most like a take.

Each term is nudged to see what it changes, and least squares combines the changes; the rules nearly add up,
so few rounds do. The search hears a quick sketch of the engine. A few times the engine itself plays, and what
the sketch missed is added from then on, so that the weights mean what they mean in a preset.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import product, zip_longest

import numpy as np

from agogic.models.parameters import Value
from agogic.models.table import models
from agogic.takes.curves import Array
from agogic.takes.regression import PRICE, solve
from agogic.takes.replay import ASPECTS, RESOLUTION, Replay
from agogic.takes.terms import CHANGE, ENDING, LEVEL, SPEED, TERMS, Estimate, Term, TermWeights, values_of

_ROUNDS, _STEPS, _CHECKS = 3, 4, 3
_SURVEYED_NOTES = 800
_BPM = "tempo/bpm"
_ENDINGS = (0.0, 0.2, 0.35, 0.5, 0.7, 1.0, 1.3, 1.8, 2.6)
_LISTENING = ("punctuation", "melodic-charge", "high-loud")
_NUDGES = {"time": 0.05, "level": 1.0, "both": 0.5}  # of a term's size
_LIKELY_SIZES = 3.0  # the spread of weights that is expected before the take is seen
_NEGLIGIBLE = 0.03  # of a term's size
_TRUST_NEAR_LIMIT = 0.003
_WORSE = 1.1  # how far timing may suffer in a step that helps the whole
_CLOSE = 0.25  # of the timing's variance: with less left over, finer points can be told apart
_OUTLIER = 3.0  # times the usual error; beyond this an error counts in proportion, not squared


class Fit:
    """The search under one way of playing: in follow or in lead, and with some `fixed` parameters."""

    def __init__(
        self, replay: Replay, lead: bool, fixed: Mapping[str, Value], start: TermWeights | None = None
    ) -> None:
        self.lead, self.fixed, self._replay = lead, fixed, replay
        self._slopes: dict[Term, Array] = {}
        self._counts = np.bincount(replay.aspect, minlength=len(ASPECTS))
        self._is_level = replay.aspect == ASPECTS.index("loudness")
        self._linear = 1.0 if lead else np.where(replay.near_limit(), _TRUST_NEAR_LIMIT, 1.0)
        self._waiting = replay.near_end() & (start is None or ENDING not in start)  # until `scan_ending`
        start = self._first_guess() if start is None else start
        self._heard_as, self._missed = {**fixed, **values_of(start)}, np.zeros(len(replay.measured))
        self._move(start, self._hear(start))

    @property
    def values(self) -> dict[str, Value]:
        """As a preset states them."""
        values = sorted({**self.fixed, **values_of(self.weights)}.items())
        return {path: round(value, 3) + 0.0 if isinstance(value, float) else value for path, value in values}

    @property
    def nearly_exact(self) -> bool:
        left, timing = self._errors(self._heard)[1][0], self._replay.measured[: self._counts[0]]
        return bool(2 * RESOLUTION[0] ** 2 < left < _CLOSE * timing.var())

    def at_its_tempo(self) -> "Fit":
        """Let the sketch's rules hear the tempo that has been found."""
        self._heard_as = self.values
        self._move(self.weights, self._hear(self.weights))
        return self

    def check(self) -> "Fit":
        """Have the engine play the present weights, and learn what the sketch misses there."""
        replay, self._heard_as = self._replay, self.values
        heard = replay.measure(replay.play(self.values, self.lead))
        self._missed = heard - replay.measure(replay.sketch(self.values, self.lead, self.values))
        self._move(self.weights, heard)
        return self

    def settle(self) -> "Fit":
        """Adjust the weights and check them, for as long as the engine bears the sketch out."""
        best = self.check()
        for _ in range(_CHECKS):
            other = best._branch()
            other._descend()
            if not other._gains_on(best.cost) or other.check().cost > best.cost:
                break
            best = other
        return best

    def _branch(self) -> "Fit":
        other = copy(self)
        other._slopes, other._waiting = dict(self._slopes), self._waiting.copy()
        return other

    def survey(self, terms: Iterable[Term] = TERMS) -> "Fit":
        """Try these terms, and keep those that help. A change of the whole tempo is only for lead."""
        terms = (term for term in terms if self.lead or term.model != "tempo")
        self._probe(
            term for term in terms if term in self.weights or not (term.shapes or term in (SPEED, ENDING))
        )
        self._descend()
        return self

    def or_with(self, path: str, value: Value, terms: Iterable[Term]) -> "Fit":
        """The better of this search and one with another setting, which changes only what `terms` do."""
        other = self._branch()
        other.fixed = {**self.fixed, path: value}
        other._move(other.weights, other._hear(other.weights))
        return other if other.survey(terms).cost < self.cost - PRICE else self

    def or_as_loud_as_written(self) -> "Fit":
        """Rounding can hide from the slopes that a small change of level only offsets a nearly even rule."""
        if not 0 < abs(self.weights.get(LEVEL, 0.0)) < 1:
            return self
        other = copy(self)
        other._slopes = {term: slope for term, slope in self._slopes.items() if term != LEVEL}
        weights = {term: weight for term, weight in self.weights.items() if term != LEVEL}
        other._move(weights, other._hear(weights))
        other._descend()
        other._slopes = self._slopes
        return other if other.cost < self.cost else self

    def scan_ending(self) -> "Fit":
        """The final ritardando grows by jumps and meets the late limit, so slopes cannot find it."""
        self._slopes.pop(ENDING, None)
        self._waiting[:] = False
        now = [self.weights[ENDING]] if ENDING in self.weights else []
        others = {term: weight for term, weight in self.weights.items() if term != ENDING}
        tried = {k: self._try(others | ({ENDING: k} if k else {})) for k in (*_ENDINGS, *now)}
        for step in (0.15, 0.07, 0.03):
            if best := min(tried, key=lambda k: tried[k][0]):
                tried |= {k: self._try(others | {ENDING: k}) for k in (best * (1 - step), best * (1 + step))}
        weights = min(tried.values(), key=lambda entry: entry[0])[1]
        self._move(weights, self._hear(weights))
        return self

    def _try(self, weights: TermWeights) -> tuple[float, dict[Term, float]]:
        """The cost and the weights to be expected once the terms that have slopes have adjusted to these."""
        self._move(weights, self._hear(weights))
        goal = {term: weight for term, weight in weights.items() if term not in self._slopes} | self._solve()
        changes = (slope * (goal.get(t, 0.0) - weights.get(t, 0.0)) for t, slope in self._slopes.items())
        return self._cost(goal, self._heard + sum(changes)), goal

    def _move(self, weights: TermWeights, heard: Array) -> None:
        self.weights, self._heard, self.cost = dict(weights), heard, self._cost(weights, heard)

    def refine(self) -> "Fit":
        """Measure the slopes again where the weights now stand, for as long as that helps."""
        for _ in range(_ROUNDS):
            before = self.cost
            paths = {term.path for term in self.weights}
            self._probe([term for term in TERMS if term.path in paths or _can_shape(term, self.weights)])
            self._descend()
            if not self._gains_on(before):
                break
        return self

    def _gains_on(self, cost: float) -> bool:
        """Whether by enough to be worth another round."""
        return self.cost < cost - max(PRICE, 0.02 * len(self._heard))

    def _first_guess(self) -> dict[Term, float]:
        take = self._replay.take
        guess = {LEVEL: 40 * np.log10(take.velocity.mean() / take.written_velocity.mean())}
        if self.lead:
            guess[SPEED] = 0.0 if _BPM in self.fixed else 100 * take.speed - 100
        return {term: float(np.clip(weight, *term.limits)) for term, weight in guess.items()}

    def _hear(self, weights: TermWeights) -> Array:
        sketch = self._replay.sketch({**self.fixed, **values_of(weights)}, self.lead, self._heard_as)
        return self._replay.measure(sketch) + self._missed

    def _probe(self, terms: Iterable[Term]) -> None:
        """Time and level do not touch each other, so one performance serves a term of each."""
        sides: dict[str, list[tuple[Term, float]]] = {side: [] for side in _NUDGES}
        for term in (term for term in terms if term.heard_in == "level" or _agrees(term, self.weights)):
            sides[term.heard_in] += [(term, nudge) for nudge in self._nudges(term)]
        rows = {"time": ~self._is_level, "level": self._is_level, "both": np.ones_like(self._is_level)}
        found = defaultdict(list)
        for group in [*zip_longest(sides["time"], sides["level"]), *zip(sides["both"])]:
            nudges = dict(filter(None, group))
            moved = {term: self.weights.get(term, 0.0) + nudge for term, nudge in nudges.items()}
            # Leaving out a rival changes both nudges of a level alike, and so cancels.
            others = {term: weight for term, weight in self.weights.items() if _agrees(term, moved)}
            change = self._hear(others | moved) - self._heard
            for term, nudge in nudges.items():
                found[term].append(change * rows[term.heard_in] / nudge)
        self._slopes |= {term: np.mean(slopes, axis=0) for term, slopes in found.items()}

    def _nudges(self, term: Term) -> tuple[float, ...]:
        """Velocity is rounded, so a level is nudged far, and both ways."""
        weight = self.weights.get(term, 0.0)
        nudge = term.size * (_NUDGES[term.heard_in] if weight or not term.bent else 1.0)
        if term.heard_in == "level":
            return nudge, -nudge
        return (nudge if weight + nudge <= term.limits[1] else -nudge,)

    def _descend(self) -> None:
        for _ in range(_STEPS):
            before = self.cost
            self._step(self._solve())
            if self.cost > before - PRICE:
                return

    def _step(self, goal: TermWeights) -> None:
        """Go as far towards `goal` as helps. Time may have to hold back where level need not."""
        start = self.weights
        for time_share, level_share in ((1.0, 1.0), (0.4, 1.0), (0.1, 1.0), (0.3, 0.3)):
            weights = _towards(start, goal, time_share, level_share)
            heard = self._hear(weights)
            in_time = self._errors(heard)[1][0] < _WORSE * self._errors(self._heard)[1][0]
            if in_time and self._cost(weights, heard) < self.cost:
                self._move(weights, heard)
                return
        weights = _towards(start, goal, 0.0, 1.0)
        if self._cost(weights, heard := self._hear(weights)) < self.cost:
            self._move(weights, heard)

    def _errors(self, heard: Array) -> tuple[Array, Array]:
        """How much each row counts, and the variance of each aspect's errors."""
        aspect, errors = self._replay.aspect, abs(self._replay.measured - heard) * ~self._waiting

        def variances(squares: Array) -> Array:
            return np.bincount(aspect, squares, len(ASPECTS)) / np.maximum(self._counts, 1) + np.square(
                RESOLUTION
            )

        trust = np.minimum(_OUTLIER * np.sqrt(variances(errors**2))[aspect] / np.maximum(errors, 1e-9), 1.0)
        left = variances(trust * (2 - trust) * errors**2)
        return trust * ~self._waiting / left[aspect], left

    def _cost(self, weights: TermWeights, heard: Array) -> float:
        return float(self._counts @ np.log(self._errors(heard)[1])) + PRICE * len(weights)

    def estimates(self) -> dict[Term, Estimate]:
        """Every weight with none left out, so that a rule that is hard to make out is in doubt, not 0."""
        terms = [term for term in self._slopes if term in self.weights or not (term.shapes or term.given)]
        gram, pull = self._equations(terms)
        inverse, found = np.linalg.inv(gram), {}
        for term, weight, variance in zip(terms, inverse @ pull, inverse.diagonal(), strict=True):
            heard = 1 - variance / (_LIKELY_SIZES * term.size) ** 2  # the rest of it was only expected
            if heard > 0.05 and (term != SPEED or _BPM not in self.fixed):
                found[term] = Estimate(float(weight / heard), float(np.sqrt(variance / heard)))
        return found

    def _equations(self, terms: list[Term]) -> tuple[Array, Array]:
        slopes = np.array([self._slopes[term] for term in terms])
        counted = slopes * self._errors(self._heard)[0] * self._linear
        made = np.array([self.weights.get(term, 0.0) for term in terms]) @ slopes
        gram = counted @ slopes.T + np.diag([(_LIKELY_SIZES * term.size) ** -2 for term in terms])
        return gram, counted @ (self._replay.measured - self._heard + made)

    def _solve(self) -> dict[Term, float]:
        """The best weights if the slopes held everywhere, under the best choice among rival terms."""
        terms = [term for term in self._slopes if not term.shapes or _can_shape(term, self.weights)]
        terms = [term for term in terms if term != ENDING or term in self.weights]
        gram, pull = self._equations(terms)
        limits = np.array([term.limits for term in terms]).T
        louder = (
            abs(self.weights.get(LEVEL, 0.0)) > 1
        )  # or a rule that is nearly constant might stand in for it
        kept = np.array([term in (SPEED, ENDING) or (term == LEVEL and louder) for term in terms])
        rivals = {
            t.given[0]: [r.given for r in terms if r.given and r.given[0] == t.given[0]]
            for t in terms
            if t.given
        }
        found = []
        for chosen in product(*map(dict.fromkeys, rivals.values())):
            some = [index for index, term in enumerate(terms) if not term.given or term.given in chosen]
            weights, cost = solve(gram[np.ix_(some, some)], pull[some], limits[:, some], kept[some])
            found.append((cost, {terms[index]: float(w) for index, w in zip(some, weights, strict=True)}))
            best = min(found, key=lambda entry: entry[0])[1]
        best = {t: w for t, w in best.items() if abs(w) > _NEGLIGIBLE * t.size or t == SPEED}
        return {term: weight for term, weight in best.items() if not term.shapes or _can_shape(term, best)}


def _can_shape(term: Term, weights: TermWeights) -> bool:
    return any(term.shapes and not other.shapes and other.path.startswith(term.shapes) for other in weights)


def _agrees(term: Term, weights: TermWeights) -> bool:
    """Whether none of its rivals is among these."""
    chosen = dict(other.given for other in weights if other.given)
    return not term.given or chosen.get(*term.given) == term.given[1]


def _towards(
    start: TermWeights, goal: TermWeights, time_share: float, level_share: float
) -> dict[Term, float]:
    """Part of the way to `goal`. A term whose rival has been chosen goes at once."""
    weights = {}
    for term in (*start, *goal):
        share = level_share if term.heard_in == "level" else time_share
        if _agrees(term, goal):
            weights[term] = (1 - share) * start.get(term, 0.0) + share * goal.get(term, 0.0)
    return {term: weight for term, weight in weights.items() if weight or term == SPEED}


def fit(replay: Replay) -> Fit:
    if len(replay.take.notes) > 2 * _SURVEYED_NOTES:  # choose the rules by its end, and weigh them by it all
        first = fit(replay.ending(_SURVEYED_NOTES))
        lead = first.lead or not replay.take.keeps_to_click
        start = {term: weight for term, weight in first.weights.items() if term.model != "tempo"}
        start |= {SPEED: first.weights.get(SPEED, 0.0)} if lead else {}
        return Fit(replay, lead, first.fixed, start).check().survey([*start, CHANGE])
    # So far from the score's tempo, that tempo was never meant: it is some program's default.
    own = {} if 1 / 3 < replay.take.speed < 3 else {_BPM: float(np.clip(round(replay.take.bpm), 1, 400))}
    searches = [Fit(replay, lead, own if lead else {}).survey() for lead in replay.likely_leads()]
    best = min(searches, key=lambda search: search.cost)
    listeners = [term for term in TERMS if models()[term.model].needs.phrase or term.model in _LISTENING]
    best = best.or_with("listening/scope", "bars", listeners)
    best.at_its_tempo().scan_ending().refine()
    if best.nearly_exact:
        timed = [term for term in TERMS if term.heard_in == "time" and (term.factor or term in best.weights)]
        best = best.or_with("sync/lead", "melodic", timed).scan_ending().refine()
    return best.or_as_loud_as_written().settle()
