/* What is saved with the project, and the names that the host has given. Any thread but the audio thread. */
#pragma once

#include "shared.h"

typedef struct {
    char *bytes; /* followed by a 0; NULL if there are none */
    uint32_t size;
} Blob;

typedef enum { HOST_NAME, TRACK_NAME, PRESET_NAMES, DOCUMENT, BLOBS } BlobName;

typedef struct Store {
    Shared *shared;
    Blob blobs[BLOBS];
    int64_t identity;
    struct Store *next; /* in this process */
} Store;

void store_open(Store *store, Shared *shared);
void store_close(Store *store);
int64_t store_identity(Store *store);
/* For the caller to free. */
Blob store_copy(Store *store, BlobName name);
void store_text(Store *store, BlobName name, const char *text);
/* Take a record from the daemon, unless the host has set another state since `edition`. */
void store_update(Store *store, Record record, unsigned edition);

bool store_save(Store *store, ByteStream **stream);
/* If it is false, nothing has changed. */
bool store_load(Store *store, ByteStream **stream);
