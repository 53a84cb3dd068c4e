/* Records in a row, in a fixed space, laid out as on the wire. Each queue belongs to one thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "wire.h"

enum { QUEUE_BYTES = 256 << 10 };

typedef struct {
    size_t start, end;
    uint8_t bytes[QUEUE_BYTES];
} Queue;

/* False if there is no room. */
bool queue_put(Queue *queue, Record record);
/* False unless a whole record is there. Its payload stays in place until `queue_compact`. */
bool queue_peek(const Queue *queue, Record *record);
void queue_pop(Queue *queue);
void queue_clear(Queue *queue);
/* Regain the room of what has been popped. */
void queue_compact(Queue *queue);
/* Multiply each record's distance from the number `origin`. */
void queue_stretch(Queue *queue, int64_t origin, double factor);
