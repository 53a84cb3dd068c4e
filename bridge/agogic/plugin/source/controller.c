/* The parameters as the host shows them. Host's thread. */
#include <stdlib.h>
#include <string.h>

#include "plugin.h"
#include "text.h"

DEFINE_UNKNOWN(controller)
DEFINE_UNKNOWN(midi_mapping)

/* The component has all the state, and is the same object. */
static Result initialize(void *self, Unknown **context) { return RESULT_OK; }

static Result terminate(void *self) { return RESULT_OK; }

static Result no_state(void *self, ByteStream **stream) { return RESULT_OK; }

static void *no_view(void *self, const char *name) { return NULL; }

static int32_t count(void *self) { return KNOBS + CONTROLLER_IDS; }

static double controller_at_rest(uint32_t id) {
    return (id - FIRST_CONTROLLER_ID) % CONTROLLER_COUNT == CONTROLLER_BEND ? BEND_CENTRE / 16383.0 : 0;
}

static Result info(void *self, int32_t index, ParameterInfo *info) {
    if (index < 0 || index >= count(self)) return RESULT_INVALID;
    char title[TEXT_BYTES];
    if (index < KNOBS) {
        const Knob *row = &KNOB_TABLE[index];
        *info =
            (ParameterInfo){row->id, .steps = row->steps, .default_value = row->rest, .flags = row->flags};
        text_to_host(row->unit, info->unit);
        snprintf(title, sizeof title, "%s", row->title);
    } else {
        int place = index - KNOBS;
        uint32_t id = (uint32_t)(FIRST_CONTROLLER_ID + place);
        *info = (ParameterInfo){id, .default_value = controller_at_rest(id), .flags = PARAMETER_HIDDEN};
        /* Hosts know this form of title from JUCE, and leave such parameters out of their lists. */
        snprintf(title, sizeof title, "MIDI CC %d|%d", place / CONTROLLER_COUNT, place % CONTROLLER_COUNT);
    }
    text_to_host(title, info->title);
    text_to_host(title, info->short_title);
    return RESULT_OK;
}

static double to_plain(void *self, uint32_t id, double value) {
    return knob_with_id(id) < 0 ? value : knob_to_plain(knob_with_id(id), value);
}

static double from_plain(void *self, uint32_t id, double plain) {
    return knob_with_id(id) < 0 ? plain : knob_from_plain(knob_with_id(id), plain);
}

static void name_step(Plugin *plugin, int knob, int step, char text[TEXT_BYTES]) {
    Blob names = knob == KNOB_PRESET ? store_copy(&plugin->store, PRESET_NAMES) : (Blob){0};
    const char *labels = knob == KNOB_PRESET ? names.bytes : KNOB_TABLE[knob].labels;
    if (!text_line(labels, step, text, TEXT_BYTES))
        snprintf(text, TEXT_BYTES, labels ? "(empty %d)" : "%d", step);
    free(names.bytes);
}

static Result format(void *self, uint32_t id, double value, Text128 wide) {
    char text[TEXT_BYTES];
    int knob = knob_with_id(id);
    double plain = to_plain(self, id, knob_limited(value));
    if (knob >= 0 && KNOB_TABLE[knob].steps) name_step(PLUGIN_OF(controller, self), knob, (int)plain, text);
    else snprintf(text, sizeof text, "%.2f", plain);
    text_to_host(text, wide);
    return RESULT_OK;
}

static Result parse(void *self, uint32_t id, const uint16_t *wide, double *value) {
    char text[TEXT_BYTES], label[TEXT_BYTES];
    text_from_host(wide, text);
    int knob = knob_with_id(id);
    if (knob >= 0 && (KNOB_TABLE[knob].labels || knob == KNOB_PRESET)) {
        for (int step = 0; step <= KNOB_TABLE[knob].steps; step++) {
            name_step(PLUGIN_OF(controller, self), knob, step, label);
            *value = knob_from_plain(knob, step);
            if (!strcmp(label, text)) return RESULT_OK;
        }
        return RESULT_FALSE;
    }
    double plain;
    if (!text_number(text, &plain)) return RESULT_FALSE;
    *value = knob_limited(from_plain(self, id, plain));
    return RESULT_OK;
}

static double get(void *self, uint32_t id) {
    int knob = knob_with_id(id);
    return knob < 0 ? controller_at_rest(id) : shared_get(&PLUGIN_OF(controller, self)->shared, knob);
}

static Result set(void *self, uint32_t id, double value) {
    Plugin *plugin = PLUGIN_OF(controller, self);
    int knob = knob_with_id(id);
    if (knob < 0) return id - FIRST_CONTROLLER_ID < CONTROLLER_IDS ? RESULT_OK : RESULT_INVALID;
    if (shared_set(&plugin->shared, knob, value, false)) plugin_announce_latency(plugin);
    return RESULT_OK;
}

static Result set_handler(void *self, Handler **handler) {
    plugin_set_handler(PLUGIN_OF(controller, self), handler);
    return RESULT_OK;
}

static Result parameter_for(void *self, int32_t bus, int16_t channel, int16_t controller, uint32_t *id) {
    if (bus != 0 || channel < 0 || channel >= CHANNELS || controller < 0 || controller >= CONTROLLER_COUNT)
        return RESULT_FALSE;
    *id = (uint32_t)(FIRST_CONTROLLER_ID + channel * CONTROLLER_COUNT + controller);
    return RESULT_OK;
}

const Controller CONTROLLER = {
    UNKNOWN_OF(controller),
    initialize,
    terminate,
    no_state,
    no_state,
    no_state,
    count,
    info,
    format,
    parse,
    to_plain,
    from_plain,
    get,
    set,
    set_handler,
    no_view,
};

const MidiMapping MIDI_MAPPING = {UNKNOWN_OF(midi_mapping), parameter_for};
