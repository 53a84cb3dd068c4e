"""The learned drummer."""

from collections.abc import Sequence
from dataclasses import dataclass

from agogic.models.base import Needs, Touch
from agogic.models.learned.drum_inputs import (
    FEELS,
    INPUTS,
    OFF_GRID_INPUT,
    Pattern,
    Station,
    drum_rows,
    pattern_at,
)
from agogic.models.learned.kit import GENERAL_MIDI, read_kit
from agogic.models.learned.network import matrix_of_bytes
from agogic.models.learned.performer import LOUDNESS, NOISE, STRAY, K, Performer
from agogic.models.learned.recent import Prediction, latest
from agogic.models.learned.weights import Layout, NetworkShape, Weights
from agogic.models.parameters import Kind, Param, choice
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

DRUMMER = Layout("drummer", {"strike": NetworkShape(INPUTS, ("loudness", "timing"))})

_EARLY_MS = 50.0


@dataclass(slots=True)
class DrumPrediction(Prediction):
    station: Station
    pattern: Pattern


def prediction_at(onset: Onset, weights: Weights, station: Station) -> DrumPrediction | None:
    """How the hits of an onset are to be played, worked out once for all their channels."""
    prediction: DrumPrediction | None = onset.memo.get(weights.key)
    if prediction and prediction.seen == len(onset.notes) and prediction.station == station:
        return prediction
    hits = station.hits(onset)
    if not hits:
        return None
    last: DrumPrediction | None = latest(onset, weights.key, onset.bar.number - 2)
    pattern = pattern_at(onset, station.struck(hits), last.pattern if last else None)
    inputs = matrix_of_bytes(drum_rows(onset, hits, pattern, station), INPUTS)
    outputs = weights.networks["strike"].few(inputs)
    for note, output in zip(hits, outputs, strict=True):
        pattern.played[station.kit.drums[note.pitch]] = output
    prediction = onset.memo[weights.key] = DrumPrediction(
        len(onset.notes), hits, inputs, outputs, station, pattern
    )
    return prediction


class Drummer(Performer):
    """A network that has learned accents and timing from drummers."""

    name = "drummer"
    layout = DRUMMER
    needs = Needs(drums=True, onsets_ahead=3)
    params = (
        K,
        choice("feel", FEELS, "The style that it plays in"),
        LOUDNESS,
        Param("timing", 1.0, 0, 4, "", "A factor on how far it plays from the grid"),
        NOISE,
        STRAY,
        Param("channel", 0, 0, 16, "", "A channel to play besides the drum parts; 0 is none", Kind.WHOLE),
        Param("find", 0, 0, 1, "", "While no drums are heard, take a kit on any channel", Kind.SWITCH),
        Param(
            "kit",
            GENERAL_MIDI,
            help="Changes to General MIDI, such as kick=C1 snare=40,41",
            kind=Kind.TEXT,
            read=read_kit,
        ),
        DRUMMER.param("A model written by agogic train, in place of the factory drummer"),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return _EARLY_MS

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        note, weights = touches[0].note, self.weights(settings)
        if not note.drum and note.channel != settings.channel - 1:
            return
        loudness, timing = weights.spreads["loudness"], weights.spreads["timing"]
        levels: dict[Note, float] = {}  # with no position there is no pattern, only noise
        offsets_ms = [0.0] * len(touches)
        station = Station(settings.kit, settings.feel, settings.channel - 1)
        if note.onset.placed and (prediction := prediction_at(note.onset, weights, station)):
            outputs = dict(zip(prediction.notes, prediction.outputs, strict=True))
            levels = {hit: loudness.total * output[0] for hit, output in outputs.items()}
            # Between the sixteenths the music is swung already, unless such notes were learned too.
            if not prediction.inputs[0, OFF_GRID_INPUT] or weights.networks["strike"].heeds(OFF_GRID_INPUT):
                offsets_ms = [timing.total * outputs.get(touch.note, (0.0, 0.0))[1] for touch in touches]
        self.weigh(touches, levels, loudness, settings, scene)
        noises = self.noise("timing", timing, touches, settings, scene)
        for touch, offset_ms, noise in zip(touches, offsets_ms, noises, strict=True):
            touch.move_ms += settings.k * settings.timing * (offset_ms + noise)
