/* Neither JUCE host passes on a plug-in's MIDI. Built together with this file, the plug-in reads its output
 * back from the host's own list, and clicks for each note. Its factory is renamed with -D. */
#include "plugin.h"

void *GetPluginFactory(void);
#undef GetPluginFactory

static Processor clicking;
static Factory wrapped;

static Result process(void *self, ProcessData *data) {
    Result result = PROCESSOR.process(self, data);
    EventList **list = data->events_out;
    Event event;
    for (int32_t i = 0; list && i < (*list)->count(list); i++)
        if ((*list)->get(list, i, &event) == RESULT_OK && event.type == EVENT_NOTE_ON)
            ((float *)data->outputs->samples[0])[event.offset] =
                (float)(event.on.key * 128 + (int)(event.on.velocity * 127)) / 16384;
    return result;
}

static Result create(void *self, const Uid class_uid, const Uid uid, void **made) {
    Result result = (*(const Factory **)plain_factory())->create(self, class_uid, uid, made);
    void *processor;
    if (result == RESULT_OK && (**(Unknown ***)made)->query(*made, (Uid)UID_PROCESSOR, &processor) == RESULT_OK) {
        *(const Processor **)processor = &clicking;
        clicking.unknown.release(processor);
    }
    return result;
}

#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
void *GetPluginFactory(void) {
    static const Factory *factory = &wrapped;
    clicking = PROCESSOR;
    clicking.process = process;
    wrapped = **(const Factory **)plain_factory();
    wrapped.create = create;
    return &factory;
}
