"""Where in the song a message stands, and in which metre."""

from agogic.clock.timeline import Place, Timeline
from agogic.engine.setup import Setup
from agogic.engine.style_mixer import StyleMixer
from agogic.music.metre import MetreMap
from agogic.presets.preset import Preset

_COMMON_TIME = MetreMap()


class SongPosition:
    """The timeline, as the arriving notes see it. Engine's thread."""

    def __init__(self, setup: Setup, timeline: Timeline, mixer: StyleMixer) -> None:
        self._setup, self._timeline, self._mixer = setup, timeline, mixer
        self._notes_early_ms = setup.notes_early_ms
        self.update_metre()

    def update_metre(self) -> MetreMap:
        """Catch up with the preset and the host."""
        self.metre = metre_in_force(self._setup, self._mixer.target.preset, self._timeline.metre)
        return self.metre

    def set_notes_early(self, early_ms: float) -> None:
        """In lead it is measured."""
        self._notes_early_ms = early_ms

    def place(self, time_ms: float, now_ms: float) -> Place | None:
        """Where a message that arrived at `time_ms` stands in the song."""
        return self._timeline.place_at(time_ms + self._notes_early_ms, now_ms)


def metre_in_force(setup: Setup, preset: Preset, heard: MetreMap | None) -> MetreMap:
    """The flag's, else the preset's, else the song's. The song's pickup survives a preset that agrees."""
    if preset.metre and heard and not setup.metre and len(preset.metre.first_bars) == 1:
        stated = preset.metre.first_bars[0]
        if not stated.start_beat and stated.metre == heard.first_bars[0].metre:
            return heard
    return setup.metre or preset.metre or heard or _COMMON_TIME
