/* The audio thread's way in, and what the host asks about it. */
#include <string.h>

#include "plugin.h"

DEFINE_UNKNOWN(processor)
DEFINE_UNKNOWN(context_needs)

static Result set_speakers(void *self, uint64_t *inputs, int32_t ins, uint64_t *outputs, int32_t outs) {
    return ins == 0 && outs == 1 && outputs[0] == SPEAKERS_STEREO ? RESULT_OK : RESULT_FALSE;
}

static Result speakers(void *self, int32_t direction, int32_t index, uint64_t *arrangement) {
    if (direction != BUS_OUTPUT || index != 0) return RESULT_INVALID;
    *arrangement = SPEAKERS_STEREO;
    return RESULT_OK;
}

static Result takes_sample_size(void *self, int32_t size) {
    return size == SAMPLES_32 || size == SAMPLES_64 ? RESULT_OK : RESULT_FALSE;
}

static uint32_t latency(void *self) {
    return (uint32_t)shared_timing(&PLUGIN_OF(processor, self)->shared, false).reported_frames;
}

static Result set_up(void *self, ProcessSetup *setup) {
    if (!(setup->rate >= LOWEST_RATE && setup->rate <= HIGHEST_RATE)) return RESULT_FALSE;
    PLUGIN_OF(processor, self)->shared.rate = setup->rate;
    return RESULT_OK;
}

static Result set_processing(void *self, uint8_t on) { return RESULT_OK; }

/* Endless, or a host would take our silence as leave to stop calling, with notes still to come. */
static uint32_t tail(void *self) { return UINT32_MAX; }

static void write_silence(const ProcessData *data) {
    size_t bytes = (size_t)data->frames * (data->sample_size == SAMPLES_64 ? sizeof(double) : sizeof(float));
    for (int32_t i = 0; data->outputs && i < data->output_count; i++) {
        AudioBus *bus = &data->outputs[i];
        for (int32_t channel = 0; bus->samples && channel < bus->channels; channel++)
            if (bus->samples[channel]) memset(bus->samples[channel], 0, bytes);
        bus->silent_channels = SPEAKERS_STEREO;
    }
}

static Transport transport_of(const ProcessContext *context) {
    return (Transport){context->beat, context->bar_beat,    context->loop_start_beat, context->loop_end_beat,
                       context->bpm,  context->metre_count, context->metre_unit,      context->flags};
}

static Result process(void *self, ProcessData *data) {
    static const ProcessContext NOWHERE = {0};
    Plugin *plugin = PLUGIN_OF(processor, self);
    Stream *stream = &plugin->stream;
    const ProcessContext *context = data->context ? data->context : &NOWHERE;
    if (data->frames < 0) return RESULT_INVALID;
    /* A call without frames only delivers parameters, and its mode means nothing. */
    stream_begin(stream, data->frames,
                 data->frames ? data->mode == MODE_OFFLINE : stream->delay.timing.offline);
    if (data->frames) stream_transport(stream, transport_of(context), context->song_frame);
    events_read(&plugin->events, data, stream);
    stream_end(stream);
    events_write(&plugin->events, data, stream);
    write_silence(data);
    return RESULT_OK;
}

static uint32_t needs(void *self) {
    return NEEDS_BEATS | NEEDS_BAR | NEEDS_LOOP | NEEDS_TEMPO | NEEDS_METRE | NEEDS_TRANSPORT;
}

const Processor PROCESSOR = {
    UNKNOWN_OF(processor), set_speakers, speakers, takes_sample_size, latency, set_up,
    set_processing,        process,      tail,
};

const ContextNeeds CONTEXT_NEEDS = {UNKNOWN_OF(context_needs), needs};
