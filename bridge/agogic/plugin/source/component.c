/* The instance's life, buses and state. Host's thread. */
#include "plugin.h"
#include "text.h"

DEFINE_UNKNOWN(component)
DEFINE_UNKNOWN(track_listener)

static void keep_name(Plugin *plugin, BlobName which, const Text128 name) {
    char text[TEXT_BYTES];
    text_from_host(name, text);
    store_text(&plugin->store, which, text);
}

static Result initialize(void *self, Unknown **context) {
    void *found = NULL;
    if (!context || (*context)->query(context, (Uid)UID_HOST, &found) != RESULT_OK || !found)
        return RESULT_OK;
    Host **host = found;
    Text128 name = {0};
    if ((*host)->name(host, name) == RESULT_OK) keep_name(PLUGIN_OF(component, self), HOST_NAME, name);
    (*host)->unknown.release(host);
    return RESULT_OK;
}

static Result terminate(void *self) {
    Plugin *plugin = PLUGIN_OF(component, self);
    session_stop(&plugin->session);
    plugin_set_handler(plugin, NULL);
    return RESULT_OK;
}

static Result controller_class(void *self, Uid uid) { return RESULT_NOT_IMPLEMENTED; }

static Result set_io_mode(void *self, int32_t mode) { return RESULT_NOT_IMPLEMENTED; }

static Result routing(void *self, void *input, void *output) { return RESULT_NOT_IMPLEMENTED; }

/* The audio bus is silent, but some hosts refuse a plug-in that has none. */
static int32_t bus_count(void *self, int32_t media, int32_t direction) {
    return media == MEDIA_EVENTS || (media == MEDIA_AUDIO && direction == BUS_OUTPUT);
}

static Result bus_info(void *self, int32_t media, int32_t direction, int32_t index, BusInfo *info) {
    if (index != 0 || !bus_count(self, media, direction)) return RESULT_INVALID;
    *info = (BusInfo){media, direction, media == MEDIA_EVENTS ? CHANNELS : 2, .flags = BUS_ACTIVE_BY_DEFAULT};
    text_to_host(media == MEDIA_AUDIO     ? "Silence"
                 : direction == BUS_INPUT ? "Written"
                                          : "Played",
                 info->name);
    return RESULT_OK;
}

static Result activate_bus(void *self, int32_t media, int32_t direction, int32_t index, uint8_t on) {
    return index == 0 && bus_count(self, media, direction) ? RESULT_OK : RESULT_INVALID;
}

/* A host that only scans never gets here, and so starts no daemon. One that pauses keeps its session. */
static Result set_active(void *self, uint8_t on) {
    Plugin *plugin = PLUGIN_OF(component, self);
    if (!on) return RESULT_OK;
    plugin->shared.activation++;
    session_start(&plugin->session, &plugin->shared, &plugin->store);
    return RESULT_OK;
}

static Result set_state(void *self, ByteStream **stream) {
    Plugin *plugin = PLUGIN_OF(component, self);
    int32_t old_frames = shared_timing(&plugin->shared, false).reported_frames;
    if (!stream || !store_load(&plugin->store, stream)) return RESULT_FALSE;
    if (shared_timing(&plugin->shared, false).reported_frames != old_frames) plugin_announce_latency(plugin);
    return RESULT_OK;
}

static Result get_state(void *self, ByteStream **stream) {
    return stream && store_save(&PLUGIN_OF(component, self)->store, stream) ? RESULT_OK : RESULT_FALSE;
}

static Result hear_track(void *self, Attributes **track) {
    Text128 name = {0};
    /* Hosts differ on whether the room is in bytes or in letters. */
    if (track && (*track)->text(track, "channel name", name, 127) == RESULT_OK)
        keep_name(PLUGIN_OF(track_listener, self), TRACK_NAME, name);
    return RESULT_OK;
}

const Component COMPONENT = {
    UNKNOWN_OF(component), initialize, terminate, controller_class, set_io_mode, bus_count, bus_info, routing,
    activate_bus,          set_active, set_state, get_state,
};

const TrackListener TRACK_LISTENER = {UNKNOWN_OF(track_listener), hear_track};
