#include "store.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bundle.h"

enum { STATE_VERSION = 1, MOST_RECORDS = 1024 };

/* One lock for all instances: it is held only to copy. */
static atomic_flag busy = ATOMIC_FLAG_INIT;
static Store *stores;

static void lock(void) {
    while (atomic_flag_test_and_set(&busy)) system_sleep_ms(1);
}

static void unlock(void) { atomic_flag_clear(&busy); }

static Blob blob_of(const void *bytes, uint32_t size) {
    Blob blob = {size ? calloc((size_t)size + 1, 1) : NULL, size};
    if (!blob.bytes) return (Blob){0};
    if (bytes) memcpy(blob.bytes, bytes, size);
    return blob;
}

static void replace(Blob *old, Blob blob) {
    free(old->bytes);
    *old = blob;
}

static bool is_taken(const Store *store, int64_t identity) {
    for (const Store *other = stores; other; other = other->next)
        if (other != store && other->identity == identity) return true;
    return false;
}

/* Two instances with one identity are a track and its duplicate. The newcomer gets another. */
static void identify(Store *store, int64_t identity) {
    while (!identity || is_taken(store, identity)) {
        uint64_t mixed = (uint64_t)system_now_us() ^ (uint64_t)time(NULL) << 20 ^ system_process_id();
        identity = (int64_t)((mixed + (uint64_t)identity) * UINT64_C(0x9E3779B97F4A7C15) >> 40);
    }
    store->identity = identity;
}

void store_open(Store *store, Shared *shared) {
    char *names = bundle_read("presets.txt");
    *store = (Store){.shared = shared, .blobs[PRESET_NAMES] = {names, names ? (uint32_t)strlen(names) : 0}};
    lock();
    identify(store, 0);
    store->next = stores;
    stores = store;
    unlock();
}

void store_close(Store *store) {
    lock();
    Store **place = &stores;
    while (*place != store) place = &(*place)->next;
    *place = store->next;
    unlock();
    for (int name = 0; name < BLOBS; name++) free(store->blobs[name].bytes);
}

int64_t store_identity(Store *store) {
    lock();
    int64_t identity = store->identity;
    unlock();
    return identity;
}

Blob store_copy(Store *store, BlobName name) {
    lock();
    Blob copy = blob_of(store->blobs[name].bytes, store->blobs[name].size);
    unlock();
    return copy;
}

void store_text(Store *store, BlobName name, const char *text) {
    lock();
    replace(&store->blobs[name], blob_of(text, (uint32_t)strlen(text)));
    unlock();
}

void store_update(Store *store, Record record, unsigned edition) {
    double values[2];
    lock();
    if (edition != store->shared->line.wanted_edition) {
        /* It speaks of a state that is gone. */
    } else if (record.kind == RECORD_PRESETS || record.kind == RECORD_DOCUMENT) {
        BlobName name = record.kind == RECORD_PRESETS ? PRESET_NAMES : DOCUMENT;
        replace(&store->blobs[name], blob_of(record.payload, record.size));
    } else if (record.kind == RECORD_TURN && record.size == sizeof values) {
        memcpy(values, record.payload, sizeof values);
        if (record.number >= 0 && record.number < DAEMON_KNOBS)
            shared_turn(store->shared, (int)record.number, values[0], values[1]);
    }
    unlock();
}

static bool write_bytes(ByteStream **stream, const void *bytes, uint32_t size) {
    int32_t done = (int32_t)size;
    return !size || ((*stream)->write(stream, bytes, done, &done) == RESULT_OK && done == (int32_t)size);
}

static bool write_record(ByteStream **stream, Record record) {
    Head head = {record.kind, record.size, record.number};
    return write_bytes(stream, &head, sizeof head) && write_bytes(stream, record.payload, record.size);
}

static bool write_blob(Store *store, ByteStream **stream, uint32_t kind, BlobName name) {
    Blob blob = store_copy(store, name);
    bool written = write_record(stream, (Record){kind, blob.size, 0, blob.bytes});
    free(blob.bytes);
    return written;
}

bool store_save(Store *store, ByteStream **stream) {
    bool whole = write_record(stream, (Record){.kind = RECORD_STATE, .number = STATE_VERSION}) &&
                 write_record(stream, (Record){.kind = RECORD_IDENTITY, .number = store_identity(store)}) &&
                 write_blob(store, stream, RECORD_DOCUMENT, DOCUMENT) &&
                 write_blob(store, stream, RECORD_PRESETS, PRESET_NAMES);
    for (int knob = 0; whole && knob < KNOBS; knob++) {
        Value value = {KNOB_TABLE[knob].id, store->shared->shown[knob]};
        if (knob != KNOB_PAGE && knob != KNOB_STATUS)
            whole = write_record(stream, (Record){RECORD_VALUE, sizeof value, 0, &value});
    }
    return whole && write_record(stream, (Record){.kind = RECORD_END});
}

static bool read_bytes(ByteStream **stream, void *bytes, uint32_t size) {
    for (int32_t done; size; size -= (uint32_t)done, bytes = (char *)bytes + done) {
        done = 0;
        (*stream)->read(stream, bytes, (int32_t)size, &done);
        if (done <= 0 || (uint32_t)done > size) return false;
    }
    return true;
}

typedef struct {
    int64_t identity;
    Blob names, document;
    double values[KNOBS];
} Saved;

/* Records of kinds that a later version may add are passed over. */
static bool read_saved(ByteStream **stream, Saved *saved) {
    Head head;
    if (!read_bytes(stream, &head, sizeof head)) return false;
    if (head.kind != RECORD_STATE || head.size || head.number != STATE_VERSION) return false;
    for (int count = 0; count < MOST_RECORDS && read_bytes(stream, &head, sizeof head); count++) {
        if (head.kind == RECORD_END) return true;
        Blob blob = blob_of(NULL, head.size <= MOST_PAYLOAD_BYTES ? head.size : 0);
        bool whole = blob.size == head.size && read_bytes(stream, blob.bytes, blob.size);
        Value value = {-1, 0};
        if (whole && head.kind == RECORD_VALUE && blob.size == sizeof value)
            memcpy(&value, blob.bytes, blob.size);
        if (knob_with_id(value.knob) >= 0) saved->values[knob_with_id(value.knob)] = value.value;
        if (head.kind == RECORD_IDENTITY) saved->identity = head.number;
        if (head.kind == RECORD_PRESETS) replace(&saved->names, blob);
        else if (head.kind == RECORD_DOCUMENT) replace(&saved->document, blob);
        else free(blob.bytes);
        if (!whole) break;
    }
    return false;
}

bool store_load(Store *store, ByteStream **stream) {
    Saved saved = {0};
    for (int knob = 0; knob < KNOBS; knob++) saved.values[knob] = KNOB_TABLE[knob].rest;
    if (!read_saved(stream, &saved)) {
        free(saved.names.bytes);
        free(saved.document.bytes);
        return false;
    }
    lock();
    identify(store, saved.identity);
    replace(&store->blobs[PRESET_NAMES], saved.names);
    replace(&store->blobs[DOCUMENT], saved.document);
    for (int knob = 0; knob < KNOBS; knob++) shared_set(store->shared, knob, saved.values[knob], true);
    shared_renew(store->shared);
    unlock();
    return true;
}
