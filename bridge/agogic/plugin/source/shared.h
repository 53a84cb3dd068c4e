/* All that the host's thread, the session's thread and the audio thread have in common. No locks. */
#pragma once

#include "knobs.h"
#include "line.h"
#include "wire.h"

typedef struct {
    _Atomic double shown[KNOBS];   /* from 0 to 1, as the host last set or was told */
    _Atomic double playing[KNOBS]; /* the same, but for what the host has told the controller alone */
    atomic_uint turned;            /* a bit for each knob whose new value the host has yet to be told */
    _Atomic double rate;
    atomic_uint activation; /* counts them */
    atomic_int status;      /* of the session */
    atomic_bool page_wanted, too_slow, bounce_spoilt, overflowed;
    Line line;
} Shared;

void shared_init(Shared *shared);
/* Take a value from the host, and give it to the daemon too if `playing`. True if the latency has changed. */
bool shared_set(Shared *shared, int knob, double value, bool playing);
/* Move a knob from our side, unless the host has moved it from `old` meanwhile. */
void shared_turn(Shared *shared, int knob, double old, double value);
double shared_get(const Shared *shared, int knob);
int shared_lookahead_ms(const Shared *shared);
Timing shared_timing(const Shared *shared, bool offline);
/* The daemon must be told everything anew. */
void shared_renew(Shared *shared);
