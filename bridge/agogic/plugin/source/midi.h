/* The MIDI standard's numbers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { NOTE_OFF = 0x80, NOTE_ON = 0x90, KEY_PRESSURE = 0xA0, CONTROL = 0xB0, PROGRAM = 0xC0 };
enum { PRESSURE = 0xD0, BEND = 0xE0, SYSEX = 0xF0 };
enum { CHANNELS = 16, KEYS = 128, BEND_CENTRE = 8192 };
enum { EXPRESSION = 11, FIRST_PEDAL = 64, LAST_PEDAL = 69, ALL_SOUND_OFF = 120, ALL_NOTES_OFF = 123 };

static inline int kind_of(const uint8_t *message) { return message[0] & 0xF0; }

static inline int channel_of(const uint8_t *message) { return message[0] & 0x0F; }

static inline bool is_strike(const uint8_t *message) { return kind_of(message) == NOTE_ON && message[2]; }

static inline bool is_release(const uint8_t *message) {
    return kind_of(message) == NOTE_OFF || (kind_of(message) == NOTE_ON && !message[2]);
}

/* Of a channel message. */
static inline uint32_t size_of(const uint8_t *message) {
    return kind_of(message) == PROGRAM || kind_of(message) == PRESSURE ? 2 : 3;
}
