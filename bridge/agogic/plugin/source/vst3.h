/* As much of the VST 3 binary interface as this plug-in uses, for 64-bit systems.
 *
 * An object is a pointer to a pointer to a table of functions, and each function takes that object first.
 * VST is a registered trademark of Steinberg Media Technologies GmbH. */
#pragma once

#include <stdint.h>

_Static_assert(sizeof(void *) == 8, "32-bit systems pack these structures differently");

typedef int32_t Result;
typedef uint8_t Uid[16];
typedef uint16_t Text128[128]; /* UTF-16 */

#define BYTE_OF(word, n) (uint8_t)((uint32_t)(word) >> 8 * (n))
#define BIG_ENDIAN_OF(word) BYTE_OF(word, 3), BYTE_OF(word, 2), BYTE_OF(word, 1), BYTE_OF(word, 0)

#ifdef _WIN32 /* where identifiers and results are those of COM */
#define UID(a, b, c, d)                                                                                      \
    {BYTE_OF(a, 0), BYTE_OF(a, 1), BYTE_OF(a, 2), BYTE_OF(a, 3),    BYTE_OF(b, 2),                           \
     BYTE_OF(b, 3), BYTE_OF(b, 0), BYTE_OF(b, 1), BIG_ENDIAN_OF(c), BIG_ENDIAN_OF(d)}
#define RESULT_NO_INTERFACE ((Result)0x80004002)
#define RESULT_INVALID ((Result)0x80070057)
#define RESULT_NOT_IMPLEMENTED ((Result)0x80004001)
#else
#define UID(a, b, c, d) {BIG_ENDIAN_OF(a), BIG_ENDIAN_OF(b), BIG_ENDIAN_OF(c), BIG_ENDIAN_OF(d)}
#define RESULT_NO_INTERFACE (-1)
#define RESULT_INVALID 2
#define RESULT_NOT_IMPLEMENTED 3
#endif
#define RESULT_OK 0
#define RESULT_FALSE 1

#define UID_UNKNOWN UID(0x00000000, 0x00000000, 0xC0000000, 0x00000046)
#define UID_PLUGIN_BASE UID(0x22888DDB, 0x156E45AE, 0x8358B348, 0x08190625)
#define UID_FACTORY UID(0x7A4D811C, 0x52114A1F, 0xAED9D2EE, 0x0B43BF9F)
#define UID_FACTORY_2 UID(0x0007B650, 0xF24B4C0B, 0xA464EDB9, 0xF00B2ABB)
#define UID_COMPONENT UID(0xE831FF31, 0xF2D54301, 0x928EBBEE, 0x25697802)
#define UID_PROCESSOR UID(0x42043F99, 0xB7DA453C, 0xA569E79D, 0x9AAEC33D)
#define UID_CONTEXT_NEEDS UID(0x2A654303, 0xEF764E3D, 0x95B5FE83, 0x730EF6D0)
#define UID_CONTROLLER UID(0xDCD7BBE3, 0x7742448D, 0xA874AACC, 0x979C759E)
#define UID_MIDI_MAPPING UID(0xDF0FF9F7, 0x49B74669, 0xB63AB732, 0x7ADBF5E5)
#define UID_TRACK_LISTENER UID(0x0F194781, 0x8D984ADA, 0xBBA0C1EF, 0xC011D8D0)
#define UID_HOST UID(0x58E595CC, 0xDB2D4969, 0x8B6AAF8C, 0x36A664E5)

enum { MEDIA_AUDIO, MEDIA_EVENTS };
enum { BUS_INPUT, BUS_OUTPUT };
enum { BUS_ACTIVE_BY_DEFAULT = 1, SPEAKERS_STEREO = 3, FACTORY_UNICODE = 1 << 4 };
enum { SAMPLES_32, SAMPLES_64 };
enum { MODE_OFFLINE = 2 };
enum { RESTART_LATENCY = 1 << 3 };
enum { NEEDS_BEATS = 1 << 2, NEEDS_BAR = 1 << 3, NEEDS_LOOP = 1 << 4 };
enum { NEEDS_TEMPO = 1 << 6, NEEDS_METRE = 1 << 7, NEEDS_TRANSPORT = 1 << 10 };
enum { PARAMETER_HIDDEN = 1 << 4 };
enum { EVENT_NOTE_ON, EVENT_NOTE_OFF, EVENT_SYSEX, EVENT_KEY_PRESSURE, EVENT_CONTROLLER = 65535 };
enum { CONTROLLER_PRESSURE = 128, CONTROLLER_BEND, CONTROLLER_PROGRAM, CONTROLLER_COUNT }; /* after the CCs */

/* Plain data */

typedef struct {
    char vendor[64], url[256], email[128];
    int32_t flags;
} FactoryInfo;

typedef struct {
    Uid uid;
    int32_t cardinality;
    char category[32], name[64];
} ClassInfo;

typedef struct {
    ClassInfo basic;
    uint32_t flags;
    char subcategories[128], vendor[64], version[64], interface_version[64];
} ClassInfo2;

typedef struct {
    int32_t media, direction, channels;
    Text128 name;
    int32_t type;
    uint32_t flags;
} BusInfo;

typedef struct {
    uint32_t id;
    Text128 title, short_title, unit;
    int32_t steps;
    double default_value;
    int32_t group, flags;
} ParameterInfo;

typedef struct {
    int32_t bus, offset;
    double beat;
    uint16_t flags, type;
    union {
        struct {
            int16_t channel, key;
            float tuning, velocity;
            int32_t length, id;
        } on;
        struct {
            int16_t channel, key;
            float velocity;
            int32_t id;
            float tuning;
        } off;
        struct {
            int16_t channel, key;
            float amount;
            int32_t id;
        } pressure;
        struct {
            uint32_t size, type;
            const uint8_t *bytes;
        } sysex;
        struct {
            uint8_t number;
            int8_t channel, value, high_value;
        } controller;
    };
} Event;

typedef struct {
    int32_t mode, sample_size, most_frames;
    double rate;
} ProcessSetup;

typedef struct {
    uint32_t flags;
    double rate;
    int64_t song_frame, system_ns, running_frame;
    double beat, bar_beat, loop_start_beat, loop_end_beat, bpm;
    int32_t metre_count, metre_unit;
    int32_t unused[5];
} ProcessContext;

typedef struct {
    int32_t channels;
    uint64_t silent_channels;
    void **samples;
} AudioBus;

/* What the host implements */

typedef struct {
    Result (*query)(void *self, const Uid uid, void **found);
    uint32_t (*retain)(void *self);
    uint32_t (*release)(void *self);
} Unknown;

typedef struct {
    Unknown unknown;
    Result (*name)(void *self, Text128 name);
} Host;

typedef struct {
    Unknown unknown;
    Result (*read)(void *self, void *bytes, int32_t size, int32_t *done);
    Result (*write)(void *self, const void *bytes, int32_t size, int32_t *done);
} ByteStream;

typedef struct {
    Unknown unknown;
    void (*unused[3])(void);
    Result (*restart)(void *self, int32_t flags);
} Handler;

typedef struct {
    Unknown unknown;
    void (*unused[5])(void);
    Result (*text)(void *self, const char *key, uint16_t *text, uint32_t bytes);
} Attributes;

typedef struct {
    Unknown unknown;
    int32_t (*count)(void *self);
    Result (*get)(void *self, int32_t index, Event *event);
    Result (*add)(void *self, Event *event);
} EventList;

typedef struct {
    Unknown unknown;
    uint32_t (*id)(void *self);
    int32_t (*count)(void *self);
    Result (*get)(void *self, int32_t index, int32_t *offset, double *value);
    Result (*add)(void *self, int32_t offset, double value, int32_t *index);
} Points;

typedef struct {
    Unknown unknown;
    int32_t (*count)(void *self);
    Points **(*get)(void *self, int32_t index);
    Points **(*add)(void *self, const uint32_t *id, int32_t *index);
} Changes;

typedef struct {
    int32_t mode, sample_size, frames, input_count, output_count;
    AudioBus *inputs, *outputs;
    Changes **changes_in, **changes_out;
    EventList **events_in, **events_out;
    ProcessContext *context;
} ProcessData;

/* What the plug-in implements */

typedef struct {
    Unknown unknown;
    Result (*info)(void *self, FactoryInfo *info);
    int32_t (*class_count)(void *self);
    Result (*class_info)(void *self, int32_t index, ClassInfo *info);
    Result (*create)(void *self, const Uid class_uid, const Uid uid, void **made);
    Result (*class_info_2)(void *self, int32_t index, ClassInfo2 *info);
} Factory;

typedef struct {
    Unknown unknown;
    Result (*initialize)(void *self, Unknown **host);
    Result (*terminate)(void *self);
    Result (*controller_class)(void *self, Uid uid);
    Result (*set_io_mode)(void *self, int32_t mode);
    int32_t (*bus_count)(void *self, int32_t media, int32_t direction);
    Result (*bus_info)(void *self, int32_t media, int32_t direction, int32_t index, BusInfo *info);
    Result (*routing)(void *self, void *input, void *output);
    Result (*activate_bus)(void *self, int32_t media, int32_t direction, int32_t index, uint8_t on);
    Result (*set_active)(void *self, uint8_t on);
    Result (*set_state)(void *self, ByteStream **stream);
    Result (*get_state)(void *self, ByteStream **stream);
} Component;

typedef struct {
    Unknown unknown;
    Result (*set_speakers)(void *self, uint64_t *inputs, int32_t ins, uint64_t *outputs, int32_t outs);
    Result (*speakers)(void *self, int32_t direction, int32_t index, uint64_t *speakers);
    Result (*takes_sample_size)(void *self, int32_t size);
    uint32_t (*latency)(void *self);
    Result (*set_up)(void *self, ProcessSetup *setup);
    Result (*set_processing)(void *self, uint8_t on);
    Result (*process)(void *self, ProcessData *data);
    uint32_t (*tail)(void *self);
} Processor;

typedef struct {
    Unknown unknown;
    uint32_t (*needs)(void *self);
} ContextNeeds;

typedef struct {
    Unknown unknown;
    Result (*initialize)(void *self, Unknown **host);
    Result (*terminate)(void *self);
    Result (*set_component_state)(void *self, ByteStream **stream);
    Result (*set_state)(void *self, ByteStream **stream);
    Result (*get_state)(void *self, ByteStream **stream);
    int32_t (*count)(void *self);
    Result (*info)(void *self, int32_t index, ParameterInfo *info);
    Result (*format)(void *self, uint32_t id, double value, Text128 text);
    Result (*parse)(void *self, uint32_t id, const uint16_t *text, double *value);
    double (*to_plain)(void *self, uint32_t id, double value);
    double (*from_plain)(void *self, uint32_t id, double plain);
    double (*get)(void *self, uint32_t id);
    Result (*set)(void *self, uint32_t id, double value);
    Result (*set_handler)(void *self, Handler **handler);
    void *(*create_view)(void *self, const char *name);
} Controller;

typedef struct {
    Unknown unknown;
    Result (*parameter_for)(void *self, int32_t bus, int16_t channel, int16_t controller, uint32_t *id);
} MidiMapping;

typedef struct {
    Unknown unknown;
    Result (*hear)(void *self, Attributes **track);
} TrackListener;
