"""The learned pianist."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, tanh

from agogic.models.base import Needs, Release, Touch
from agogic.models.learned import advice, piano_rules
from agogic.models.learned.network import matrix, packed, within
from agogic.models.learned.performer import LOUDNESS, NOISE, STRAY, K, Performer
from agogic.models.learned.piano_inputs import (
    FEEDBACK_INPUTS,
    LENGTH_INPUTS,
    SCORE_INPUTS,
    feedback_row,
    length_row,
    score_rows,
)
from agogic.models.learned.recent import Prediction, latest
from agogic.models.learned.texture import Surroundings, chord_at
from agogic.models.learned.weights import Layout, NetworkShape, Weights
from agogic.models.parameters import Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

PIANIST = Layout(
    "pianist",
    {
        "strike": NetworkShape(
            SCORE_INPUTS + FEEDBACK_INPUTS, ("loudness", "asynchrony"), advice.LEVEL_RULES
        ),
        # Time is made up over the bars that follow, which leaves no room for feedback in its memory.
        "step": NetworkShape(SCORE_INPUTS, ("tempo",), advice.TIME_RULES),
        "release": NetworkShape(SCORE_INPUTS + LENGTH_INPUTS, ("articulation",)),
    },
)

_EARLY_MS = 40.0
_CROWDED_MS = 80.0  # between two chords
_JITTER_MS = 2.5  # within a chord; more than this was meant
_MAX_OVERLAP_MS = 40.0
_PEDALLED_CUT = 0.6


@dataclass(slots=True)
class PianoPrediction(Prediction):
    texture: Surroundings
    rows: list[bytes]  # of the score alone
    # An end is asked about more than once: the last question for each note, and the answer in ms.
    lengthened: dict[Note, tuple[tuple[float, bool, Settings, Scene], float]]

    def step_inputs(self, weights: Weights, scene: Scene) -> bytes:
        if rules := weights.rules["step"]:
            return self.rows[-1] + packed(*advice.stretches(rules, self.texture.chord.onset, scene))
        return self.rows[-1]

    def release_inputs(self, place: int, length_beats: float) -> bytes:
        return self.rows[place] + length_row(self.texture, length_beats)


def prediction_at(onset: Onset, weights: Weights, scene: Scene) -> PianoPrediction | None:
    """How the pitched notes of an onset are to be played, worked out once for all their channels."""
    prediction: PianoPrediction | None = onset.memo.get(weights.key)
    if prediction and prediction.seen == len(onset.notes):
        return prediction
    chord = chord_at(onset)
    if chord is None:
        return None
    texture = Surroundings(chord)
    rows = score_rows(texture)
    feedback = feedback_row(latest(onset, weights.key, onset.bar.number))
    network, whole_rows = weights.networks["strike"], [row + feedback for row in rows]
    if rules := weights.rules["strike"]:
        advised = advice.levels_db(rules, chord.notes, scene)
        whole_rows = [row + packed(*levels) for row, levels in zip(whole_rows, advised, strict=True)]
    inputs = matrix(whole_rows, len(network.direct))
    outputs = network.few(inputs)
    prediction = onset.memo[weights.key] = PianoPrediction(
        chord.seen, chord.notes, inputs, outputs, texture, rows, {}
    )
    return prediction


class Pianist(Performer):
    """A network that has learned loudness, local tempo, chord spread and touch from pianists."""

    name = "pianist"
    layout = PIANIST
    needs = Needs(pitch=True, onsets_ahead=3)
    params = (
        K,
        LOUDNESS,
        Param("tempo", 1.0, 0, 4, "", "A factor on its changes of tempo"),
        Param("asynchrony", 1.0, 0, 4, "", "A factor on how it spreads a chord"),
        Param("articulation", 1.0, 0, 4, "", "A factor on its changes of length"),
        NOISE,
        STRAY,
        Param("cut", 12.0, 0, 90, "%", "The most that it takes from a note's length without the pedal"),
        Param("reach", 1000.0, 50, 4000, "ms", "A longer step is stretched no more than one of this length"),
        *piano_rules.RULES,
        PIANIST.param("A model written by agogic train, in place of the factory pianist"),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return _EARLY_MS

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        weights = self.weights(settings)
        onset = touches[0].note.onset
        prediction: PianoPrediction | None = onset.memo.get(weights.key)
        # A chord that was played grows note by note, and need not be weighed again for each of them.
        if not (prediction and all(touch.note in prediction.notes for touch in touches)):
            prediction = prediction_at(onset, weights, scene)
        if prediction is None:
            return
        texture, spread = prediction.texture, weights.spreads["loudness"]
        advised = zip(
            prediction.notes, prediction.outputs, piano_rules.louder(texture, settings), strict=True
        )
        levels = {note: spread.total * output[0] + louder for note, output, louder in advised}
        self.weigh(touches, levels, spread, settings, scene)
        if len(prediction.notes) > 1:
            spread = weights.spreads["asynchrony"]
            lags_ms = _lags_ms(prediction, spread.total, settings)
            noises = self.noise("asynchrony", spread, touches, settings, scene)
            gain = settings.k * settings.asynchrony * _freedom(texture)
            for touch, noise in zip(touches, noises, strict=True):
                touch.delay_ms += gain * (lags_ms[prediction.notes.index(touch.note)] + noise)

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        weights = self.weights(settings)
        prediction = prediction_at(onset.next, weights, scene) if onset.next and settings.tempo else None
        if prediction is None or onset.next is None or not prediction.texture.past:
            return 0.0
        spread = weights.spreads["tempo"]
        slower = spread.total * weights.networks["step"].one(prediction.step_inputs(weights, scene))
        slower += piano_rules.slower(prediction.texture, settings)
        if size := settings.noise * scene.variation:
            slower += size * spread.shared * self.wander("tempo", onset.next.beat, scene)
        step_ms = min((onset.next.beat - onset.beat) * onset.ms_per_beat, settings.reach)
        return float(step_ms * within(settings.k * settings.tempo * slower, 0.7))

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        note, weights = release.touch.note, self.weights(settings)
        prediction: PianoPrediction | None = note.onset.memo.get(weights.key)
        if (
            prediction is None
            or not note.length_beats
            or not settings.articulation
            or note not in prediction.notes
        ):
            return
        question = note.length_beats, note.pedalled and release.pedalled, settings, scene
        answered, longer_ms = prediction.lengthened.get(note, (None, 0.0))
        if answered != question:
            spread = weights.spreads["articulation"]
            inputs = prediction.release_inputs(prediction.notes.index(note), note.length_beats)
            longer = spread.total * weights.networks["release"].one(inputs)
            longer += self.noise("articulation", spread, [release.touch], settings, scene)[0]
            longer_ms = _limited_ms(longer, note.length_beats * note.onset.ms_per_beat, question[1], settings)
            prediction.lengthened[note] = question, longer_ms
        release.delay_ms += longer_ms


def _limited_ms(longer: float, length_ms: float, pedalled: bool, settings: Settings) -> float:
    """What is added to a note that the players would hold e to the power of `longer` times as long."""
    change = exp(within(settings.k * settings.articulation * longer, 3)) - 1
    if change > 0:
        limit = min(_MAX_OVERLAP_MS / length_ms, max(settings.cut / 100, 0.1))
    else:
        limit = max(settings.cut / 100, _PEDALLED_CUT * pedalled)
    return float(limit and length_ms * limit * tanh(change / limit))


def _freedom(texture: Surroundings) -> float:
    """How far a chord may be spread without upsetting the order in which close notes were written."""
    near_ms = min(texture.gap, texture.next_gap) * texture.chord.onset.ms_per_beat
    written_ms = max([note.late_ms for note in texture.chord.notes])
    return max(min(near_ms / _CROWDED_MS, 2 - written_ms / _JITTER_MS, 1.0), 0.0)


def _lags_ms(prediction: PianoPrediction, spread_ms: float, settings: Settings) -> list[float]:
    """How late each note of the chord is against their mean."""
    lags_ms = [spread_ms * output[1] for output in prediction.outputs]
    if settings.bass_lead or settings.long_lead:
        for place in range(len(lags_ms)):
            lags_ms[place] += piano_rules.later_ms(prediction.texture, place, settings)
    mean_ms = sum(lags_ms) / len(lags_ms)
    return [within(lag_ms - mean_ms, _EARLY_MS) for lag_ms in lags_ms]
