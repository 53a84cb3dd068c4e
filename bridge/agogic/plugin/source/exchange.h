/* Sends input to the daemon in batches, and collects the answers. Audio thread. */
#pragma once

#include "queue.h"
#include "system.h"

enum { MOST_BATCHES = 256 };

typedef struct {
    int64_t end, sent_us;
} Batch;

typedef struct {
    Socket socket;
    bool broken;
    Queue outbox, inbox;
    Batch batches[MOST_BATCHES]; /* a ring of those that have not been answered */
    uint64_t sent, answered;     /* batches so far */
    uint64_t first_wanted;       /* answers to earlier batches are thrown away */
    int64_t sent_end, heard_end; /* the frames up to which input has been sent, and answered */
} Exchange;

void exchange_open(Exchange *exchange, Socket socket);
/* Begin afresh at `frame`. */
void exchange_start(Exchange *exchange, int64_t frame, Timing timing);
/* Want no more answers, until the next start. */
void exchange_stop(Exchange *exchange);
void exchange_put(Exchange *exchange, Record record);
/* Send what has been put, as all the input before `end`. */
void exchange_send(Exchange *exchange, int64_t end);
/* Put what has come in `answers`. If input before `needed_end` is still unanswered, wait for it: but only
 * until the oldest batch has been out for `patience_ms`. */
void exchange_collect(Exchange *exchange, Queue *answers, int64_t needed_end, int patience_ms);
