/* What the library exports, and how it describes its one class. */
#include <string.h>

#include "plugin.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

/* Projects find the plug-in by its UID, so that may never change. */
static const ClassInfo2 CLASS = {
    .basic = {UID(0xA6061C3B, 0x7E524D19, 0x9C0F58D4, 0x21B7E6A3), INT32_MAX, "Audio Module Class", "Agogic"},
    .subcategories = "Instrument|Tools",
    .vendor = "Agogic",
    .version = AGOGIC_VERSION,
    .interface_version = "VST 3.7.0",
};

static Result query(void *self, const Uid uid, void **found) {
    static const Uid KNOWN[] = {UID_UNKNOWN, UID_FACTORY, UID_FACTORY_2};
    *found = NULL;
    for (size_t i = 0; i < sizeof KNOWN / sizeof *KNOWN; i++)
        if (!memcmp(uid, KNOWN[i], sizeof(Uid))) *found = self;
    return *found ? RESULT_OK : RESULT_NO_INTERFACE;
}

static uint32_t uncounted(void *self) { return 1; }

static Result info(void *self, FactoryInfo *info) {
    *info = (FactoryInfo){.vendor = "Agogic", .flags = FACTORY_UNICODE};
    return RESULT_OK;
}

static int32_t class_count(void *self) { return 1; }

static Result class_info(void *self, int32_t index, ClassInfo *info) {
    if (index != 0) return RESULT_INVALID;
    *info = CLASS.basic;
    return RESULT_OK;
}

static Result class_info_2(void *self, int32_t index, ClassInfo2 *info) {
    if (index != 0) return RESULT_INVALID;
    *info = CLASS;
    return RESULT_OK;
}

static Result create(void *self, const Uid class_uid, const Uid uid, void **made) {
    *made = NULL;
    return memcmp(class_uid, CLASS.basic.uid, sizeof(Uid)) ? RESULT_NO_INTERFACE : plugin_create(uid, made);
}

EXPORTED void *GetPluginFactory(void) {
    static const Factory TABLE = {
        {query, uncounted, uncounted}, info, class_count, class_info, create, class_info_2};
    static const Factory *factory = &TABLE;
    return &factory;
}

#if defined(_WIN32)
EXPORTED bool InitDll(void) { return true; }
EXPORTED bool ExitDll(void) { return true; }
#elif defined(__APPLE__)
EXPORTED bool bundleEntry(void *bundle) { return true; }
EXPORTED bool bundleExit(void) { return true; }
#else
EXPORTED bool ModuleEntry(void *library) { return true; }
EXPORTED bool ModuleExit(void) { return true; }
#endif
