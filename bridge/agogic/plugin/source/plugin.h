/* One instance: a single object that is component, processor and controller to the host. */
#pragma once

#include <stddef.h>

#include "events.h"
#include "session.h"

typedef struct {
    const Component *component;
    const Processor *processor;
    const ContextNeeds *context_needs;
    const Controller *controller;
    const MidiMapping *midi_mapping;
    const TrackListener *track_listener;
    atomic_uint references;

    Handler **handler; /* host's thread */
    Shared shared;
    Store store;
    Session session;
    Stream stream; /* audio thread, as is `events` */
    Events events;
} Plugin;

/* The instance, from the `self` that the host passes to a function of one of its interfaces. */
#define PLUGIN_OF(interface, self) ((Plugin *)((char *)(self) - offsetof(Plugin, interface)))

/* The three functions that every interface begins with. */
#define DEFINE_UNKNOWN(interface)                                                                            \
    static Result interface##_query(void *self, const Uid uid, void **found) {                               \
        return plugin_query(PLUGIN_OF(interface, self), uid, found);                                         \
    }                                                                                                        \
    static uint32_t interface##_retain(void *self) { return ++PLUGIN_OF(interface, self)->references; }      \
    static uint32_t interface##_release(void *self) { return plugin_release(PLUGIN_OF(interface, self)); }
#define UNKNOWN_OF(interface) {interface##_query, interface##_retain, interface##_release}

extern const Component COMPONENT;
extern const Processor PROCESSOR;
extern const ContextNeeds CONTEXT_NEEDS;
extern const Controller CONTROLLER;
extern const MidiMapping MIDI_MAPPING;
extern const TrackListener TRACK_LISTENER;

Result plugin_create(const Uid uid, void **made);
Result plugin_query(Plugin *plugin, const Uid uid, void **found);
uint32_t plugin_release(Plugin *plugin);
void plugin_set_handler(Plugin *plugin, Handler **handler);
void plugin_announce_latency(Plugin *plugin);
