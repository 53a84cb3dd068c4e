/* The plug-in's declarations against DPF's. Most of it is checked by compiling. */
#include <stddef.h>

#include "travesty.h"
#include "vst3.h"

#define SAME(ours, theirs) _Static_assert((long)(ours) == (long)(theirs), #ours)
#define SIZE(ours, theirs) SAME(sizeof(ours), sizeof(struct theirs))
#define AT(ours, theirs, field, their_field)                                                                 \
    SAME(offsetof(ours, field), offsetof(struct theirs, their_field));                                       \
    SAME(sizeof(((ours *)0)->field), sizeof(((struct theirs *)0)->their_field))
#define DIFFERS(ours, theirs) (memcmp((Uid)ours, theirs, sizeof(Uid)) != 0)

#include "pairs.h"

int main(void) {
    return DIFFERS(UID_UNKNOWN, v3_funknown_iid) + DIFFERS(UID_PLUGIN_BASE, v3_plugin_base_iid) +
           DIFFERS(UID_FACTORY, v3_plugin_factory_iid) + DIFFERS(UID_FACTORY_2, v3_plugin_factory_2_iid) +
           DIFFERS(UID_COMPONENT, v3_component_iid) + DIFFERS(UID_PROCESSOR, v3_audio_processor_iid) +
           DIFFERS(UID_CONTEXT_NEEDS, v3_process_context_requirements_iid) +
           DIFFERS(UID_CONTROLLER, v3_edit_controller_iid) + DIFFERS(UID_MIDI_MAPPING, v3_midi_mapping_iid) +
           DIFFERS(UID_HOST, v3_host_application_iid);
}
