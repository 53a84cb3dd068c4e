#include "ledger.h"

#include <string.h>

enum { BEND_LEVEL = ALL_SOUND_OFF, NEVER = -1 };
enum { MOST_STRIKES = 16 }; /* of one key, for instruments that want a release for each */

void ledger_clear(Ledger *ledger) {
    memset(ledger->keys, 0, sizeof ledger->keys);
    memset(ledger->levels, NEVER, sizeof ledger->levels);
}

static Key *key_of(Ledger *ledger, const uint8_t *message) {
    return is_strike(message) || is_release(message) ? &ledger->keys[channel_of(message)][message[1]] : NULL;
}

static Level *level_of(Ledger *ledger, const uint8_t *message, int16_t *value) {
    bool bends = kind_of(message) == BEND;
    if (!bends && (kind_of(message) != CONTROL || message[1] >= ALL_SOUND_OFF)) return NULL;
    *value = (int16_t)(bends ? message[2] << 7 | message[1] : message[2]);
    return &ledger->levels[channel_of(message)][bends ? BEND_LEVEL : message[1]];
}

static bool lifts_all_keys(const uint8_t *message) {
    return kind_of(message) == CONTROL && (message[1] == ALL_SOUND_OFF || message[1] >= ALL_NOTES_OFF);
}

static int32_t count_after(int32_t count, const uint8_t *message) {
    return is_strike(message) ? count + (count < MOST_STRIKES) : count - (count > 0);
}

static int32_t owed_at(const Key *key, int64_t frame) { return frame < key->owed_until ? key->owed : 0; }

static void owe(const Ledger *ledger, Key *key, int64_t frame, int strikes) {
    key->owed = owed_at(key, frame) + strikes;
    key->owed_until = frame + ledger->memory_frames;
}

bool ledger_written(Ledger *ledger, Record record, bool given_to_daemon) {
    const uint8_t *message = record.payload;
    int16_t value;
    Level *level = level_of(ledger, message, &value);
    if (level) level->written = value;
    if (lifts_all_keys(message))
        for (int number = 0; number < KEYS; number++) ledger->keys[channel_of(message)][number].held = 0;

    Key *key = key_of(ledger, message);
    if (key) key->held = count_after(key->held, message);
    if (key && is_strike(message) && (given_to_daemon || owed_at(key, record.number) < 0)) {
        key->velocity = message[2];
        owe(ledger, key, record.number, 1);
        return false;
    }
    return !given_to_daemon;
}

void ledger_played(Ledger *ledger, Record record, bool by_daemon) {
    const uint8_t *message = record.payload;
    int16_t value;
    Level *level = level_of(ledger, message, &value);
    if (level) level->played = value;
    Key *key = key_of(ledger, message);
    if (key) key->sounding = count_after(key->sounding, message);
    if (key && is_strike(message) && by_daemon) owe(ledger, key, record.number, -1);
}

static void put(Queue *queue, int64_t frame, int status, int first, int second) {
    uint8_t message[] = {(uint8_t)status, (uint8_t)first, (uint8_t)second};
    queue_put(queue, (Record){RECORD_MIDI, sizeof message, frame, message});
}

static void release_down_to(int32_t count, Key *key, int channel, int number, int64_t frame, Queue *queue) {
    for (; key->sounding > count; key->sounding--) put(queue, frame, NOTE_OFF | channel, number, 0);
}

static bool is_pedal(int number) { return number >= FIRST_PEDAL && number <= LAST_PEDAL; }

/* Where a level that only the daemon has moved belongs. */
static int16_t at_rest(int number) {
    return number == BEND_LEVEL ? BEND_CENTRE : number == EXPRESSION ? 127 : is_pedal(number) ? 0 : NEVER;
}

static void settle_levels(Level levels[], int channel, int64_t frame, Queue *queue) {
    for (int number = 0; number <= BEND_LEVEL; number++) {
        Level *level = &levels[number];
        int16_t value = level->written == NEVER && level->played != NEVER ? at_rest(number) : level->written;
        if (value == NEVER || value == level->played) continue;
        level->played = value;
        if (number == BEND_LEVEL) put(queue, frame, BEND | channel, value & 127, value >> 7);
        else put(queue, frame, CONTROL | channel, number, value);
    }
}

void ledger_settle(Ledger *ledger, int64_t frame, Queue *now, int64_t later_frame, Queue *later) {
    for (int channel = 0; channel < CHANNELS; channel++) {
        settle_levels(ledger->levels[channel], channel, frame, now);
        for (int number = 0; number < KEYS; number++) {
            Key *key = &ledger->keys[channel][number];
            int32_t owed = owed_at(key, frame);
            release_down_to(owed > 0 ? 0 : key->held - owed, key, channel, number, frame, now);
            if (owed <= 0) continue;
            put(now, frame, NOTE_ON | channel, number, key->velocity);
            key->owed = 0;
            key->sounding = 1;
            if (!key->held) put(later, later_frame, NOTE_OFF | channel, number, 0);
        }
    }
}

void ledger_release(Ledger *ledger, int64_t frame, Queue *now) {
    for (int channel = 0; channel < CHANNELS; channel++) {
        for (int number = 0; number < KEYS; number++) {
            Key *key = &ledger->keys[channel][number];
            release_down_to(0, key, channel, number, frame, now);
            *key = (Key){0};
        }
        for (int number = FIRST_PEDAL; number <= LAST_PEDAL; number++)
            if (ledger->levels[channel][number].written > 0) ledger->levels[channel][number].written = 0;
        settle_levels(ledger->levels[channel], channel, frame, now);
    }
}
