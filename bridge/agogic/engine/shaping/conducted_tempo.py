"""The tempo that we conduct: the style's curves, and the hand on the fader."""

from math import exp

from agogic.engine.shaping.tempo_curves import elapsed_ms
from agogic.music.metre import MetreMap
from agogic.style.style import Style

_PUSH_RANGE = 1.5  # the fader's ends are this much faster and slower
_GLIDE_MS = 250.0
_FASTEST_MS, _SLOWEST_MS = 30.0, 16_000.0  # per beat; a file's tempo event holds little more


class ConductedTempo:
    """Engine's thread."""

    def __init__(self) -> None:
        self._style: Style | None = None
        self._inertia = 1.0  # what is left of the last tempo, after a change of style or value

    def rest(self) -> None:
        """The next tempo need not glide from the last."""
        self._style, self._inertia = None, 1.0

    def span_ms(self, style: Style, metre: MetreMap, start: float, end: float, host_ms: float) -> float:
        """How long these beats last. Ask for one span after another."""
        pace_ms = _pace_ms(style, metre, start, end, host_ms)
        if self._style and style is not self._style:
            self._inertia *= _pace_ms(self._style, metre, start, end, host_ms) / pace_ms
        self._style = style
        span_ms = (end - start) * pace_ms * self._inertia
        self._inertia = self._inertia ** exp(-span_ms / _GLIDE_MS) if abs(self._inertia - 1) > 1e-5 else 1.0
        return span_ms


def _pace_ms(style: Style, metre: MetreMap, start: float, end: float, host_ms: float) -> float:
    """Bypass is ignored: the whole DAW would lurch."""
    slower = _slower(style, metre, start, end, host_ms)
    if style.morph_target and style.morph:
        other = _slower(style.morph_target, metre, start, end, host_ms)
        slower = slower ** (1 - style.morph) * other**style.morph
    slower *= _PUSH_RANGE ** -(style.push * bool(style.everyone.timing))
    return host_ms if slower == 1 else min(max(host_ms * slower, _FASTEST_MS), _SLOWEST_MS)


def _slower(style: Style, metre: MetreMap, start: float, end: float, host_ms: float) -> float:
    part_style, slower = style.everyone, 1.0
    for use in part_style.tempo:
        try:
            ratio = elapsed_ms(use, metre, start, end, host_ms) / ((end - start) * host_ms)
        except Exception:  # the clock must go on
            continue
        slower *= ratio if 1e-3 < ratio < 1e3 else 1.0
    return float(slower**part_style.timing)
