"""Punctuation that was learned from marked melodies."""

from math import log2, tanh

from agogic.listening import LineEvent
from agogic.models.learned.network import packed, within
from agogic.models.learned.weights import Layout, NetworkShape
from agogic.models.parameters import Param
from agogic.models.rules.breath import Punctuation
from agogic.music.scene import Scene, Settings
from agogic.music.strength import metrical_strength

COMMAS = Layout("commas", {"comma": NetworkShape(24, ("comma",))})

_BARS_BEHIND = 1.503  # from the note after the comma; telling the tune from the rest takes half a bar more


def comma_row(event: LineEvent, after: LineEvent) -> bytes:
    """The lengths, intervals and metrical places of five notes, for a comma between the third and fourth."""
    first_beat = after.onset.beat - _BARS_BEHIND * after.onset.bar.length_beats
    before = _since(event.before, first_beat)
    earlier = _since(before and before.before, first_beat)
    later = after.after
    length_ms = max(event.ms or 0.0, 1.0)
    lengths = [
        within(log2(max(e.ms, 1.0) / length_ms), 2) if e and e.ms else 0.0
        for e in (earlier, before, after, later)
    ]
    into, leap, onward = (e.interval or 0 if e else 0 for e in (before, event, after))
    strengths = [metrical_strength(e.onset.beat, e.onset.bar) * e.onset.placed for e in (event, after)]
    return packed(
        *lengths,
        *(min(length, 0.0) for length in lengths),
        max(lengths),
        within(log2(length_ms / 400), 2),
        *(tanh(interval / 4) for interval in (into, leap, onward)),
        *(tanh(abs(interval) / 4) for interval in (into, leap, onward)),
        leap == 0,
        into * leap < 0 and leap * onward < 0,  # the leap goes against the line
        before is None,
        bool(after.rest_ms or after.final),
        *strengths,
        after.onset.placed and strengths[1] == 1,
        strengths[1] < strengths[0],
    )


def _since(event: LineEvent | None, first_beat: float) -> LineEvent | None:
    return event if event and event.onset.beat > first_beat else None


class Commas(Punctuation):
    """Sets commas where a network that you have trained hears them, in place of the punctuation rule."""

    name = "commas"
    group = "Learned performers"
    params = (
        *Punctuation.params,
        Param("threshold", 40.0, 0, 100, "%", "How sure it must be of a comma: lower sets more"),
        COMMAS.param("A model written by agogic train --learn commas; there is no factory one"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.k and settings.model)

    def has_comma(self, event: LineEvent, settings: Settings, scene: Scene) -> bool:
        weights, after = settings.model, event.after
        if weights is None or after is None:
            return False
        chance = weights.spreads["comma"].total * weights.networks["comma"].one(comma_row(event, after))
        return bool(100 * chance > settings.threshold)
