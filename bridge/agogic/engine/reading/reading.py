"""The parts that read the input, put together."""

from agogic.clock.timeline import Timeline
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.reading.pairing import NotePairing
from agogic.engine.reading.part_follower import PartFollower
from agogic.engine.reading.players import Players
from agogic.engine.reading.position import SongPosition
from agogic.engine.reading.sheet_writer import SheetWriter
from agogic.engine.setup import Setup
from agogic.engine.style_mixer import StyleMixer


class Reading:
    """Engine's thread."""

    def __init__(self, setup: Setup, timeline: Timeline, mixer: StyleMixer, known: KnownPart | None) -> None:
        self.pairing = NotePairing(knows_ends=setup.whole_file)
        self.position = SongPosition(setup, timeline, mixer)
        self.players = Players(setup, mixer, self.pairing)
        self.writer = SheetWriter(setup, timeline, self.position, self.players)
        self.follower: PartFollower | None = None
        if known is not None:
            self.follower = PartFollower(known, self.position, self.players, mixer, setup.notes_early_ms)
