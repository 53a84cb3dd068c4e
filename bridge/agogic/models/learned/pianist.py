"""The learned pianist."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log2, tanh

from agogic.models.base import Needs, Release, Scene, Settings, Touch
from agogic.models.learned import advice
from agogic.models.learned.memory import Plan, latest, within
from agogic.models.learned.network import matrix
from agogic.models.learned.performer import LOUDNESS, NOISE, STRAY, K, Performer
from agogic.models.learned.piano_inputs import (
    FEEDBACK_INPUTS,
    LENGTH_INPUTS,
    SCORE_INPUTS,
    feedback_row,
    length_row,
    score_rows,
)
from agogic.models.learned.texture import Texture, chord_at
from agogic.models.learned.weights import Layout, Weights, Wiring
from agogic.models.parameters import Param
from agogic.music.sheet import Onset

PIANIST = Layout(
    "pianist",
    {
        "strike": Wiring(SCORE_INPUTS + FEEDBACK_INPUTS, ("loudness", "asynchrony"), advice.LEVEL_RULES),
        # Time is made up over the bars that follow, which leaves no room for feedback in its memory.
        "step": Wiring(SCORE_INPUTS, ("tempo",), advice.TIME_RULES),
        "release": Wiring(SCORE_INPUTS + LENGTH_INPUTS, ("articulation",)),
    },
)

_EARLY_MS = 40.0
_LONGEST_STEP_MS = 1000.0  # a longer one is stretched no more than this one
_MAX_OVERLAP_MS = 40.0
_PEDALLED_CUT = 0.6


@dataclass(slots=True)
class PianoPlan(Plan):
    texture: Texture
    rows: list[list[float]]  # of the score alone

    def step_inputs(self, weights: Weights, scene: Scene) -> list[float]:
        return self.rows[-1] + advice.stretches(weights.rules["step"], self.texture.chord.onset, scene)

    def release_inputs(self, place: int, length_beats: float) -> list[float]:
        return self.rows[place] + length_row(self.texture, length_beats)


def plan_at(onset: Onset, weights: Weights, scene: Scene) -> PianoPlan | None:
    """How the pitched notes of an onset are to be played, worked out once for all their channels."""
    plan: PianoPlan | None = onset.memo.get(weights.key)
    if plan and plan.seen == len(onset.notes):
        return plan
    chord = chord_at(onset)
    if chord is None:
        return None
    texture = Texture(chord)
    rows = score_rows(texture)
    feedback = feedback_row(latest(onset, weights.key, onset.bar.number))
    advised = advice.levels_db(weights.rules["strike"], chord.notes, scene)
    inputs = matrix([row + feedback + levels for row, levels in zip(rows, advised, strict=True)])
    outputs = weights.networks["strike"](inputs).tolist()
    plan = onset.memo[weights.key] = PianoPlan(chord.seen, chord.notes, inputs, outputs, texture, rows)
    return plan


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
        Param("fast-loud", 0.0, -20, 20, "", "Velocity added where the notes come twice as fast"),
        Param("repeat-soft", 0.0, -40, 40, "", "Velocity taken from a pitch that was in every recent chord"),
        Param("bass-lead", 0.0, -30, 30, "ms", "How much earlier a chord's note is for each octave down"),
        Param("long-lead", 0.0, -30, 30, "ms", "How much earlier a chord's note is for being twice as long"),
        PIANIST.param("A model written by agogic train, in place of the factory pianist"),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return _EARLY_MS

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        weights = self.weights(settings)
        plan = plan_at(touches[0].note.onset, weights, scene)
        if plan is None:
            return
        places = [plan.notes.index(touch.note) for touch in touches]
        texture, spread = plan.texture, weights.spreads["loudness"]
        urgency = -settings.fast_loud * texture.slowness
        levels = [
            spread.total * plan.outputs[place][0]
            + urgency
            - settings.repeat_soft * texture.times_heard(plan.notes[place].pitch)
            for place in places
        ]
        self.weigh(touches, levels, spread, settings, scene)
        if len(plan.notes) > 1:
            spread = weights.spreads["asynchrony"]
            lags_ms = _lags_ms(plan, spread.total, settings)
            noises = self.noise("asynchrony", spread, touches, settings, scene)
            for touch, place, noise in zip(touches, places, noises, strict=True):
                touch.delay_ms += settings.k * settings.asynchrony * (lags_ms[place] + noise)

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        weights = self.weights(settings)
        plan = plan_at(onset.next, weights, scene) if onset.next and settings.tempo else None
        if plan is None or onset.next is None or not plan.texture.past:
            return 0.0
        spread = weights.spreads["tempo"]
        slower = spread.total * weights.networks["step"].one(plan.step_inputs(weights, scene))
        if size := settings.noise * scene.variation:
            slower += size * spread.shared * self.wander("pianist tempo", onset.next.beat, scene)
        step_ms = min((onset.next.beat - onset.beat) * onset.ms_per_beat, _LONGEST_STEP_MS)
        return float(step_ms * within(settings.k * settings.tempo * slower, 0.7))

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        note, weights = release.touch.note, self.weights(settings)
        plan: PianoPlan | None = note.onset.memo.get(weights.key)
        if plan is None or not note.length_beats or not settings.articulation or note not in plan.notes:
            return
        spread = weights.spreads["articulation"]
        inputs = plan.release_inputs(plan.notes.index(note), note.length_beats)
        longer = spread.total * weights.networks["release"].one(inputs)
        longer += self.noise("articulation", spread, [release.touch], settings, scene)[0]
        change = exp(within(settings.k * settings.articulation * longer, 3)) - 1
        length_ms = note.length_beats * note.onset.ms_per_beat
        if change > 0:
            limit = min(_MAX_OVERLAP_MS / length_ms, max(settings.cut / 100, 0.1))
        else:
            limit = max(settings.cut / 100, _PEDALLED_CUT * (note.pedalled and release.pedalled))
        if limit:
            release.delay_ms += length_ms * limit * tanh(change / limit)


def _lags_ms(plan: PianoPlan, spread_ms: float, settings: Settings) -> list[float]:
    """How late each note of the chord is against their mean."""
    lags_ms = [
        spread_ms * output[1] + settings.bass_lead * note.pitch / 12 - settings.long_lead * log2(length)
        for note, output, length in zip(plan.notes, plan.outputs, plan.texture.lengths, strict=True)
    ]
    mean_ms = sum(lags_ms) / len(lags_ms)
    return [within(lag_ms - mean_ms, _EARLY_MS) for lag_ms in lags_ms]
