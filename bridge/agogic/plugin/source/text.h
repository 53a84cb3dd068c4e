/* Text is UTF-8 here, and UTF-16 in the host. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "vst3.h"

enum { TEXT_BYTES = 4 * 128 };

void text_to_host(const char *text, Text128 wide);
void text_from_host(const uint16_t *wide, char text[TEXT_BYTES]);
/* Copy one line, counted from 0. False if there are fewer, or it does not fit. */
bool text_line(const char *lines, int number, char *line, size_t room);
/* Read a number with a decimal point or comma, whatever the host's locale. What follows it is ignored. */
bool text_number(const char *text, double *number);
