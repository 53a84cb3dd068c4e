"""What General MIDI, GS and XG say about resets and drum channels."""

from agogic import midi

_GM_ON = (b"\x09\x01\xf7", b"\x09\x03\xf7")
_GS, _XG = b"\x42\x12\x40", b"\x4c"
_ROLAND, _YAMAHA, _UNIVERSAL = 0x41, 0x43, 0x7E
_GM2_DRUM_BANK, _GM2_MELODY_BANK, _XG_DRUM_BANKS = 120, 121, (126, 127)


def reset_standard(message: bytes) -> str | None:
    """If the message resets an instrument: to "gm", "gs" or "xg"."""
    if message[0] == midi.RESET:
        return "gm"
    if message[0] != midi.SYSEX or len(message) < 6:
        return None
    maker, body = message[1], message[3:]
    if maker == _UNIVERSAL and body in _GM_ON:
        return "gm"
    if maker == _ROLAND and body.startswith(_GS + b"\x00\x7f\x00"):
        return "gs"
    return "xg" if maker == _YAMAHA and body.startswith(_XG + b"\x00\x00\x7e") else None


def declared_drums(message: bytes, standard: str) -> tuple[int, bool] | None:
    """The channel that a message declares to be drums, or not to be."""
    if message[0] & 0xF0 == midi.CONTROL and len(message) == 3 and message[1] == midi.BANK:
        channel, bank = message[0] & 0x0F, message[2]
        if bank == _GM2_DRUM_BANK or (standard == "xg" and bank in _XG_DRUM_BANKS):  # GS has melody there
            return channel, True
        # Many files send bank 0 on every channel, and still mean 10 to be drums.
        return (channel, False) if bank == _GM2_MELODY_BANK or channel != midi.DRUM_CHANNEL else None
    if message[0] != midi.SYSEX or len(message) < 9:
        return None
    if message[1] == _ROLAND and message[3:6] == _GS and message[6] >> 4 == 1 and message[7] == 0x15:
        block = message[6] & 0x0F  # GS counts its parts from channel 10
        return midi.DRUM_CHANNEL if block == 0 else block - (block <= 9), message[8] > 0
    if message[1] == _YAMAHA and message[3:5] == _XG + b"\x08" and message[5] < 16 and message[6] == 0x07:
        return message[5], message[7] > 0
    return None
