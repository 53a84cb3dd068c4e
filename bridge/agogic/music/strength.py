"""How strong each point of a bar is, in any metre."""

from functools import lru_cache
from itertools import accumulate

from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.metre import Bar, Metre

DOWNBEAT, SECONDARY, PULSE, OFFBEAT, WEAK = 1.0, 0.75, 0.5, 0.25, 0.0


def metrical_strength(beat: float, bar: Bar) -> float:
    """From 1 on the downbeat, through 0.5 on an ordinary pulse, to 0 on the smallest notes.

    The eighths of 4/4 are 1, ¼, ½, ¼, ¾, ¼, ½, ¼, and those of 6/8 are 1, ¼, ¼, ½, ¼, ¼.
    """
    return _strengths(bar.metre).get(round((beat - bar.start_beat) * STEPS_PER_BEAT), WEAK)


def groups_of(metre: Metre) -> tuple[int, ...]:
    """The metre's own grouping, or the usual one: threes if compound, 3+2 for five, 2+2+3 for seven."""
    if metre.groups or metre.count < 4:
        return metre.groups or (metre.count,)
    if metre.count % 3 == 0:
        return (3,) * (metre.count // 3)
    if metre.count == 5:
        return (3, 2)
    return (2,) * (metre.count // 2 - 1) + (2 + metre.count % 2,)


@lru_cache(maxsize=64)
def _strengths(metre: Metre) -> dict[int, float]:
    """Strength by grid step. Stronger levels are written over weaker ones."""
    groups = groups_of(metre)
    units, heads = range(metre.count), list(accumulate(groups[:-1]))
    levels: dict[float, list[float]]
    if metre.unit >= 8 and (metre.count > 4 or metre.groups):  # the pulse is the group, not the unit
        halved = len(groups) % 2 == 0 and len(groups) >= 4
        levels = {OFFBEAT: [*units], PULSE: [*heads], SECONDARY: [heads[len(heads) // 2]] if halved else []}
    else:
        between = [unit + share for unit in units for share in (1 / 3, 1 / 2, 2 / 3)]
        levels = {OFFBEAT: between, PULSE: [*units], SECONDARY: [*heads]}
    levels[DOWNBEAT] = [0]
    unit_steps = metre.unit_beats * STEPS_PER_BEAT
    return {round(place * unit_steps): strength for strength, places in levels.items() for place in places}
