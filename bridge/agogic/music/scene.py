"""What a model is told beside the notes: its settings, and who is playing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

from agogic.music.metre import MetreMap


class Settings:
    """One model's values, as attributes: `late-start` is `late_start`.

    `start_beat` and `end_beat` bound the dated entry they come from; undated ones run from 0 for ever.
    """

    def __init__(self, values: Mapping[str, Any], start_beat: float = 0.0, end_beat: float = inf) -> None:
        for name, value in values.items():
            setattr(self, name.replace("-", "_"), value)
        self.start_beat = start_beat
        self.end_beat = end_beat

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


@dataclass(frozen=True, slots=True)
class Scene:
    """Who is playing, and what else a hook may know."""

    player: int  # as `Note.player`; keys this player's own noise
    drums: bool
    seed: int
    variation: float  # every model multiplies its noise by this
    metre: MetreMap
    settings_at: Callable[[str, float], Settings]  # any model's settings for this part, by name and beat
