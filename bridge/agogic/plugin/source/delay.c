#include "delay.h"

#include <string.h>

#define NO_FRAME INT64_MAX

enum { KEPT, GIVEN }; /* the kinds of record in `written` */

static const double FURTHEST_MOVE_S = 1.0;
static const double LATE_NOTE_S = 0.02; /* the length of a note that should already have ended */

void delay_init(Delay *delay) {
    delay->given_from = delay->release_at = NO_FRAME;
    ledger_clear(&delay->ledger);
}

void delay_begin(Delay *delay, int64_t frame, Timing timing) {
    int32_t old_frames = delay->timing.delay_frames;
    if (old_frames && old_frames != timing.delay_frames)
        queue_stretch(&delay->written, frame, (double)timing.delay_frames / old_frames);
    delay->timing = timing;
    delay->ledger.memory_frames = (int64_t)(FURTHEST_MOVE_S * timing.rate);
    queue_compact(&delay->written);
    queue_compact(&delay->answered);
    queue_compact(&delay->due);
}

/* A note that began in the plain delay ends there, or the daemon might move its end before its start. */
static bool gives(Delay *delay, const uint8_t *message) {
    if (delay->given_from == NO_FRAME) return false;
    if (!is_strike(message) && !is_release(message)) return true;
    uint8_t *count = &delay->given_keys[channel_of(message)][message[1]];
    if (is_release(message) && !*count) return false;
    *count = (uint8_t)(is_release(message) ? *count - 1 : *count + (*count < UINT8_MAX));
    return true;
}

bool delay_write(Delay *delay, Record message) {
    int64_t frame = message.number;
    message.kind = gives(delay, message.payload) ? GIVEN : KEPT;
    message.number += delay->timing.delay_frames;
    if (!queue_put(&delay->written, message)) delay_count_lost(delay, frame);
    return message.kind == GIVEN;
}

void delay_count_lost(Delay *delay, int64_t frame) {
    delay->lost++;
    delay->release_at = frame + delay->timing.delay_frames;
}

void delay_hand_over(Delay *delay, int64_t frame) {
    delay->given_from = frame + delay->timing.delay_frames;
    memset(delay->given_keys, 0, sizeof delay->given_keys);
}

void delay_take_back(Delay *delay, int64_t frame) {
    if (delay->given_from == NO_FRAME) return;
    delay->given_from = NO_FRAME;
    queue_clear(&delay->answered);
    int64_t later_frame = frame + (int64_t)(LATE_NOTE_S * delay->timing.rate);
    ledger_settle(&delay->ledger, frame, &delay->due, later_frame, &delay->answered);
}

static void play(Delay *delay, Record message, bool by_daemon) {
    if (queue_put(&delay->due, message)) ledger_played(&delay->ledger, message, by_daemon);
    else delay_count_lost(delay, message.number);
}

void delay_silence(Delay *delay, int64_t frame) {
    for (Record message; queue_peek(&delay->written, &message); queue_pop(&delay->written)) {
        message.number = frame;
        if (is_strike(message.payload) || is_release(message.payload)) continue;
        if (ledger_written(&delay->ledger, message, false)) play(delay, message, false);
    }
    queue_clear(&delay->answered);
    delay->given_from = delay->release_at = NO_FRAME;
    delay->lost = 0;
    ledger_release(&delay->ledger, frame, &delay->due);
}

void delay_advance(Delay *delay, int64_t end) {
    for (;;) {
        Record written, answer;
        bool has_written = queue_peek(&delay->written, &written) && written.number < end;
        bool has_answer = queue_peek(&delay->answered, &answer) && answer.number < end;
        if (has_written && (!has_answer || written.number <= answer.number)) {
            bool given = written.kind == GIVEN && written.number >= delay->given_from;
            if (ledger_written(&delay->ledger, written, given)) play(delay, written, false);
            queue_pop(&delay->written);
        } else if (has_answer) {
            play(delay, answer, true);
            queue_pop(&delay->answered);
        } else {
            break;
        }
    }
    if (delay->release_at < end) {
        delay->release_at = NO_FRAME;
        ledger_release(&delay->ledger, end - 1, &delay->due);
    }
}
