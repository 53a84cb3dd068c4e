"""Running the rules backwards: the weights with which the engine plays a score most like a take.

The engine itself is the model, so that the weights mean what they mean in a preset. Each term is nudged to
see what it changes, and least squares combines the changes; the rules nearly add up, so few rounds do.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import product, zip_longest

import numpy as np

from agogic.models.parameters import Value
from agogic.takes.curves import Array
from agogic.takes.regression import PRICE, solve
from agogic.takes.replay import ASPECTS, RESOLUTION, Replay
from agogic.takes.terms import LEVEL, SPEED, TERMS, Term, Weights, values_of

_ROUNDS, _STEPS = 5, 4
_NUDGES = {"time": 0.2, "level": 1.0, "both": 0.5}  # of a term's size; velocity moves in whole steps
_LIKELY_SIZES = 3.0  # the spread of weights that is expected before the take is seen
_NEGLIGIBLE = 0.03  # of a term's size
_OUTLIER = 3.0  # times the usual error; beyond this an error counts in proportion, not squared


class Fit:
    """The search under one way of playing: in follow or in lead, and with some `fixed` parameters."""

    def __init__(
        self, replay: Replay, lead: bool, fixed: Mapping[str, Value], tick: Callable[[], object]
    ) -> None:
        self.lead, self._replay, self._fixed, self._tick = lead, replay, fixed, tick
        self._slopes: dict[Term, Array] = {}
        self._counts = np.bincount(replay.aspect, minlength=len(ASPECTS))
        self._is_level = replay.aspect == ASPECTS.index("loudness")
        self.weights = self._first_guess()
        self._heard = self._hear(self.weights)
        self.cost = self._cost(self.weights, self._heard)
        self._probe(term for term in TERMS if not term.shapes and (lead or term != SPEED))
        self._descend()

    @property
    def values(self) -> dict[str, Value]:
        return {**self._fixed, **values_of(self.weights)}

    def refine(self) -> None:
        """Measure the slopes again where the weights now stand, for as long as that helps."""
        for _ in range(_ROUNDS):
            before = self.cost
            self._probe([term for term in TERMS if term in self.weights or _can_shape(term, self.weights)])
            self._descend()
            if self.cost > before - max(PRICE, 0.02 * len(self._heard)):
                return

    def _first_guess(self) -> dict[Term, float]:
        take = self._replay.take
        guess = {LEVEL: 40 * np.log10(take.velocity.mean() / take.written_velocity.mean())}
        if self.lead:
            guess[SPEED] = 100 * np.ptp(take.onset_written_ms) / max(np.ptp(take.onset_played_ms), 1.0) - 100
        return {term: float(np.clip(weight, *term.limits)) for term, weight in guess.items()}

    def _hear(self, weights: Weights) -> Array:
        self._tick()
        return self._replay.measure(self._replay.play({**self._fixed, **values_of(weights)}, self.lead))

    def _probe(self, terms: Iterable[Term]) -> None:
        """Time and level do not touch each other, so one performance serves a term of each."""
        sides: dict[str, list[Term]] = {side: [] for side in _NUDGES}
        for term in terms:
            sides[term.heard_in].append(term)
        rows = {"time": ~self._is_level, "level": self._is_level, "both": np.ones_like(self._is_level)}
        for group in [*zip_longest(sides["time"], sides["level"]), *zip(sides["both"])]:
            nudges = {term: self._nudge(term) for term in group if term}
            moved = {term: self.weights.get(term, 0.0) + nudge for term, nudge in nudges.items()}
            change = self._hear(self.weights | moved) - self._heard
            self._slopes |= {term: change * rows[term.heard_in] / nudge for term, nudge in nudges.items()}

    def _nudge(self, term: Term) -> float:
        nudge = term.size * _NUDGES[term.heard_in]
        weight = self.weights.get(term, 0.0)
        nudge = nudge if weight or not term.bent else term.size
        return nudge if weight + nudge <= term.limits[1] else -nudge

    def _descend(self) -> None:
        for _ in range(_STEPS):
            goal, before = self._solve(), self.cost
            for share in (1.0, 0.5, 0.2):
                weights = _towards(self.weights, goal, share)
                heard = self._hear(weights)
                if (cost := self._cost(weights, heard)) < self.cost:
                    self.weights, self._heard, self.cost = weights, heard, cost
                    break
            if self.cost > before - PRICE:
                return

    def _errors(self, heard: Array) -> tuple[Array, Array]:
        """How much each row counts, and the variance of each aspect's errors."""
        aspect, errors = self._replay.aspect, abs(self._replay.measured - heard)

        def variances(squares: Array) -> Array:
            return np.bincount(aspect, squares, len(ASPECTS)) / np.maximum(self._counts, 1) + np.square(
                RESOLUTION
            )

        trust = np.minimum(_OUTLIER * np.sqrt(variances(errors**2))[aspect] / np.maximum(errors, 1e-9), 1.0)
        left = variances(trust * (2 - trust) * errors**2)
        return trust / left[aspect], left

    def _cost(self, weights: Weights, heard: Array) -> float:
        return float(self._counts @ np.log(self._errors(heard)[1])) + PRICE * len(weights)

    def _solve(self) -> dict[Term, float]:
        """The best weights if the slopes held everywhere, under the best choice among rival terms."""
        terms = [term for term in self._slopes if not term.shapes or _can_shape(term, self.weights)]
        slopes = np.array([self._slopes[term] for term in terms])
        counted = slopes * self._errors(self._heard)[0]
        wanted = (
            self._replay.measured - self._heard + np.array([self.weights.get(t, 0.0) for t in terms]) @ slopes
        )
        gram = counted @ slopes.T + np.diag([(_LIKELY_SIZES * term.size) ** -2 for term in terms])
        pull, limits = counted @ wanted, np.array([term.limits for term in terms]).T
        kept = np.array([term in (SPEED, LEVEL) for term in terms])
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
        best = {t: w for t, w in best.items() if abs(w) > _NEGLIGIBLE * t.size or t in (SPEED, LEVEL)}
        return {term: weight for term, weight in best.items() if not term.shapes or _can_shape(term, best)}


def _can_shape(term: Term, weights: Weights) -> bool:
    if term.shapes is None:
        return False
    shaped = [other for other in weights if not other.shapes and other.path.startswith(term.shapes)]
    return bool(shaped)


def _towards(start: Weights, goal: Weights, share: float) -> dict[Term, float]:
    """Part of the way to `goal`. A term that it lacks goes too, unless a rival has taken its place."""
    chosen = dict(term.given for term in goal if term.given)
    fading = [t for t in start if share < 1 and (not t.given or chosen.get(*t.given) == t.given[1])]
    return {t: (1 - share) * start.get(t, 0.0) + share * goal.get(t, 0.0) for t in (*fading, *goal)}


def fit(replay: Replay, tick: Callable[[], object] = lambda: None) -> Fit:
    """`tick` is called for each performance that the engine plays."""
    modes = (False, True) if replay.take.keeps_to_click else (True,)
    best = min((Fit(replay, lead, {}, tick) for lead in modes), key=lambda found: found.cost)
    by_bars = Fit(replay, best.lead, {"listening/scope": "bars"}, tick)
    best = by_bars if by_bars.cost < best.cost - PRICE else best
    best.refine()
    return best
