#include "text.h"

#include <string.h>

void text_to_host(const char *text, Text128 wide) {
    const uint8_t *byte = (const uint8_t *)text;
    int length = 0;
    while (*byte && length < 126) {
        int following = (*byte >= 0xC0) + (*byte >= 0xE0) + (*byte >= 0xF0);
        uint32_t letter = *byte++ & (following ? 0x3Fu >> following : 0x7Fu);
        for (; following && (*byte & 0xC0) == 0x80; following--) letter = letter << 6 | (*byte++ & 0x3F);
        if (letter > 0xFFFF) wide[length++] = (uint16_t)(0xD800 | (letter - 0x10000) >> 10);
        wide[length++] = (uint16_t)(letter > 0xFFFF ? 0xDC00 | (letter & 0x3FF) : letter);
    }
    wide[length] = 0;
}

void text_from_host(const uint16_t *wide, char text[TEXT_BYTES]) {
    for (int i = 0; i < 127 && wide[i]; i++) {
        uint32_t letter = wide[i];
        if (letter >> 10 == 0xD800 >> 10 && wide[i + 1] >> 10 == 0xDC00 >> 10)
            letter = 0x10000 + ((letter & 0x3FF) << 10 | (wide[++i] & 0x3FF));
        int following = (letter > 0x7F) + (letter > 0x7FF) + (letter > 0xFFFF);
        *text++ = (char)(following ? (0xFF80u >> following | letter >> 6 * following) & 0xFF : letter);
        while (following--) *text++ = (char)(0x80 | (letter >> 6 * following & 0x3F));
    }
    *text = 0;
}

bool text_line(const char *lines, int number, char *line, size_t room) {
    for (; lines && number > 0; number--) {
        lines = strchr(lines, '\n');
        if (lines) lines++;
    }
    size_t length = lines ? strcspn(lines, "\r\n") : 0;
    if (!length || length >= room) return false;
    memcpy(line, lines, length);
    line[length] = 0;
    return true;
}

bool text_number(const char *text, double *number) {
    text += strspn(text, " +");
    double sign = *text == '-' ? -1 : 1, digits = 0, divisor = 1;
    bool found = false, in_fraction = false;
    for (text += sign < 0;; text++) {
        if (*text >= '0' && *text <= '9') {
            digits = digits * 10 + (*text - '0');
            divisor *= in_fraction ? 10 : 1;
            found = true;
        } else if ((*text == '.' || *text == ',') && !in_fraction) {
            in_fraction = true;
        } else {
            break;
        }
    }
    *number = sign * digits / divisor;
    return found;
}
