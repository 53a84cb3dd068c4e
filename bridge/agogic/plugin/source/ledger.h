/* What has been written, set against what has been played, so that the plain delay can take over from the
 * daemon at any moment with no note lost, doubled or left hanging. Audio thread. */
#pragma once

#include "midi.h"
#include "queue.h"

typedef struct {
    int64_t owed_until; /* the frame after which a difference is a note that the daemon meant to drop */
    int32_t owed;       /* strikes written and not yet played; below 0, played early */
    int32_t held, sounding;
    uint8_t velocity;
} Key;

typedef struct {
    int16_t written, played; /* -1: never */
} Level;

typedef struct {
    Key keys[CHANNELS][KEYS];
    Level levels[CHANNELS][ALL_SOUND_OFF + 1]; /* the controllers, then the bend */
    int64_t memory_frames;                     /* the furthest that the daemon moves a note */
} Ledger;

void ledger_clear(Ledger *ledger);
/* A message has come to the end of the plain delay. Says whether to play it from there. */
bool ledger_written(Ledger *ledger, Record message, bool given_to_daemon);
void ledger_played(Ledger *ledger, Record message, bool by_daemon);
/* Put in `now` what makes the played equal the written, and in `later` the ends of notes struck only now. */
void ledger_settle(Ledger *ledger, int64_t frame, Queue *now, int64_t later_frame, Queue *later);
/* Put in `now` what lets every key and pedal go. */
void ledger_release(Ledger *ledger, int64_t frame, Queue *now);
