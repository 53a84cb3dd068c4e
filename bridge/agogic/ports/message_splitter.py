"""Whole messages from what a driver delivers, which may be several at once or a piece of one.

ALSA turns a 14-bit controller, an RPN or an NRPN into up to four messages. Windows delivers SysEx by the
kilobyte, with the clock running on in between.
"""

import re

from agogic import midi

MAX_SYSEX_BYTES = 1 << 20

_RUNS = re.compile(rb"[\x80-\xff]|[\x00-\x7f]+")  # one status byte, or the data between two
_SYSTEM_DATA_BYTES = {0xF1: 1, midi.SONG_POSITION: 2, 0xF3: 1}


class MessageSplitter:
    """The driver's thread."""

    def __init__(self) -> None:
        self._begun = bytearray()  # a status byte and its data so far
        self._running = b""  # the status that data without one belongs to

    def split(self, chunk: bytes) -> list[bytes]:
        """The messages that `chunk` completes, with an empty one for each that was broken or too long."""
        messages: list[bytes] = []
        for run in _RUNS.findall(chunk):
            if run[0] >= midi.TICK:  # real time, which may stand inside any other message
                messages.append(run)
            elif run[0] >= 0x80:
                self._take_status(run, messages)
            elif self._in_sysex():
                self._begun += run[: max(MAX_SYSEX_BYTES - len(self._begun), 0)]
            else:
                self._take_data(run, messages)
        return messages

    def _in_sysex(self) -> bool:
        return bool(self._begun) and self._begun[0] == midi.SYSEX

    def _take_status(self, status: bytes, messages: list[bytes]) -> None:
        if self._in_sysex() and len(self._begun) < MAX_SYSEX_BYTES:  # any status byte ends it
            messages.append(bytes(self._begun) + bytes((midi.SYSEX_END,)))
        elif self._begun or status[0] == midi.SYSEX_END:
            messages.append(b"")
        self._begun.clear()
        self._running = status if status[0] < midi.SYSEX else b""
        if status[0] == midi.SYSEX or _data_bytes(status[0]):
            self._begun += status
        elif status[0] != midi.SYSEX_END:
            messages.append(status)

    def _take_data(self, data: bytes, messages: list[bytes]) -> None:
        for byte in data:
            if not self._begun:
                if not self._running:
                    messages.append(b"")
                    return
                self._begun += self._running
            self._begun.append(byte)
            if len(self._begun) > _data_bytes(self._begun[0]):
                messages.append(bytes(self._begun))
                self._begun.clear()


def _data_bytes(status: int) -> int:
    if status >= midi.SYSEX:
        return _SYSTEM_DATA_BYTES.get(status, 0)
    return 1 if status & 0xF0 in (midi.PROGRAM, midi.PRESSURE) else 2
