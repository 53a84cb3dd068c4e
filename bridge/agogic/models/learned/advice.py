"""What the rules of performance would do, each at its normal weight: inputs for a network."""

from collections.abc import Sequence
from functools import cache

from agogic.models.base import Model, Touch
from agogic.models.learned.network import within
from agogic.models.table import models
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

_ARCHES = ("subphrase-arch", "phrase-arch")
LEVEL_RULES = (
    "high-loud",
    "melody-emphasis",
    "melodic-charge",
    "harmonic-charge",
    "duration-contrast",
    *_ARCHES,
)
TIME_RULES = ("duration-contrast", "faster-uphill", "leap-duration", "punctuation", *_ARCHES)


def levels_db(rules: Sequence[str], notes: Sequence[Note], scene: Scene) -> list[list[float]]:
    """For each note, how much louder each rule would play it."""
    rows: list[list[float]] = [[] for _ in notes]
    for name in rules:
        rule, settings = _rule(name)
        touches = [Touch(note, note.velocity) for note in notes]
        if notes[0].onset.placed or not rule.needs.position:
            for player in {note.player for note in notes}:
                rule.strike([touch for touch in touches if touch.note.player == player], settings, scene)
        for row, touch in zip(rows, touches, strict=True):
            row.append(touch.level_db)
    return rows


def stretches(rules: Sequence[str], onset: Onset, scene: Scene) -> list[float]:
    """By how many tenths each rule would lengthen the step into `onset`."""
    row = [0.0] * len(rules)
    if (before := onset.previous) and (step_ms := (onset.beat - before.beat) * before.ms_per_beat) > 0:
        for place, (rule, settings) in enumerate(map(_rule, rules)):
            if onset.placed or not rule.needs.position:
                row[place] = within(10 * rule.stretch_ms(before, settings, scene) / step_ms, 5)
    return row


@cache
def _rule(name: str) -> tuple[Model, Settings]:
    rule = models()[name]
    return rule, Settings({param.name: param.default for param in rule.params} | {"k": 1.0})
