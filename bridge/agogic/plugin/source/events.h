/* The host's events and parameter changes as one row of MIDI messages and values, and back. Audio thread. */
#pragma once

#include "stream.h"

enum { MOST_INPUTS = 8192 };

typedef struct {
    int32_t offset, rank, arrival; /* in this order they decide its place */
    int32_t knob;                  /* or -1 for a message */
    double value;
    const uint8_t *sysex;
    uint32_t size;
    uint8_t message[3];
} Input;

typedef struct {
    Input inputs[MOST_INPUTS];
    int32_t count;
    double heard[KNOBS]; /* the value that each knob was given in the last block; -1 for none */
    double told_status;
} Events;

void events_init(Events *events);
/* Pass a block's input to the stream. */
void events_read(Events *events, const ProcessData *data, Stream *stream);
/* Give the host what is due, and the knobs that have moved on our side. */
void events_write(Events *events, const ProcessData *data, Stream *stream);
