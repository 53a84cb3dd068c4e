#include "stream.h"

#include <string.h>

enum {
    BATCH_MS = 4,     /* shorter blocks are sent together */
    PATIENCE_MS = 16, /* shorter than MARGIN_MS, so a host that keeps an even pace hardly ever waits */
    BOUNCE_PATIENCE_MS = 30000,
    MOST_LATE_MS = 100, /* then the plain delay takes over... */
    REST_MS = 1000,     /* ...for at least so long */
};

static int64_t frames_in(const Stream *stream, int ms) {
    return (int64_t)(stream->delay.timing.rate * ms / 1000);
}

/* Instances take turns in a bounce. When one has waited in vain, the others need not. */
static _Atomic int64_t hopeless_until_us;

static int patience_ms(const Stream *stream) {
    return stream->delay.timing.offline && system_now_us() > hopeless_until_us ? BOUNCE_PATIENCE_MS
                                                                               : PATIENCE_MS;
}

static void give_up(void) { hopeless_until_us = system_now_us() + REST_MS * 1000; }

void stream_init(Stream *stream, Shared *shared) {
    stream->shared = shared;
    delay_init(&stream->delay);
}

static void leave(Stream *stream) {
    stream->joined = false;
    exchange_stop(&stream->exchange);
    delay_take_back(&stream->delay, stream->frame);
}

static void lose_daemon(Stream *stream) {
    bool meant = stream->edition != stream->shared->line.wanted_edition;
    if (stream->joined && stream->delay.timing.offline && !meant) stream->shared->bounce_spoilt = true;
    leave(stream);
}

static void join(Stream *stream) {
    stream->joined = true;
    stream->song_frame = INT64_MIN;
    stream->shared->too_slow = false;
    exchange_start(&stream->exchange, stream->frame, stream->delay.timing);
    delay_hand_over(&stream->delay, stream->frame);
    for (int knob = 0; knob < DAEMON_KNOBS; knob++)
        stream_value(stream, 0, (Value){knob, stream->shared->playing[knob]});
}

static bool borrow(Stream *stream) {
    Shared *shared = stream->shared;
    if (line_borrow(&shared->line)) return true;
    if (!stream->delay.timing.offline || stream->waited_in_vain) return false;
    int64_t until_us = system_now_us() + patience_ms(stream) * INT64_C(1000);
    while (shared->status <= STATUS_WAITING && system_now_us() < until_us) {
        system_sleep_ms(2);
        if (line_borrow(&shared->line)) return true;
    }
    if (shared->status <= STATUS_WAITING) give_up();
    stream->waited_in_vain = true;
    return false;
}

/* A host that starts afresh wants silence. One that only changes the rate or the lookahead loses nothing. */
static void follow_host(Stream *stream, Timing timing) {
    Shared *shared = stream->shared;
    Timing old = stream->delay.timing;
    unsigned activation = shared->activation;
    bool reactivated = activation != stream->activation, bounce_begins = timing.offline && !old.offline;
    if (!reactivated && !memcmp(&timing, &old, sizeof timing)) return;
    if (bounce_begins || (reactivated && timing.delay_frames == old.delay_frames))
        delay_silence(&stream->delay, stream->frame);
    leave(stream);
    stream->activation = activation;
    stream->rejoin_frame = 0;
    stream->waited_in_vain = false;
    if (timing.offline) shared->bounce_spoilt = false;
}

void stream_begin(Stream *stream, int32_t frames, bool offline) {
    Line *line = &stream->shared->line;
    Exchange *exchange = &stream->exchange;
    Timing timing = shared_timing(stream->shared, offline);
    stream->frame = stream->end;
    stream->end += frames;
    follow_host(stream, timing);
    delay_begin(&stream->delay, stream->frame, timing);

    stream->borrowed = borrow(stream);
    if (!stream->borrowed || line->serial != stream->serial) lose_daemon(stream);
    if (!stream->borrowed) return;
    if (line->serial != stream->serial) {
        exchange_open(exchange, line->socket);
        stream->serial = line->serial;
        stream->edition = line->edition;
        stream->rejoin_frame = 0;
    }
    bool recovered = stream->frame >= stream->rejoin_frame && exchange->answered == exchange->sent;
    if (!stream->joined && (recovered || !stream->rejoin_frame)) join(stream);
}

void stream_transport(Stream *stream, Transport transport, int64_t song_frame) {
    const Transport *last = &stream->transport;
    bool moved_on = song_frame == stream->song_frame || transport.beat == last->beat;
    bool foreseen = moved_on && stream->song_frame != INT64_MIN && transport.flags == last->flags;
    stream->transport = transport;
    stream->song_frame = (int64_t)((uint64_t)song_frame + (uint64_t)(stream->end - stream->frame));
    if (!stream->joined) return;
    /* A jump begins a batch, so that every pass from there is told the same. */
    if (!foreseen && stream->exchange.sent_end < stream->frame)
        exchange_send(&stream->exchange, stream->frame);
    if (stream->exchange.sent_end == stream->frame)
        exchange_put(&stream->exchange,
                     (Record){RECORD_TRANSPORT, sizeof transport, stream->frame, &transport});
}

void stream_value(Stream *stream, int32_t offset, Value value) {
    if (stream->joined)
        exchange_put(&stream->exchange, (Record){RECORD_VALUE, sizeof value, stream->frame + offset, &value});
}

void stream_midi(Stream *stream, int32_t offset, const uint8_t *message, uint32_t size) {
    Record record = {RECORD_MIDI, size, stream->frame + offset, message};
    if (delay_write(&stream->delay, record)) exchange_put(&stream->exchange, record);
    else if (stream->delay.timing.offline && is_strike(message)) stream->shared->bounce_spoilt = true;
}

static void consult_daemon(Stream *stream) {
    Exchange *exchange = &stream->exchange;
    bool offline = stream->delay.timing.offline;
    if (stream->joined && stream->end - exchange->sent_end >= frames_in(stream, BATCH_MS))
        exchange_send(exchange, stream->end);
    /* An answer covers the output up to a margin beyond its input, less a frame for rounding. */
    int64_t needed_end = stream->joined ? stream->end - frames_in(stream, MARGIN_MS) + 1 : INT64_MIN;
    exchange_collect(exchange, &stream->delay.answered, needed_end, patience_ms(stream));

    if (exchange->broken) {
        lose_daemon(stream);
    } else if (exchange->heard_end + (offline ? 0 : frames_in(stream, MOST_LATE_MS)) < needed_end) {
        lose_daemon(stream);
        stream->rejoin_frame = stream->end + frames_in(stream, REST_MS);
        stream->shared->too_slow = true;
        if (offline) give_up();
    }
}

void stream_end(Stream *stream) {
    if (stream->borrowed) {
        consult_daemon(stream);
        line_return(&stream->shared->line, stream->exchange.broken);
    }
    delay_advance(&stream->delay, stream->end);
    stream->shared->overflowed = stream->delay.lost > 0;
}
