"""A quick likeness of the engine, for a search that tries hundreds of settings.

It adds up what the models do, and applies the engine's main limits to whole columns at once. It leaves out
the finer promises, so a search corrects it now and then by what the engine really plays.
"""

from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agogic.engine.lookahead import EARLY_DRIFT_MS
from agogic.engine.setup import Setup
from agogic.engine.shaping.drift import KNEE
from agogic.music.grid import snap
from agogic.style.part_style import PartStyle
from agogic.takes.curves import Array
from agogic.takes.effects import Effect, Effects
from agogic.takes.structure import sheet_of
from agogic.takes.take import RecordedNote, Recording

Indices = NDArray[np.intp]

_SPAN_BARS = 2  # in which the engine pays time back, and over which it holds the mean velocity
_EXACT_SHARE = 0.4  # of a limit, up to which it leaves rubato as it is
_MOST_ONSETS_BACK = 64
_SAME_PACE = 0.02  # the rules hear a tempo as another only beyond this share


class Sketch:
    def __init__(self, score: Recording, notes: Sequence[RecordedNote]) -> None:
        """Its columns are in the order of `notes`, which is the score's."""
        self._score, self._notes = score, notes
        self._beats, self._onset = np.unique([snap(note.beat) for note in notes], return_inverse=True)
        self._start_beat = self._beats[self._onset]
        self._end_beat = self._start_beat + [note.end_beat - note.beat for note in notes]
        self._velocity = np.array([note.velocity for note in notes], float)
        self._grid = np.array([self._beats[0] - 1, *self._beats, self._end_beat.max() + 1])
        self._written_ms = np.array([score.tempo.ms_at(beat) for beat in self._grid])
        self._span_beats = _SPAN_BARS * np.array([score.metre.bar_at(b).length_beats for b in self._beats])
        self._ages, self._earlier = self._looks_back()
        self._by_player, self._windows = self._velocity_windows()
        self._tempi: dict[Hashable, Array] = {}
        self._heard: list[tuple[str, Array, Effects, list[int]]] = []

    def play(self, style: PartStyle, lead: bool, heard_as: PartStyle) -> tuple[Array, Array, Array]:
        """Each note's start, end and velocity. The rules hear the music at the tempo of `heard_as`."""
        effects, order = self._effects(style, self._grid_ms(heard_as, lead))
        effect, grid_ms = effects.of(style), self._grid_ms(style, lead)
        stretch_ms, closing_ms = (
            effect[name] * np.roll(effects.allowed, 1) for name in ("stretch_ms", "closing_ms")
        )
        if lead:
            shared_ms = np.cumsum(stretch_ms + closing_ms)
        else:
            shared_ms = self._drift_ms(stretch_ms, closing_ms, effects.allowed)
        times_ms = grid_ms + np.pad(shared_ms, 1, "edge")
        own = Effect(
            {n: c[order] for n, c in effect.columns.items() if n not in ("stretch_ms", "closing_ms")}
        )
        start_ms = np.interp(self._start_beat + own["start_beats"], self._grid, times_ms) + own["start_ms"]
        end_ms = np.interp(self._end_beat + own["end_beats"], self._grid, times_ms) + own["end_ms"]
        end_ms += own["finish_ms"]
        return start_ms + own["move_ms"], end_ms + own["move_ms"], self._velocities(own, style.stray)

    def _grid_ms(self, style: PartStyle, lead: bool) -> Array:
        if not lead:
            return self._written_ms
        use = style.use_of("tempo")
        key = (*sorted(use.stated.items()), *(item for cue in use.cues for item in cue.values.items()))
        if key not in self._tempi:
            paces = (np.diff(self._written_ms) / np.diff(self._grid)).tolist()
            spans = zip(pairwise(self._grid.tolist()), paces, strict=True)
            lengths = [
                use.model.elapsed_ms(a, b, use.at(a, self._score.metre), pace) for (a, b), pace in spans
            ]
            self._tempi[key] = np.cumsum([0.0, *lengths])
        return self._tempi[key]

    def _effects(self, style: PartStyle, grid_ms: Array) -> tuple[Effects, list[int]]:
        """Those of a sheet at this tempo, and where each of our notes is among its own."""
        scope, paces = style.use_of("listening").undated.scope, np.diff(grid_ms[1:]) / np.diff(self._grid[1:])
        for known_scope, known_paces, effects, order in self._heard:
            if known_scope == scope and np.median(abs(paces / known_paces - 1)) < _SAME_PACE:
                return effects, order
        pace_at = dict(zip(self._beats.tolist(), paces.tolist(), strict=True))
        sheet, heard = sheet_of(self._score, self._notes, self._score.song.marks(), pace_at.__getitem__)
        effects = Effects(sheet, self._score.metre, style)
        places = {note: place for place, note in enumerate(effects.notes)}
        self._heard.append((scope, paces, effects, [places[heard[note]] for note in self._notes]))
        return self._heard[-1][2:]

    def _looks_back(self) -> tuple[Array, Indices]:
        """For each onset, the ages of those before it as shares of the span, and which they are."""
        count = len(self._beats)
        reach = np.arange(count) - np.searchsorted(self._beats, self._beats - self._span_beats)
        earlier = np.arange(count)[:, None] - np.arange(min(reach.max() + 1, _MOST_ONSETS_BACK))
        ages = (self._beats[:, None] - self._beats[earlier.clip(0)]) / self._span_beats[:, None]
        return np.where(earlier < 0, 1.0, ages.clip(max=1.0)), earlier.clip(0)

    def _drift_ms(self, stretch_ms: Array, closing_ms: Array, allowed: Array) -> Array:
        """As `Drift`: time is paid back, and is made smaller as a whole where it nears a limit."""
        ages, late_ms = self._ages, Setup().max_late_ms
        owed_ms = (stretch_ms[self._earlier] * (1 - ages) * (1 - 3 * ages)).sum(axis=1)
        limit_ms = np.maximum(allowed * np.where(owed_ms > 0, late_ms, EARLY_DRIFT_MS), 1e-9)
        peak = np.maximum((abs(owed_ms)[self._earlier] * (1 - ages**2)).max(axis=1) / limit_ms, _EXACT_SHARE)
        over = (peak - _EXACT_SHARE) / (1 - _EXACT_SHARE)
        owed_ms *= (_EXACT_SHARE + (1 - _EXACT_SHARE) * over / (1 + over)) / peak
        behind_ms = np.cumsum(closing_ms)
        behind_ms *= min(KNEE * allowed[-1] * late_ms / max(abs(behind_ms[-1]), 1e-9), 1.0)
        share = (owed_ms + behind_ms) / late_ms
        beyond = np.maximum(abs(share) - KNEE, 0.0)
        drift_ms: Array = late_ms * (
            share + np.sign(share) * ((1 - KNEE) * np.tanh(beyond / (1 - KNEE)) - beyond)
        )
        return drift_ms

    def _velocity_windows(self) -> tuple[Indices, Indices]:
        """The notes by player or drum, and for each note the range there of its last two bars."""
        who = np.array([note.player * 256 + (note.drum and note.pitch + 1) for note in self._notes])
        places = who * (self._grid[-1] + 1000) + self._start_beat
        order = places.argsort(kind="stable")
        since = places - self._span_beats[self._onset]
        return order, np.searchsorted(places[order], [since + 1e-4, places + 1e-4])

    def _velocities(self, effect: Effect, stray: float) -> Array:
        """As `Dynamics`: most rules may move a player's mean only so far."""
        steps, level_db = self._velocity + effect["steps"], effect["level_db"]
        asked = steps * 10 ** (level_db / 40)
        by_rules = asked - (steps - effect["held_steps"]) * 10 ** ((level_db - effect["held_level_db"]) / 40)
        sums, (first, stop) = np.pad(by_rules[self._by_player].cumsum(), (1, 0)), self._windows
        mean = (sums[stop] - sums[first]) / (stop - first)
        velocities: Array = asked - mean + mean.clip(-stray, stray)
        return velocities
