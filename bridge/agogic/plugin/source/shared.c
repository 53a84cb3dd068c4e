#include "shared.h"

_Static_assert(KNOBS <= 32, "`turned` has a bit for each");

void shared_init(Shared *shared) {
    for (int knob = 0; knob < KNOBS; knob++)
        shared->playing[knob] = shared->shown[knob] = KNOB_TABLE[knob].rest;
    shared->rate = 48000;
    shared->status = STATUS_WAITING;
}

bool shared_set(Shared *shared, int knob, double value, bool playing) {
    if (knob == KNOB_STATUS) return false;
    int old_ms = shared_lookahead_ms(shared), old_frames = shared_timing(shared, false).reported_frames;
    shared->shown[knob] = value = knob_limited(value);
    if (playing) shared->playing[knob] = value;
    if (knob == KNOB_PAGE && value >= 0.5) shared->page_wanted = true;
    if (shared_lookahead_ms(shared) != old_ms) shared_renew(shared);
    return shared_timing(shared, false).reported_frames != old_frames;
}

void shared_turn(Shared *shared, int knob, double old, double value) {
    double found = shared->shown[knob];
    if (found < old - KNOB_SLACK || found > old + KNOB_SLACK) return;
    if (!atomic_compare_exchange_strong(&shared->shown[knob], &found, knob_limited(value))) return;
    shared->playing[knob] = knob_limited(value);
    shared->turned |= 1u << knob;
}

static int status_of(const Shared *shared) {
    int status = shared->status;
    if (shared->bounce_spoilt) return STATUS_BOUNCE_SPOILT;
    if (status != STATUS_PLAYING) return status;
    return shared->too_slow ? STATUS_TOO_SLOW : shared->overflowed ? STATUS_OVERFLOWED : status;
}

double shared_get(const Shared *shared, int knob) {
    return knob == KNOB_STATUS ? knob_from_plain(knob, status_of(shared)) : shared->shown[knob];
}

int shared_lookahead_ms(const Shared *shared) {
    return LOOKAHEADS_MS[(int)knob_to_plain(KNOB_LOOKAHEAD, shared->shown[KNOB_LOOKAHEAD])];
}

Timing shared_timing(const Shared *shared, bool offline) {
    double rate = shared->rate;
    int32_t frames = (int32_t)(rate * shared_lookahead_ms(shared) / 1000 + 0.5);
    return (Timing){rate, frames, shared->shown[KNOB_REPORT] >= 0.5 ? frames : 0, offline};
}

void shared_renew(Shared *shared) {
    shared->status = STATUS_WAITING;
    shared->line.wanted_edition++;
}
