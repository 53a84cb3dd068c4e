"""What the instrument has been told, so that it can always be brought to rest."""

from agogic import midi

_PEDALS = (midi.SUSTAIN, midi.SOSTENUTO, midi.SOFT_PEDAL, midi.HOLD)
_MOST_STRIKES = 16  # of one key, for instruments that want a note-off for each


class Ledger:
    def __init__(self) -> None:
        self.sounding: dict[tuple[int, int], int] = {}  # strikes by channel and pitch
        self._pedals: set[tuple[int, int]] = set()

    def record(self, message: bytes) -> None:
        if len(message) != 3:
            return
        status, number, value = message
        kind, where = status & 0xF0, (status & 0x0F, number)
        if kind == midi.NOTE_ON and value:
            self.sounding[where] = self.sounding.get(where, 0) + 1
        elif kind <= midi.NOTE_ON:
            if (strikes := self.sounding.pop(where, 0)) > 1:
                self.sounding[where] = strikes - 1
        elif kind == midi.CONTROL and number in _PEDALS:
            (self._pedals.add if value else self._pedals.discard)(where)
        elif kind == midi.CONTROL and (number == midi.ALL_SOUND_OFF or number >= midi.ALL_NOTES_OFF):
            self.sounding = {key: strikes for key, strikes in self.sounding.items() if key[0] != where[0]}

    def rest(self) -> list[bytes]:
        """Releases for all that sounds, then pedals up."""
        messages = [
            bytes((midi.NOTE_OFF | channel, pitch, 0))
            for (channel, pitch), strikes in self.sounding.items()
            for _ in range(min(strikes, _MOST_STRIKES))
        ]
        messages += [bytes((midi.CONTROL | channel, pedal, 0)) for channel, pedal in sorted(self._pedals)]
        self.sounding.clear()
        self._pedals.clear()
        return messages


def panic_messages() -> list[bytes]:
    """What silences an instrument about which nothing is known."""
    controllers = (midi.SUSTAIN, midi.SOSTENUTO, midi.ALL_NOTES_OFF, midi.ALL_SOUND_OFF)
    return [bytes((midi.CONTROL | channel, number, 0)) for channel in midi.CHANNELS for number in controllers]
