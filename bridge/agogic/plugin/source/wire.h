/* The records that pass between plug-in and daemon, and that make up the stored state. Little-endian.
 * wire.py is the other side, and describes the conversation. */
#pragma once

#include <stdint.h>

/* Projects hold some of these numbers, so none may change. */
enum {
    RECORD_HELLO = 1, /* number: the signature; the token */
    RECORD_WELCOME,   /* number: the signature; the countersign */
    RECORD_HOST,      /* its name */
    RECORD_TRACK,     /* its name */
    RECORD_IDENTITY,  /* number: what tells this instance from others, for as long as its project lasts */
    RECORD_PRESETS,   /* the names in the host's list, a line each */
    RECORD_DOCUMENT,  /* whatever else the daemon wants kept */
    RECORD_JOIN,      /* number: the lookahead in ms */
    RECORD_READY,     /* number: the ticket for the stream */
    RECORD_REFUSED,   /* the document cannot be read */
    RECORD_TURN,      /* number: a knob; its old and new value, as doubles */
    RECORD_OPEN_PAGE,
    RECORD_ATTACH,    /* number: the ticket */
    RECORD_START,     /* number: the frame, as in all that follow; a Timing */
    RECORD_TRANSPORT, /* a Transport */
    RECORD_MIDI,      /* one message */
    RECORD_VALUE,     /* a Value */
    RECORD_END,       /* all input before this frame has been sent */
    RECORD_DONE,      /* the answer to one END is complete */
    RECORD_STATE,     /* number: the version of the stored state that begins here */
};

enum { MOST_PAYLOAD_BYTES = 32 << 20, MOST_SYSEX_BYTES = 32 << 10 };

typedef struct {
    uint32_t kind, size;
    int64_t number;
} Head;

typedef struct {
    uint32_t kind, size;
    int64_t number;
    const void *payload;
} Record;

typedef struct {
    double rate;
    int32_t delay_frames, reported_frames;
    int64_t offline;
} Timing;

typedef struct { /* as the host states it */
    double beat, bar_beat, loop_start_beat, loop_end_beat, bpm;
    int32_t metre_count, metre_unit;
    uint64_t flags;
} Transport;

typedef struct {
    int64_t knob;
    double value; /* from 0 to 1 */
} Value;
