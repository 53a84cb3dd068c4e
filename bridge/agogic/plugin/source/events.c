#include "events.h"

/* The host keeps notes and controllers apart, so their order on one frame is ours to choose. */
enum { RANK_VALUE, RANK_ENDING_NOTE, RANK_CONTROLLER, RANK_NOTE };

void events_init(Events *events) {
    for (int knob = 0; knob < KNOBS; knob++) events->heard[knob] = -1;
    events->told_status = -1;
}

static int32_t within_block(int64_t offset, const ProcessData *data) {
    return offset < 0 || data->frames <= 0 ? 0 : offset < data->frames ? (int32_t)offset : data->frames - 1;
}

static int scaled(double value, int most) { return (int)(knob_limited(value) * most + 0.5); }

/* A little over, for hosts that round down on the way back. */
static float unscaled(int value) {
    return value && value < 127 ? ((float)value + 0.001f) / 127 : (float)value / 127;
}

static Input message_of(int status, int channel, int first, int second) {
    Input input = {.knob = -1, .message = {(uint8_t)(status | (channel & 15)), first & 127, second & 127}};
    input.size = size_of(input.message);
    return input;
}

static Input controller_message(int channel, int number, int value, int high_value) {
    if (number == CONTROLLER_PRESSURE) return message_of(PRESSURE, channel, value, 0);
    if (number == CONTROLLER_PROGRAM) return message_of(PROGRAM, channel, value, 0);
    if (number == CONTROLLER_BEND) return message_of(BEND, channel, value, high_value);
    return number < 128 ? message_of(CONTROL, channel, number, value) : (Input){0};
}

/* Its size is 0 if MIDI has no such thing. */
static Input event_message(const Event *event) {
    switch (event->type) {
    case EVENT_NOTE_ON: {
        int velocity = scaled(event->on.velocity, 127);
        return message_of(NOTE_ON, event->on.channel, event->on.key,
                          velocity ? velocity : event->on.velocity > 0);
    }
    case EVENT_NOTE_OFF:
        return message_of(NOTE_OFF, event->off.channel, event->off.key, scaled(event->off.velocity, 127));
    case EVENT_KEY_PRESSURE:
        return message_of(KEY_PRESSURE, event->pressure.channel, event->pressure.key,
                          scaled(event->pressure.amount, 127));
    case EVENT_CONTROLLER:
        return controller_message(event->controller.channel, event->controller.number,
                                  event->controller.value, event->controller.high_value);
    case EVENT_SYSEX:
        if (event->sysex.bytes && event->sysex.size && event->sysex.bytes[0] == SYSEX)
            return (Input){.knob = -1, .sysex = event->sysex.bytes, .size = event->sysex.size};
    }
    return (Input){0};
}

static void add(Events *events, Stream *stream, Input input, int32_t offset, int32_t rank) {
    if (events->count == MOST_INPUTS || input.size > MOST_SYSEX_BYTES) {
        delay_count_lost(&stream->delay, stream->end);
        return;
    }
    input.offset = offset;
    input.rank = rank;
    input.arrival = events->count;
    events->inputs[events->count++] = input;
}

static void read_notes(Events *events, const ProcessData *data, Stream *stream) {
    EventList **list = data->events_in;
    int32_t struck_offset = -1;
    for (int32_t i = 0, count = list ? (*list)->count(list) : 0; i < count; i++) {
        Event event = {0};
        Input input = (*list)->get(list, i, &event) == RESULT_OK ? event_message(&event) : (Input){0};
        int32_t offset = within_block(event.offset, data);
        if (is_strike(input.message) && offset > struck_offset) struck_offset = offset;
        if (input.size)
            add(events, stream, input, offset, offset > struck_offset ? RANK_ENDING_NOTE : RANK_NOTE);
    }
}

static void read_controller(Events *events, const ProcessData *data, Stream *stream, Points **points,
                            int index) {
    int channel = index / CONTROLLER_COUNT, number = index % CONTROLLER_COUNT;
    for (int32_t i = 0, count = (*points)->count(points), offset; i < count; i++) {
        double value;
        if ((*points)->get(points, i, &offset, &value) != RESULT_OK) continue;
        int level = scaled(value, number == CONTROLLER_BEND ? 16383 : 127);
        Input input = controller_message(channel, number, level, level >> 7);
        add(events, stream, input, within_block(offset, data), RANK_CONTROLLER);
    }
}

/* Some hosts repeat a value in every block, which must not undo what has been set on the page. */
static void read_knob(Events *events, const ProcessData *data, Stream *stream, Points **points, int knob) {
    for (int32_t i = 0, count = (*points)->count(points), offset; i < count; i++) {
        double value;
        if ((*points)->get(points, i, &offset, &value) != RESULT_OK || value == events->heard[knob]) continue;
        events->heard[knob] = value;
        /* A change of latency has to be announced, which only the controller can do. */
        if (knob == KNOB_LOOKAHEAD || knob == KNOB_REPORT) continue;
        shared_set(stream->shared, knob, value, true);
        Input input = {.knob = knob, .value = knob_limited(value)};
        if (knob < DAEMON_KNOBS) add(events, stream, input, within_block(offset, data), RANK_VALUE);
    }
}

static void read_changes(Events *events, const ProcessData *data, Stream *stream) {
    Changes **changes = data->changes_in;
    bool given[KNOBS] = {0};
    for (int32_t i = 0, count = changes ? (*changes)->count(changes) : 0; i < count; i++) {
        Points **points = (*changes)->get(changes, i);
        if (!points) continue;
        uint32_t id = (*points)->id(points);
        int knob = knob_with_id(id);
        if (knob >= 0) {
            given[knob] = true;
            read_knob(events, data, stream, points, knob);
        } else if (id - FIRST_CONTROLLER_ID < CONTROLLER_IDS) {
            read_controller(events, data, stream, points, (int)(id - FIRST_CONTROLLER_ID));
        }
    }
    for (int knob = 0; knob < KNOBS; knob++)
        if (!given[knob]) events->heard[knob] = -1;
}

static bool precedes(const Input *a, const Input *b) {
    if (a->offset != b->offset) return a->offset < b->offset;
    return a->rank != b->rank ? a->rank < b->rank : a->arrival < b->arrival;
}

/* Shell's sort, since the library's may allocate. */
static void sort(Input inputs[], int32_t count) {
    for (int32_t gap = count / 2; gap > 0; gap = gap == 2 ? 1 : gap * 5 / 11) {
        for (int32_t i = gap, j; i < count; i++) {
            Input moving = inputs[i];
            for (j = i; j >= gap && precedes(&moving, &inputs[j - gap]); j -= gap)
                inputs[j] = inputs[j - gap];
            inputs[j] = moving;
        }
    }
}

void events_read(Events *events, const ProcessData *data, Stream *stream) {
    events->count = 0;
    read_notes(events, data, stream);
    read_changes(events, data, stream);
    sort(events->inputs, events->count);
    for (const Input *input = events->inputs; input < events->inputs + events->count; input++) {
        if (input->knob >= 0) stream_value(stream, input->offset, (Value){input->knob, input->value});
        else stream_midi(stream, input->offset, input->sysex ? input->sysex : input->message, input->size);
    }
}

static Event controller_event(int8_t channel, int number, uint8_t value, uint8_t high_value) {
    return (Event){.type = EVENT_CONTROLLER,
                   .controller = {(uint8_t)number, channel, (int8_t)value, (int8_t)high_value}};
}

static Event event_of(const uint8_t *message, uint32_t size) {
    int8_t channel = (int8_t)channel_of(message);
    switch (is_release(message) ? NOTE_OFF : kind_of(message)) {
    case NOTE_ON:
        return (Event){.type = EVENT_NOTE_ON, .on = {channel, message[1], 0, unscaled(message[2]), 0, -1}};
    case NOTE_OFF:
        return (Event){.type = EVENT_NOTE_OFF, .off = {channel, message[1], unscaled(message[2]), -1, 0}};
    case KEY_PRESSURE:
        return (Event){.type = EVENT_KEY_PRESSURE,
                       .pressure = {channel, message[1], unscaled(message[2]), -1}};
    case CONTROL: return controller_event(channel, message[1], message[2], 0);
    case PROGRAM: return controller_event(channel, CONTROLLER_PROGRAM, message[1], 0);
    case PRESSURE: return controller_event(channel, CONTROLLER_PRESSURE, message[1], 0);
    case BEND: return controller_event(channel, CONTROLLER_BEND, message[1], message[2]);
    default: return (Event){.type = EVENT_SYSEX, .sysex = {size, 0, message}};
    }
}

/* What the host has no room for waits for the next block. What it refuses even then, it does not want. */
static void write_notes(const ProcessData *data, Stream *stream) {
    EventList **list = data->events_out;
    Queue *due = &stream->delay.due;
    bool added = false;
    int32_t offset = 0;
    for (Record record; queue_peek(due, &record); queue_pop(due)) {
        Event event = event_of(record.payload, record.size);
        int32_t own_offset = within_block(record.number - stream->frame, data);
        event.offset = offset = own_offset > offset ? own_offset : offset;
        if (list && (*list)->add(list, &event) == RESULT_OK) added = true;
        else if (added) break;
    }
}

static void write_knobs(Events *events, Changes **changes, Shared *shared) {
    unsigned turned = atomic_exchange(&shared->turned, 0);
    double status = shared_get(shared, KNOB_STATUS);
    if (status != events->told_status) turned |= 1u << KNOB_STATUS;
    events->told_status = status;
    for (int knob = 0; knob < KNOBS; knob++) {
        int32_t index;
        Points **points = turned >> knob & 1 ? (*changes)->add(changes, &KNOB_TABLE[knob].id, &index) : NULL;
        if (points) (*points)->add(points, 0, shared_get(shared, knob), &index);
    }
}

void events_write(Events *events, const ProcessData *data, Stream *stream) {
    if (data->frames > 0) write_notes(data, stream);
    if (data->changes_out) write_knobs(events, data->changes_out, stream->shared);
}
