/* The files that `agogic plugin install` leaves beside the binary, and the daemon's own. */
#pragma once

#include "system.h"

typedef struct {
    char python[PATH_BYTES];
    char folder[PATH_BYTES]; /* the daemon's */
} Installation;

typedef struct {
    int port;
    char token[128], countersign[128];
} Address;

/* False if the path does not fit. */
bool bundle_resource(const char *name, char path[PATH_BYTES]);
/* Text for the caller to free, or NULL. */
char *bundle_read(const char *name);
bool bundle_installation(Installation *installation);
/* Where the last daemon said that it listens. */
bool bundle_address(const Installation *installation, Address *address);
