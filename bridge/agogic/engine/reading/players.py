"""Who plays which key."""

from agogic.engine.reading.caster import Caster
from agogic.engine.reading.pairing import NotePairing
from agogic.engine.reading.system_messages import declared_drums, reset_standard
from agogic.engine.records import InputChannel
from agogic.engine.setup import Setup
from agogic.engine.style_mixer import StyleMixer
from agogic.listening.kit import KitEvidence
from agogic.midi import CHANNELS, DRUM_CHANNEL, PROGRAM
from agogic.music.sheet import Note


class Players:
    """A player is one part on one channel, or in one MPE zone. Engine's thread."""

    def __init__(self, setup: Setup, mixer: StyleMixer, pairing: NotePairing) -> None:
        self._setup, self._mixer, self._pairing = setup, mixer, pairing
        self._standard = "gm"
        self._declared: dict[int, bool] = {}  # by channel: whether the song says that it is drums
        self._kits: dict[int, KitEvidence] = {}  # of the channels that have played
        self._drums_heard = bool(setup.drums) or setup.has_drums
        self._caster = Caster(mixer, lambda channel: self._kits[channel].likely)

    def hear(self, message: bytes) -> None:
        """Take any message but a note."""
        if standard := reset_standard(message):
            self._standard = standard
            self._declared.clear()
        elif declared := declared_drums(message, self._standard):
            self._declared[declared[0]] = declared[1]
        elif message[0] & 0xF0 == PROGRAM and len(message) == 2:
            self._caster.hear_program(message[0] & 0x0F, message[1])

    def hear_note(self, time_ms: float, channel: int, pitch: int) -> None:
        (self._kits.get(channel) or self._kits.setdefault(channel, KitEvidence())).hear(time_ms, pitch)
        self._drums_heard = self._drums_heard or self._stated_drums(channel)
        if self._mixer.target.casts_itself and self.zone_master(channel) is None:
            self._caster.expect(channel, self._stated_drums(channel))

    def hear_written(self, note: Note) -> None:
        if self._mixer.target.casts_itself and self.zone_master(note.channel) is None:
            self._caster.hear(note)

    def is_keyswitch(self, channel: int, pitch: int) -> bool:
        if pitch in self._mixer.target.for_key(channel, pitch).keyswitches:
            return True
        return pitch in self._setup.keyswitches and not self._stated_drums(channel)

    def zone(self, source: InputChannel) -> list[InputChannel]:
        """The MPE zone that `source` is in, master first; empty if it is in none."""
        if not (self._pairing.zone_of or self._mixer.target.preset.mpe_members):
            return []
        master = self.zone_master(source.channel)
        master = source.channel if master is None else master
        members = [channel for channel in CHANNELS if self.zone_master(channel) == master != channel]
        return [self._pairing.source(source.number // 16, each) for each in (master, *members) if members]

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
        drums = part_style.drums
        if drums is None:
            drums = self._stated_drums(home) or home == part_style.drummer_channel
            drums = drums or (part_style.finds_kit and self._is_the_kit(home))
        return player_number(home, part_style.part.keys.start), drums

    def _stated_drums(self, channel: int) -> bool:
        return channel in self._setup.drums or self._declared.get(channel, channel == DRUM_CHANNEL)

    def _is_the_kit(self, channel: int) -> bool:
        """A DAW's track is on one channel, which needs little evidence. Among several, it needs more."""
        kit = self._kits.get(channel)
        if self._drums_heard or kit is None:
            return False
        return kit.possible if len(self._kits) == 1 else kit.likely


def player_number(channel: int, lowest_key: int) -> int:
    """It keys the player's own noise, so to change it changes every take. 0 is the whole ensemble."""
    return 1 + channel + len(CHANNELS) * lowest_key
