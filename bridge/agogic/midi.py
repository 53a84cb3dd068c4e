"""The MIDI standard's numbers. Messages are plain `bytes`; channels count from 0."""

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
SYSEX, SONG_POSITION, SYSEX_END = 0xF0, 0xF2, 0xF7
TICK, START, CONTINUE, STOP, ACTIVE_SENSING, RESET = 0xF8, 0xFA, 0xFB, 0xFC, 0xFE, 0xFF
TRANSPORT = frozenset({SONG_POSITION, TICK, START, CONTINUE, STOP})
TICKS_PER_BEAT = 24

MODULATION, DATA_ENTRY, VOLUME, EXPRESSION = 1, 6, 7, 11
SUSTAIN, SOSTENUTO, SOFT_PEDAL, LEGATO_PEDAL, HOLD = 64, 66, 67, 68, 69
NRPN_LOW, NRPN_HIGH, RPN_LOW, RPN_HIGH = 98, 99, 100, 101
BANK, PORTAMENTO, VELOCITY_PREFIX = 0, 65, 88
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF, MONO_MODE, POLY_MODE = 120, 121, 123, 126, 127

CHANNELS = range(16)
DRUM_CHANNEL = 9
BEND_CENTRE = 8192
STALE_MS = 200.0  # a note-on later than this is better left out


def is_note_on(message: bytes) -> bool:
    return len(message) == 3 and message[0] & 0xF0 == NOTE_ON and message[2] > 0


def is_note_off(message: bytes) -> bool:
    if len(message) != 3:
        return False
    kind = message[0] & 0xF0
    return kind == NOTE_OFF or (kind == NOTE_ON and message[2] == 0)
