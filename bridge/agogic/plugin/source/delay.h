/* The plain delay, which always runs, and the choice between it and the daemon's answers. Audio thread. */
#pragma once

#include "ledger.h"

typedef struct {
    Queue written;                      /* all input, by the frame at which it is due */
    Queue answered;                     /* from the daemon, likewise */
    Queue due;                          /* for the host */
    int64_t given_from;                 /* the frame from which the daemon plays what it was given */
    int64_t release_at;                 /* when the gap left by an overflow has gone by */
    int64_t lost;                       /* messages for which there was no room, since the last silence */
    uint8_t given_keys[CHANNELS][KEYS]; /* strikes that the daemon has had, less releases */
    Timing timing;
    Ledger ledger;
} Delay;

void delay_init(Delay *delay);
/* Begin a block. What is waiting keeps its place in the delay if that has changed in length. */
void delay_begin(Delay *delay, int64_t frame, Timing timing);
/* Says whether the daemon is to play it. */
bool delay_write(Delay *delay, Record message);
/* Input up to `frame` is incomplete, so a release may never come. */
void delay_count_lost(Delay *delay, int64_t frame);
/* The daemon plays all that is written from `frame` on. */
void delay_hand_over(Delay *delay, int64_t frame);
/* The daemon plays nothing more. */
void delay_take_back(Delay *delay, int64_t frame);
/* Forget the notes that are waiting, and release those that sound. */
void delay_silence(Delay *delay, int64_t frame);
/* Fill `due` with all that lies before `end`. */
void delay_advance(Delay *delay, int64_t end);
