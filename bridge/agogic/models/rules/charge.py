"""Remarkable notes and chords are given weight and time."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf, sqrt

from agogic.listening import ENSEMBLE, Harmony, LineEvent, chord_at, harmony_at, key_at
from agogic.listening.scope import SLACK_BEATS
from agogic.listening.tension import harmonic_charge, melodic_charge
from agogic.models.base import Needs, Touch
from agogic.models.rules.rule import AMP, DUR, K, Stress, Timing, under
from agogic.music.scene import Scene, Settings

_SMOOTHED_NOTES = 6  # how far back a run is followed
_RISE_MS = 1900.0
_MOST_RISING = 32


class MelodicCharge(Stress, Timing):
    """Leans on notes that lie far from the root of the chord."""

    name = "melodic-charge"
    group = "Pitch rules"
    needs = Needs(pitch=True, onsets_ahead=2)
    params = (K, AMP, DUR)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(settings.k * settings.dur * ms * _charge(event, scene) / 150)

    def level_db(self, event: LineEvent, settings: Settings, scene: Scene) -> float:
        """A charged note in a quick run of steps shares its weight with its neighbours."""
        earlier = event.before and event.before.before
        if not (_in_run(event) or (earlier and _in_run(earlier))):  # no neighbour's weight reaches it
            return float(settings.k * settings.amp * (0.2 * _charge(event, scene)))
        run = [event]
        since_beat = event.onset.beat - 2 * event.onset.bar.length_beats
        while len(run) < _SMOOTHED_NOTES and (before := run[0].before) and before.onset.beat > since_beat:
            run.insert(0, before)
        own = len(run) - 1
        while len(run) < own + 3 and (after := run[-1].after):
            run.append(after)
        levels = [0.2 * _charge(each, scene) for each in run]
        for i in range(1, len(run) - 1):
            if _in_run(run[i - 1]) and levels[i - 1] < 2 * levels[i]:
                levels[i - 1] = round(0.75 * levels[i])
                if levels[i] > 2 * levels[i + 1]:
                    levels[i + 1] = round(0.55 * levels[i])
        return float(settings.k * settings.amp * levels[own])


def _charge(event: LineEvent, scene: Scene) -> float:
    return 0.0 if event.note.drum else melodic_charge(event.pitch, chord_at(event.onset, scene))


def _in_run(event: LineEvent) -> bool:
    """Whether it is quick, and steps to a note of its own length."""
    after, ms = event.after, event.ms
    if not after or not ms or not after.ms or not 1 <= abs(event.interval or 0) <= 2:
        return False
    return under(ms, 500) and abs(after.ms / ms - 1) < 0.01


class HarmonicCharge(Timing):
    """Swells and broadens towards chords that lie far from the key."""

    name = "harmonic-charge"
    sets_level = True  # for all players alike
    group = "Pitch rules"
    needs = Needs(pitch=True, phrase=True)
    params = (K, AMP, DUR)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        if (harmony := harmony_at(onset, scene)) and (event := ENSEMBLE.at(onset)):
            for touch in touches:
                touch.level_db += settings.k * settings.amp * _swell_db(event, harmony, scene)

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        onset = event.onset
        if not (harmony := harmony_at(onset, scene)):
            return 0.0
        weight = settings.k * sqrt(harmonic_charge(harmony.chord, key_at(onset, scene)))
        shares = 2 + 8 * (harmony.fresh and abs(onset.beat - harmony.start_beat) < SLACK_BEATS)
        shares += 2 * (0 < event.rest_ms < inf)
        broader = sqrt(max(1 + 0.018 * settings.k * _swell_db(event, harmony, scene), 0.0)) - 1
        return float(settings.dur * (ms * broader + shares * weight))


def _swell_db(event: LineEvent, harmony: Harmony, scene: Scene) -> float:
    """The level on the way from this chord's to the next one's. A fall starts at once, a rise late."""
    key = key_at(event.onset, scene)
    level_db = 1.5 * sqrt(harmonic_charge(harmony.chord, key))
    if not harmony.following:
        return level_db
    target_db = 1.5 * sqrt(harmonic_charge(harmony.following, key))
    start_beat = _rise_beat(event, harmony) if target_db > level_db else harmony.start_beat
    share = (event.onset.beat - start_beat) / (harmony.end_beat - start_beat)
    return level_db + (target_db - level_db) * share


def _rise_beat(event: LineEvent, harmony: Harmony) -> float:
    """The first note or rest close enough to the change, or the event itself if that is still to come."""
    onset = event.onset
    reach_beats = min(_RISE_MS / onset.ms_per_beat, 2 * onset.bar.length_beats)
    since_beat = max(harmony.end_beat - reach_beats, harmony.start_beat - SLACK_BEATS)
    for _ in range(_MOST_RISING):
        if not (previous := event.previous):
            break
        if previous.onset.beat <= since_beat:
            rest_beat = event.onset.beat - previous.rest_ms / onset.ms_per_beat
            return rest_beat if since_beat < rest_beat <= onset.beat else event.onset.beat
        event = previous
    return event.onset.beat


class ChromaticCharge(Stress, Timing):
    """Leans on passages of close intervals, for music without chords."""

    name = "chromatic-charge"
    sets_level = True  # for all players alike
    group = "Pitch rules"
    needs = Needs(pitch=True, onsets_ahead=3)
    params = (K, AMP, DUR)

    def level_db(self, event: LineEvent, settings: Settings, scene: Scene) -> float:
        return float(1.35 * settings.k * settings.amp * _closeness(event))

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        return float(0.009 * settings.k * settings.dur * ms * _closeness(event))


def _closeness(event: LineEvent) -> float:
    """The mean charge of five intervals around the one that leaves this note, as far as they are known."""
    notes = [event]
    while len(notes) < 4 and (following := notes[-1].next):
        notes.append(following)
    if notes[-1].final:
        return 0.0
    previous = event.previous
    earlier = previous.previous if previous else None
    if (
        previous
        and earlier
        and event.onset.beat - earlier.onset.beat < event.onset.bar.length_beats + SLACK_BEATS
    ):
        notes[:0] = earlier, previous
    else:
        del notes[2:]
    pitches = [each.pitch for each in notes if not each.note.drum]
    charges = [(32 - abs(second - first)) % 12 - 6 for first, second in pairwise(pitches)]
    return sum(charges) / len(charges) if charges else 0.0
