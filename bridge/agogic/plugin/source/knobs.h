/* The parameters that the host shows. Their table is written by knobs.py when the plug-in is built. */
#pragma once

#include "vst3.h"

typedef struct {
    const char *title, *unit;
    const char *labels; /* of its steps, a line each; NULL for a number */
    double low, high;
    double rest; /* its default, from 0 to 1 */
    int32_t steps, flags;
    uint32_t id;
} Knob;

#include "table.h"

#define KNOB_SLACK 1e-6 /* hosts keep values as floats */

/* Each MIDI controller of each channel reaches a plug-in as a hidden parameter of its own. */
enum { FIRST_CONTROLLER_ID = 1000, CONTROLLER_IDS = 16 * CONTROLLER_COUNT };

static inline double knob_limited(double value) { return value > 0 ? (value < 1 ? value : 1) : 0; }

/* -1 if there is none. */
static inline int knob_with_id(int64_t id) {
    for (int knob = 0; knob < KNOBS; knob++)
        if (KNOB_TABLE[knob].id == id) return knob;
    return -1;
}

static inline double knob_to_plain(int knob, double value) {
    const Knob *row = &KNOB_TABLE[knob];
    if (row->steps) return row->low + (int)(knob_limited(value) * row->steps + 0.5);
    return row->low + knob_limited(value) * (row->high - row->low);
}

static inline double knob_from_plain(int knob, double plain) {
    return knob_limited((plain - KNOB_TABLE[knob].low) / (KNOB_TABLE[knob].high - KNOB_TABLE[knob].low));
}
