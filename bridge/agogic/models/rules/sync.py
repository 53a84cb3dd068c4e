"""Voices stay together by sharing one line of time, which the timing rules act on."""

from collections import Counter

from agogic.listening import ENSEMBLE, OWN, Line, Voice, chord_at, voice_of
from agogic.listening.lines import EnsembleLine
from agogic.listening.scope import onsets_between
from agogic.listening.tension import melodic_charge
from agogic.listening.voices import with_drums
from agogic.models.base import Model
from agogic.models.parameters import Param, choice
from agogic.music.scene import Scene
from agogic.music.sheet import Note, Onset


class _Quickest(EnsembleLine):
    """Of notes struck together, the one that moves on soonest; then the most charged; then the highest."""

    def choose(self, struck: list[Note]) -> Note:
        if len(struck) == 1:
            return struck[0]
        chord = chord_at(struck[0].onset)

        def rank(note: Note) -> tuple[float, float, int]:
            event = OWN.event(note)
            beats = (event.ms + event.rest_ms) / note.onset.ms_per_beat if event.ms else float("inf")
            return -round(beats, 3), melodic_charge(note.pitch, chord), note.pitch

        return max(struck, key=rank)


class _Busiest(EnsembleLine):
    """The voice with most notes in the bar so far, where it plays."""

    def choose(self, struck: list[Note]) -> Note:
        if len(struck) == 1:
            return struck[0]
        onset = struck[0].onset
        counts: Counter[tuple[int, Voice]] = Counter()
        for earlier in onsets_between(onset, onset.bar.start_beat, onset.beat):
            counts.update({(note.player, voice_of(note)) for note in earlier.notes})
        return max(struck, key=lambda note: (counts[note.player, voice_of(note)], note.pitch))


_LINES = {"simple": ENSEMBLE, "melodic": _Quickest(), "bar": _Busiest()}


class Sync(Model):
    """Which notes lead the time that all voices share, and how far it may bend around a drummer."""

    name = "sync"
    group = "Ensemble rules"
    order = 6
    params = (
        Param(
            "k", 1.0, 0, 2, "", "Scales every change that the rules make to the shared time", per_part=False
        ),
        choice(
            "lead",
            tuple(_LINES),
            "The highest note, the quickest, or the bar's busiest voice",
            per_part=False,
        ),
        Param("with-drums", 20.0, 0, 100, "%", "How much of it is left while drums play", per_part=False),
    )


def leading_line(onset: Onset, scene: Scene) -> Line:
    return _LINES[scene.settings_at("sync", onset.beat).lead]


def drums_allow(onset: Onset, scene: Scene) -> float:
    """The share of the rules' rubato that is left at `onset`, for the sake of any drums."""
    percent: float = scene.settings_at("sync", onset.beat).with_drums
    return percent / 100 if percent < 100 and with_drums(onset) else 1.0


def time_factor(onset: Onset, scene: Scene) -> float:
    """The engine multiplies every model's changes of the shared time by this."""
    return float(scene.settings_at("sync", onset.beat).k) * drums_allow(onset, scene)


def shared_time(onset: Onset, scene: Scene) -> tuple[Line, float]:
    return leading_line(onset, scene), time_factor(onset, scene)
