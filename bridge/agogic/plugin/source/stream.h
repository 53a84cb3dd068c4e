/* One block after another: when to join the daemon, how long to wait for it, and when to do without.
 * Audio thread. It never allocates or locks, and in real time it waits for at most PATIENCE_MS. */
#pragma once

#include "delay.h"
#include "exchange.h"
#include "shared.h"

typedef struct {
    Shared *shared;
    int64_t frame, end;   /* of this block, counted from the plug-in's first */
    int64_t rejoin_frame; /* after the daemon was too slow */
    unsigned activation, serial, edition;
    bool borrowed, joined;
    bool waited_in_vain; /* for a daemon, in this bounce */
    Transport transport; /* of the last block */
    int64_t song_frame;  /* where that block ended */
    Delay delay;
    Exchange exchange;
} Stream;

void stream_init(Stream *stream, Shared *shared);
void stream_begin(Stream *stream, int32_t frames, bool offline);
void stream_transport(Stream *stream, Transport transport, int64_t song_frame);
/* These two in order of their offsets. */
void stream_value(Stream *stream, int32_t offset, Value value);
void stream_midi(Stream *stream, int32_t offset, const uint8_t *message, uint32_t size);
/* Afterwards `delay.due` holds this block's output. */
void stream_end(Stream *stream);
