"""Who plays which key."""

from agogic.engine.reading.pairing import NotePairing
from agogic.engine.style_mixer import StyleMixer
from agogic.midi import CHANNELS


class Players:
    """A player is one part on one channel, or in one MPE zone. Engine's thread."""

    def __init__(self, mixer: StyleMixer, pairing: NotePairing) -> None:
        self._mixer, self._pairing = mixer, pairing

    def zone_master(self, channel: int) -> int | None:
        """The MPE master channel, if this is one of its members."""
        members = self._mixer.target.preset.mpe_members
        if channel in members:
            return 15 if 14 in members and 1 not in members else 0
        return self._pairing.zone_of.get(channel)

    def player(self, channel: int, pitch: int) -> tuple[int, bool]:
        """Who plays this key, and whether it is a drum."""
        master = self.zone_master(channel)
        home = channel if master is None else master
        part_style = self._mixer.target.for_key(channel, pitch)
        return player_number(home, part_style.part.keys.start), part_style.drums_on(home)


def player_number(channel: int, lowest_key: int) -> int:
    """It keys the player's own noise, so to change it changes every take. 0 is the whole ensemble."""
    return 1 + channel + len(CHANNELS) * lowest_key
