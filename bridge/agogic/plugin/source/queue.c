#include "queue.h"

#include <string.h>

static Head head_at(const Queue *queue, size_t place) {
    Head head;
    memcpy(&head, queue->bytes + place, sizeof head);
    return head;
}

bool queue_put(Queue *queue, Record record) {
    Head head = {record.kind, record.size, record.number};
    if (sizeof head + record.size > QUEUE_BYTES - queue->end) return false;
    memcpy(queue->bytes + queue->end, &head, sizeof head);
    if (record.size) memcpy(queue->bytes + queue->end + sizeof head, record.payload, record.size);
    queue->end += sizeof head + record.size;
    return true;
}

bool queue_peek(const Queue *queue, Record *record) {
    size_t held = queue->end - queue->start;
    if (held < sizeof(Head)) return false;
    Head head = head_at(queue, queue->start);
    *record = (Record){head.kind, head.size, head.number, queue->bytes + queue->start + sizeof head};
    return head.size <= held - sizeof head;
}

void queue_pop(Queue *queue) { queue->start += sizeof(Head) + head_at(queue, queue->start).size; }

void queue_clear(Queue *queue) { queue->start = queue->end = 0; }

void queue_compact(Queue *queue) {
    if (!queue->start) return;
    memmove(queue->bytes, queue->bytes + queue->start, queue->end - queue->start);
    queue->end -= queue->start;
    queue->start = 0;
}

void queue_stretch(Queue *queue, int64_t origin, double factor) {
    for (size_t place = queue->start; place < queue->end;) {
        Head head = head_at(queue, place);
        head.number = origin + (int64_t)((double)(head.number - origin) * factor + 0.5);
        memcpy(queue->bytes + place, &head, sizeof head);
        place += sizeof head + head.size;
    }
}
