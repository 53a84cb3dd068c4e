#include "plugin.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    Uid uid;
    size_t offset;
} INTERFACES[] = {
    {UID_UNKNOWN, offsetof(Plugin, component)},
    {UID_PLUGIN_BASE, offsetof(Plugin, component)},
    {UID_COMPONENT, offsetof(Plugin, component)},
    {UID_PROCESSOR, offsetof(Plugin, processor)},
    {UID_CONTEXT_NEEDS, offsetof(Plugin, context_needs)},
    {UID_CONTROLLER, offsetof(Plugin, controller)},
    {UID_MIDI_MAPPING, offsetof(Plugin, midi_mapping)},
    {UID_TRACK_LISTENER, offsetof(Plugin, track_listener)},
};

Result plugin_create(const Uid uid, void **made) {
    Plugin *plugin = calloc(1, sizeof *plugin);
    if (!plugin) return RESULT_FALSE;
    /* Touch each page now, or the audio thread would have the system find it. */
    for (size_t i = 0; i < sizeof *plugin; i += 4096) ((volatile char *)plugin)[i] = 0;
    plugin->component = &COMPONENT;
    plugin->processor = &PROCESSOR;
    plugin->context_needs = &CONTEXT_NEEDS;
    plugin->controller = &CONTROLLER;
    plugin->midi_mapping = &MIDI_MAPPING;
    plugin->track_listener = &TRACK_LISTENER;
    plugin->references = 1;
    shared_init(&plugin->shared);
    store_open(&plugin->store, &plugin->shared);
    stream_init(&plugin->stream, &plugin->shared);
    events_init(&plugin->events);
    Result result = plugin_query(plugin, uid, made);
    plugin_release(plugin);
    return result;
}

Result plugin_query(Plugin *plugin, const Uid uid, void **found) {
    for (size_t i = 0; i < sizeof INTERFACES / sizeof *INTERFACES; i++) {
        if (memcmp(uid, INTERFACES[i].uid, sizeof(Uid))) continue;
        *found = (char *)plugin + INTERFACES[i].offset;
        plugin->references++;
        return RESULT_OK;
    }
    *found = NULL;
    return RESULT_NO_INTERFACE;
}

uint32_t plugin_release(Plugin *plugin) {
    uint32_t left = --plugin->references;
    if (left) return left;
    session_stop(&plugin->session);
    store_close(&plugin->store);
    free(plugin);
    return 0;
}

void plugin_set_handler(Plugin *plugin, Handler **handler) {
    if (handler) (*handler)->unknown.retain(handler);
    if (plugin->handler) (*plugin->handler)->unknown.release(plugin->handler);
    plugin->handler = handler;
}

void plugin_announce_latency(Plugin *plugin) {
    if (plugin->handler) (*plugin->handler)->restart(plugin->handler, RESTART_LATENCY);
}
