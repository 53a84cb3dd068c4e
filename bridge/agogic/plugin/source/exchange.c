#include "exchange.h"

#include "midi.h"

void exchange_open(Exchange *exchange, Socket socket) {
    exchange->socket = socket;
    exchange->broken = false;
    exchange->sent = exchange->answered = 0;
    queue_clear(&exchange->outbox);
    queue_clear(&exchange->inbox);
}

void exchange_start(Exchange *exchange, int64_t frame, Timing timing) {
    exchange->first_wanted = exchange->sent;
    exchange->sent_end = exchange->heard_end = frame;
    exchange_put(exchange, (Record){RECORD_START, sizeof timing, frame, &timing});
}

void exchange_stop(Exchange *exchange) { exchange->first_wanted = UINT64_MAX; }

void exchange_put(Exchange *exchange, Record record) {
    if (!queue_put(&exchange->outbox, record)) exchange->broken = true;
}

static void flush(Exchange *exchange) {
    Queue *outbox = &exchange->outbox;
    if (exchange->broken || outbox->start == outbox->end) return;
    ptrdiff_t done =
        socket_send(exchange->socket, outbox->bytes + outbox->start, outbox->end - outbox->start);
    if (done < 0) exchange->broken = true;
    else outbox->start += (size_t)done;
    queue_compact(outbox);
}

void exchange_send(Exchange *exchange, int64_t end) {
    if (exchange->sent - exchange->answered == MOST_BATCHES) return; /* it goes with the next batch */
    exchange_put(exchange, (Record){.kind = RECORD_END, .number = end});
    exchange->batches[exchange->sent++ % MOST_BATCHES] = (Batch){end, system_now_us()};
    exchange->sent_end = end;
    flush(exchange);
}

static bool is_message(Record record) {
    const uint8_t *message = record.payload;
    if (record.kind != RECORD_MIDI || !record.size || record.number < 0 || record.number > INT64_MAX / 2)
        return false;
    if (message[0] >= SYSEX) return record.size <= MOST_SYSEX_BYTES;
    return message[0] >= NOTE_OFF && record.size == size_of(message) &&
           (message[1] | message[record.size - 1]) < 128;
}

static bool take(Exchange *exchange, Record record, Queue *answers) {
    bool wanted = exchange->answered >= exchange->first_wanted;
    if (exchange->answered == exchange->sent) return false;
    if (record.kind != RECORD_DONE) return is_message(record) && (!wanted || queue_put(answers, record));
    if (wanted) exchange->heard_end = exchange->batches[exchange->answered % MOST_BATCHES].end;
    exchange->answered++;
    return true;
}

static void receive(Exchange *exchange, Queue *answers) {
    Queue *inbox = &exchange->inbox;
    ptrdiff_t done = socket_receive(exchange->socket, inbox->bytes + inbox->end, QUEUE_BYTES - inbox->end);
    if (done < 0) exchange->broken = true;
    else inbox->end += (size_t)done;
    for (Record record; !exchange->broken && queue_peek(inbox, &record); queue_pop(inbox))
        exchange->broken = !take(exchange, record, answers);
    queue_compact(inbox);
    if (inbox->end == QUEUE_BYTES) exchange->broken = true;
}

void exchange_collect(Exchange *exchange, Queue *answers, int64_t needed_end, int patience_ms) {
    while (!exchange->broken && exchange->answered < exchange->sent) {
        flush(exchange);
        receive(exchange, answers);
        if (exchange->broken || exchange->heard_end >= needed_end || exchange->answered == exchange->sent)
            return;
        int64_t out_us = system_now_us() - exchange->batches[exchange->answered % MOST_BATCHES].sent_us;
        int64_t left_ms = patience_ms - out_us / 1000;
        if (left_ms <= 0) return;
        socket_wait(exchange->socket, true, exchange->outbox.end > 0, (int)left_ms);
    }
}
