/* A stand-in for a DAW, written against DPF's declarations of the interface and not the plug-in's own.
 *
 *     host BINARY HOST_NAME EVENTS_FILE
 *
 * It obeys one command a line (see `obey`), and writes what the plug-ins send to EVENTS_FILE. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "travesty.h"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))
#define CALL(object, function, ...) (*(object))->function((object), ##__VA_ARGS__)

enum { MOST_PLUGINS = 32, MOST_EVENTS = 20000, MOST_QUEUES = 64, MOST_POINTS = 512, MOST_FRAMES = 8192 };

typedef struct {
    const struct v3_event_list *table;
    uint32_t count, room;
    struct v3_event events[MOST_EVENTS];
} Events;

typedef struct {
    const struct v3_param_value_queue *table;
    v3_param_id id;
    int32_t count, offsets[MOST_POINTS];
    double values[MOST_POINTS];
} Points;

typedef struct {
    const struct v3_param_changes *table;
    int32_t count;
    Points queues[MOST_QUEUES];
} Changes;

typedef struct {
    const struct v3_bstream *table;
    FILE *file;
} File;

typedef struct {
    struct v3_funknown;
    v3_result (*hear)(void *self, void *attributes);
} TrackListener;

typedef struct {
    struct v3_component **component;
    struct v3_audio_processor **processor;
    struct v3_edit_controller **controller;
    struct v3_midi_mapping **mapping;
    TrackListener **listener;
    Events in;
    Changes changes;
    uint8_t sysex[1024];
} Plugin;

static Plugin *plugins[MOST_PLUGINS];
static struct v3_plugin_factory **factory;
static const char *host_name;
static int16_t track_name[128];
static FILE *log_file;
static double rate = 48000;
static long long frame;
static uint32_t room = MOST_EVENTS;
static int restarts;
static _Thread_local bool processing;

static long long now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static size_t from_hex(const char *hex, void *bytes) {
    size_t size = 0;
    while (sscanf(hex + 2 * size, "%2hhx", (uint8_t *)bytes + size) == 1) size++;
    return size;
}

/* What the plug-in is given */

static v3_result is_anything(void *self, const v3_tuid iid, void **found) { return *found = self, V3_OK; }
static uint32_t uncounted(void *self) { return 1; }
#define UNKNOWN .query_interface = is_anything, .ref = uncounted, .unref = uncounted

static uint32_t event_count(void *self) { return ((Events *)self)->count; }
static v3_result get_event(void *self, int32_t i, struct v3_event *event) {
    return *event = ((Events *)self)->events[i], V3_OK;
}
static v3_result add_event(void *self, struct v3_event *event) {
    Events *list = self;
    if (list->count == list->room) return V3_FALSE;
    return list->events[list->count++] = *event, V3_OK;
}
static const struct v3_event_list EVENTS = {UNKNOWN, event_count, get_event, add_event};

static v3_param_id points_id(void *self) { return ((Points *)self)->id; }
static int32_t point_count(void *self) { return ((Points *)self)->count; }
static v3_result get_point(void *self, int32_t i, int32_t *offset, double *value) {
    return *offset = ((Points *)self)->offsets[i], *value = ((Points *)self)->values[i], V3_OK;
}
static v3_result add_point(void *self, int32_t offset, double value, int32_t *i) {
    Points *points = self;
    CHECK(points->count < MOST_POINTS);
    *i = points->count++;
    return points->offsets[*i] = offset, points->values[*i] = value, V3_OK;
}
static const struct v3_param_value_queue POINTS = {UNKNOWN, points_id, point_count, get_point, add_point};

static int32_t queue_count(void *self) { return ((Changes *)self)->count; }
static struct v3_param_value_queue **get_queue(void *self, int32_t i) {
    return (void *)&((Changes *)self)->queues[i];
}
static struct v3_param_value_queue **add_queue(void *self, v3_param_id *id, int32_t *i) {
    Changes *changes = self;
    for (*i = 0; *i < changes->count; ++*i)
        if (changes->queues[*i].id == *id) return get_queue(self, *i);
    CHECK(changes->count < MOST_QUEUES);
    Points *points = &changes->queues[changes->count++];
    points->table = &POINTS, points->id = *id, points->count = 0;
    return (void *)points;
}
static const struct v3_param_changes CHANGES = {UNKNOWN, queue_count, get_queue, add_queue};

static v3_result read_file(void *self, void *bytes, int32_t size, int32_t *done) {
    return *done = (int32_t)fread(bytes, 1, size < 100 ? (size_t)size : 100, ((File *)self)->file), V3_OK;
}
static v3_result write_file(void *self, void *bytes, int32_t size, int32_t *done) {
    return *done = (int32_t)fwrite(bytes, 1, (size_t)size, ((File *)self)->file), V3_OK;
}
static const struct v3_bstream FILE_TABLE = {UNKNOWN, read_file, write_file};

static v3_result get_name(void *self, v3_str_128 name) {
    for (int i = 0; (name[i] = host_name[i]); i++) {}
    return V3_OK;
}
static v3_result get_track(void *self, const char *key, int16_t *text, uint32_t bytes) {
    return memcpy(text, track_name, bytes), strcmp(key, "channel name") ? V3_FALSE : V3_OK;
}
static v3_result restart(void *self, int32_t flags) {
    return restarts += flags == V3_RESTART_LATENCY_CHANGED, V3_OK;
}
static const struct v3_host_application *host = &(struct v3_host_application){UNKNOWN, get_name};
static const struct v3_attribute_list *track = &(struct v3_attribute_list){UNKNOWN, .get_string = get_track};
static const struct v3_component_handler *handler =
    &(struct v3_component_handler){UNKNOWN, .restart_component = restart};

/* Commands */

static void create(int number) {
    static const v3_tuid LISTENER_IID = V3_ID(0x0F194781, 0x8D984ADA, 0xBBA0C1EF, 0xC011D8D0);
    Plugin *plugin = plugins[number] = calloc(1, sizeof *plugin);
    struct v3_class_info info;
    plugin->in.table = &EVENTS, plugin->in.room = MOST_EVENTS, plugin->changes.table = &CHANGES;
    CHECK(CALL(factory, get_class_info, 0, &info) == V3_OK);
    CHECK(CALL(factory, create_instance, info.class_id, v3_component_iid, (void **)&plugin->component) ==
          V3_OK);
    CHECK(CALL(plugin->component, initialize, (void *)&host) == V3_OK);
    CHECK(!CALL(plugin->component, query_interface, v3_audio_processor_iid, (void **)&plugin->processor));
    CHECK(!CALL(plugin->component, query_interface, v3_edit_controller_iid, (void **)&plugin->controller));
    CHECK(!CALL(plugin->controller, query_interface, v3_midi_mapping_iid, (void **)&plugin->mapping));
    CHECK(!CALL(plugin->controller, query_interface, LISTENER_IID, (void **)&plugin->listener));
    CALL(plugin->controller, set_component_handler, (void *)&handler);
}

static void activate(Plugin *plugin) {
    CALL(plugin->processor, set_processing, false);
    CALL(plugin->component, set_active, false);
    struct v3_process_setup setup = {V3_REALTIME, V3_SAMPLE_32, MOST_FRAMES, rate};
    CHECK(CALL(plugin->processor, setup_processing, &setup) == V3_OK);
    CHECK(CALL(plugin->component, set_active, true) == V3_OK);
    CALL(plugin->processor, set_processing, true);
}

static void destroy(int number) {
    Plugin *plugin = plugins[number];
    CALL(plugin->component, set_active, false);
    CALL(plugin->component, terminate);
    CALL(plugin->listener, unref), CALL(plugin->mapping, unref), CALL(plugin->controller, unref);
    CALL(plugin->processor, unref);
    CHECK(CALL(plugin->component, unref) == 0);
    free(plugin);
    plugins[number] = NULL;
}

static void point(Plugin *plugin, int32_t offset, v3_param_id id, double value) {
    int32_t index;
    add_point(add_queue(&plugin->changes, &id, &index), offset, value, &index);
}

static void midi(Plugin *plugin, int32_t offset, const char *hex) {
    uint8_t m[sizeof plugin->sysex] = {0};
    size_t size = from_hex(hex, m);
    int16_t kind = m[0] >> 4, channel = m[0] & 15;
    struct v3_event event = {.sample_offset = offset};
    if (kind >= 0xB && kind <= 0xE) {
        v3_param_id id;
        int16_t number = kind == 0xB ? m[1] : kind == 0xC ? 130 : kind == 0xD ? 128 : 129;
        CHECK(CALL(plugin->mapping, get_midi_controller_assignment, 0, channel, number, &id) == V3_OK);
        point(plugin, offset, id,
              kind == 0xE ? (m[2] << 7 | m[1]) / 16383.f : m[kind == 0xB ? 2 : 1] / 127.f);
        return;
    }
    event.type = kind == 9     ? V3_EVENT_NOTE_ON
                 : kind == 8   ? V3_EVENT_NOTE_OFF
                 : kind == 0xA ? V3_EVENT_POLY_PRESSURE
                               : V3_EVENT_DATA;
    if (kind == 9) event.note_on = (struct v3_event_note_on){channel, m[1], .velocity = m[2] / 127.f};
    if (kind == 8) event.note_off = (struct v3_event_note_off){channel, m[1], m[2] / 127.f};
    if (kind == 0xA) event.poly_pressure = (struct v3_event_poly_pressure){channel, m[1], m[2] / 127.f};
    if (kind == 0xF) event.data = (struct v3_event_data){(uint32_t)size, 0, memcpy(plugin->sysex, m, size)};
    CHECK(add_event(&plugin->in, &event) == V3_OK);
}

/* Velocities are rounded down, as Ardour does. */
static void log_event(int number, const struct v3_event *e) {
    const struct v3_event_legacy_midi_cc_out *cc = &e->midi_cc_out;
    fprintf(log_file, "midi %d %lld ", number, frame + e->sample_offset);
    if (e->type == V3_EVENT_NOTE_ON)
        fprintf(log_file, "9%x%02x%02x", e->note_on.channel, e->note_on.pitch,
                (int)(e->note_on.velocity * 127));
    else if (e->type == V3_EVENT_NOTE_OFF)
        fprintf(log_file, "8%x%02x%02x", e->note_off.channel, e->note_off.pitch,
                (int)(e->note_off.velocity * 127));
    else if (e->type == V3_EVENT_POLY_PRESSURE)
        fprintf(log_file, "a%x%02x%02x", e->poly_pressure.channel, e->poly_pressure.pitch,
                (int)(e->poly_pressure.pressure * 127));
    else if (e->type == V3_EVENT_DATA)
        for (uint32_t i = 0; i < e->data.size; i++) fprintf(log_file, "%02x", e->data.bytes[i]);
    else if (cc->cc_number < 128) fprintf(log_file, "b%x%02x%02x", cc->channel, cc->cc_number, cc->value);
    else if (cc->cc_number == 129) fprintf(log_file, "e%x%02x%02x", cc->channel, cc->value, cc->value2);
    else fprintf(log_file, "%c%x%02x", cc->cc_number == 128 ? 'd' : 'c', cc->channel, cc->value);
    fputc('\n', log_file);
}

static void process(int number, int32_t frames, bool offline, struct v3_process_context *context) {
    static float samples[2][MOST_FRAMES];
    static Events out = {&EVENTS};
    static Changes turned = {&CHANGES};
    Plugin *plugin = plugins[number];
    struct v3_audio_bus_buffers bus = {2, .channel_buffers_32 = (float *[]){samples[0], samples[1]}};
    struct v3_process_data data = {
        offline ? V3_OFFLINE : V3_REALTIME,
        V3_SAMPLE_32,
        frames,
        0,
        1,
        NULL,
        &bus,
        (void *)&plugin->changes,
        (void *)&turned,
        (void *)&plugin->in,
        (void *)&out,
        context,
    };
    out.count = turned.count = 0, out.room = room, samples[1][0] = 1;
    long long start_ns = now_ns();
    processing = true;
    CHECK(CALL(plugin->processor, process, &data) == V3_OK);
    processing = false;
    fprintf(log_file, "took %d %lld\n", number, now_ns() - start_ns);
    CHECK(!frames || samples[1][0] == 0);
    plugin->in.count = plugin->changes.count = 0;
    for (uint32_t i = 0; i < out.count; i++) {
        CHECK(out.events[i].sample_offset >= (i ? out.events[i - 1].sample_offset : 0));
        CHECK(out.events[i].sample_offset < frames);
        log_event(number, &out.events[i]);
    }
    for (int32_t i = 0; i < turned.count; i++)
        fprintf(log_file, "turn %d %u %.9f\n", number, turned.queues[i].id, turned.queues[i].values[0]);
}

static void block(const char *line) {
    struct v3_process_context c = {.sample_rate = rate};
    int frames, offline;
    CHECK(sscanf(line, "%d %d %u %ld %lf %lf %lf %d %d %lf %lf", &frames, &offline, &c.state,
                 &c.project_time_in_samples, &c.project_time_quarters, &c.bar_position_quarters, &c.bpm,
                 &c.time_sig_numerator, &c.time_sig_denom, &c.cycle_start_quarters,
                 &c.cycle_end_quarters) == 11);
    for (int number = 0; number < MOST_PLUGINS; number++)
        if (plugins[number]) process(number, frames, offline, c.state ? &c : NULL);
    frame += frames;
}

static void print_text(const int16_t *text) {
    for (; *text; text++) printf("%02x%02x", *text & 255, *text >> 8 & 255);
}

static void transfer(Plugin *plugin, const char *path, bool saving) {
    File file = {&FILE_TABLE, fopen(path, saving ? "wb" : "rb")};
    CHECK(file.file);
    printf("%d", (saving ? (*plugin->component)->get_state
                         : (*plugin->component)->set_state)(plugin->component, (void *)&file));
    fclose(file.file);
}

/* Those that begin with ? answer with a line. Texts are UTF-16 in hex. */
static void obey(const char *line) {
    static long long mark_ns;
    static char word[4096];
    int n = 0, offset, used = 0;
    unsigned id;
    double value;
    v3_str_128 text = {0};
    struct v3_param_info info;
    if (sscanf(line, "block %n", &used), used) block(line + used);
    else if (sscanf(line, "midi %d %d %4000s", &n, &offset, word) == 3) midi(plugins[n], offset, word);
    else if (sscanf(line, "point %d %d %u %lf", &n, &offset, &id, &value) == 4)
        point(plugins[n], offset, id, value);
    else if (sscanf(line, "until %lf", &value) == 1) {
        long long due_ns = mark_ns + (long long)(value * 1e9);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
                        &(struct timespec){due_ns / 1000000000, due_ns % 1000000000}, NULL);
    } else if (!strcmp(line, "mark\n")) mark_ns = now_ns();
    else if (sscanf(line, "create %d", &n) == 1) create(n);
    else if (sscanf(line, "activate %d %lf", &n, &rate) == 2) activate(plugins[n]);
    else if (sscanf(line, "destroy %d", &n) == 1) destroy(n);
    else if (sscanf(line, "room %u", &room) == 1) return;
    else if (sscanf(line, "set %d %u %lf", &n, &id, &value) == 3)
        CALL(plugins[n]->controller, set_parameter_normalised, id, value);
    else if (sscanf(line, "track %d %500s", &n, word) == 2) {
        memset(track_name, 0, sizeof track_name), from_hex(word, track_name);
        CALL(plugins[n]->listener, hear, &track);
    } else if (sscanf(line, "?show %d %u", &n, &id) == 2) {
        value = CALL(plugins[n]->controller, get_parameter_normalised, id);
        CHECK(CALL(plugins[n]->controller, get_parameter_string_for_value, id, value, text) == V3_OK);
        print_text(text);
    } else if (sscanf(line, "?parse %d %u %500s", &n, &id, word) == 3) {
        from_hex(word, text);
        if (CALL(plugins[n]->controller, get_parameter_value_for_string, id, text, &value) == V3_OK)
            printf("%.17g", value);
    } else if (sscanf(line, "?titles %d", &n) == 1) {
        for (int32_t i = 0; i < CALL(plugins[n]->controller, get_parameter_count); i++) {
            CHECK(CALL(plugins[n]->controller, get_parameter_info, i, &info) == V3_OK);
            if (!(info.flags & V3_PARAM_IS_HIDDEN))
                printf("%u:", info.param_id), print_text(info.title), putchar(' ');
        }
    } else if (sscanf(line, "?save %d %4000[^\n]", &n, word) == 2) transfer(plugins[n], word, true);
    else if (sscanf(line, "?load %d %4000[^\n]", &n, word) == 2) transfer(plugins[n], word, false);
    else if (sscanf(line, "?latency %d", &n) == 1)
        printf("%u %d", CALL(plugins[n]->processor, get_latency_samples), restarts);
    else CHECK(!strcmp(line, "?\n"));
    if (line[0] == '?') fflush(log_file), putchar('\n'), fflush(stdout);
}

#ifdef __SANITIZE_ADDRESS__
int __sanitizer_install_malloc_and_free_hooks(void (*)(const void *, size_t), void (*)(const void *));
static void on_free(const void *memory) {
    bool was_processing = processing;
    processing = false;
    CHECK(!was_processing && "the audio thread used the heap");
}
static void on_malloc(const void *memory, size_t size) { on_free(memory); }
#endif

int main(int count, char **arguments) {
    static char line[8192];
    CHECK(count == 4);
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
#endif
    void *library = dlopen(arguments[1], RTLD_NOW);
    CHECK(library && ((bool (*)(void *))dlsym(library, "ModuleEntry"))(library));
    factory = ((void *(*)(void))dlsym(library, "GetPluginFactory"))();
    host_name = arguments[2];
    CHECK((log_file = fopen(arguments[3], "w")));
    while (fgets(line, sizeof line, stdin)) obey(line);
    for (int number = 0; number < MOST_PLUGINS; number++)
        if (plugins[number]) destroy(number);
    return fclose(log_file);
}
