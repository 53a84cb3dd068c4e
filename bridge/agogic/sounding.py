"""Which keys and pedals a stream has left down. Kept in a file, the record outlives a kill."""

import mmap
import os

from agogic import midi

_HEADER = b"agogic sounding 2\n"
_PEDALS = (midi.SUSTAIN, midi.SOSTENUTO, midi.HOLD, midi.SOFT_PEDAL)
_ROW = 128 + len(_PEDALS)  # one channel: a count for each key, then the pedals
_SIZE = 16 * _ROW
_HEADER_1, _ROW_1 = b"agogic sounding 1\n", _ROW - 1  # it had no soft pedal
_MOST_STRIKES = 16  # of one key, for instruments that want a note-off for each


class Sounding:
    """Each belongs to the one thread that sends or receives its stream."""

    def __init__(self, path: str | None = None) -> None:
        """With a `path`, take up what an earlier run left there. Without a usable one, work in memory."""
        self._down: bytearray | mmap.mmap = (_mapped(path) if path else None) or bytearray(_SIZE)

    def copy(self) -> "Sounding":
        twin = Sounding()
        twin._down = bytearray(self._down[:_SIZE])
        return twin

    def follow(self, message: bytes) -> None:
        if len(message) != 3 or message[1] > 127:
            return
        status, number, value = message
        kind, row, down = status & 0xF0, (status & 0x0F) * _ROW, self._down
        if kind == midi.NOTE_ON and value:
            down[row + number] = min(down[row + number] + 1, 255)
        elif kind in (midi.NOTE_OFF, midi.NOTE_ON):
            down[row + number] = max(down[row + number] - 1, 0)
        elif kind == midi.CONTROL:
            if number in _PEDALS:
                down[row + 128 + _PEDALS.index(number)] = value > 0
            elif number == midi.RESET_CONTROLLERS:
                down[row + 128 : row + _ROW] = bytes(len(_PEDALS))
            elif number == midi.ALL_SOUND_OFF or number >= midi.ALL_NOTES_OFF:
                down[row : row + 128] = bytes(128)

    def has_let_go(self, message: bytes) -> bool:
        """Whether `message` releases a key or pedal that is up, so that to repeat it can do no harm."""
        row = (message[0] & 0x0F) * _ROW
        if midi.is_note_off(message):
            return not self._down[row + message[1]]
        lifts = message[0] & 0xF0 == midi.CONTROL and message[2:] == b"\0" and message[1] in _PEDALS
        return lifts and not self._down[row + 128 + _PEDALS.index(message[1])]

    def rest(self) -> list[bytes]:
        """As `releases`, for a caller who sends them."""
        messages = self.releases()
        self._down[:_SIZE] = bytes(_SIZE)
        return messages

    def keys_down(self) -> int:
        rows = (self._down[start : start + 128] for start in range(0, _SIZE, _ROW))
        return sum(128 - row.count(0) for row in rows)

    def releases(self) -> list[bytes]:
        """The messages that would let everything go: on each channel the keys, then the pedals."""
        messages = []
        for index, count in enumerate(self._down[:_SIZE]):
            if count:
                channel, number = divmod(index, _ROW)
                if number < 128:
                    messages += [bytes((midi.NOTE_OFF | channel, number, 0))] * min(count, _MOST_STRIKES)
                else:
                    messages.append(bytes((midi.CONTROL | channel, _PEDALS[number - 128], 0)))
        return messages


def panic_messages() -> list[bytes]:
    """What silences an instrument about which nothing is known."""
    controllers = (midi.SUSTAIN, midi.SOSTENUTO, midi.ALL_NOTES_OFF, midi.ALL_SOUND_OFF)
    return [bytes((midi.CONTROL | channel, number, 0)) for channel in midi.CHANNELS for number in controllers]


def _upgraded(left: bytes) -> bytes:
    """The record in a file of version 1; an empty one for any other file."""
    if left[16 * _ROW_1 :] != _HEADER_1:
        return bytes(_SIZE)
    return b"".join(left[start : start + _ROW_1] + b"\0" for start in range(0, 16 * _ROW_1, _ROW_1))


def _mapped(path: str) -> mmap.mmap | None:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o600)
        with os.fdopen(descriptor, "r+b") as file:
            if (left := file.read(2 * _SIZE))[_SIZE:] != _HEADER:
                file.seek(0)
                file.write(_upgraded(left) + _HEADER)
                file.truncate()
                file.flush()
            return mmap.mmap(descriptor, 0)
    except (OSError, ValueError):
        return None
