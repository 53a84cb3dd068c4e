#include "bundle.h"

#include <stdlib.h>
#include <string.h>

#include "text.h"

enum { MOST_FILE_BYTES = 64 << 10 };

static char *read_text(const char *path) {
    FILE *file = system_open(path);
    if (!file) return NULL;
    char *text = malloc(MOST_FILE_BYTES + 1);
    if (text) text[fread(text, 1, MOST_FILE_BYTES, file)] = 0;
    fclose(file);
    return text;
}

bool bundle_resource(const char *name, char path[PATH_BYTES]) {
    if (!system_own_path(path)) return false; /* BUNDLE/Contents/SYSTEM/BINARY */
    size_t length = strlen(path);
    for (int levels = 2; levels && length;) levels -= strchr("/\\", path[--length]) != NULL;
    char slash = path[length];
    size_t room = PATH_BYTES - length;
    return (size_t)snprintf(path + length, room, "%cResources%c%s", slash, slash, name) < room;
}

char *bundle_read(const char *name) {
    char path[PATH_BYTES];
    return bundle_resource(name, path) ? read_text(path) : NULL;
}

bool bundle_installation(Installation *installation) {
    char *text = bundle_read("installation.txt"); /* after a line that names its version */
    bool whole = text_line(text, 1, installation->python, PATH_BYTES) &&
                 text_line(text, 2, installation->folder, PATH_BYTES);
    free(text);
    return whole;
}

bool bundle_address(const Installation *installation, Address *address) {
    char path[PATH_BYTES + 16], port[6];
    snprintf(path, sizeof path, "%s/address", installation->folder);
    char *text = read_text(path);
    bool whole = text_line(text, 0, port, sizeof port) &&
                 text_line(text, 1, address->token, sizeof address->token) &&
                 text_line(text, 2, address->countersign, sizeof address->countersign);
    free(text);
    address->port = whole ? atoi(port) : 0;
    return whole;
}
