/* A thread for each instance, which does all that may block: it starts the daemon, connects, exchanges the
 * state, and connects again whenever that is needed. */
#pragma once

#include "store.h"

typedef struct {
    Shared *shared;
    Store *store;
    Thread *thread;
    atomic_bool stopping;
    unsigned edition; /* of the settings that the daemon is being told */
    bool warned;      /* of a spoilt bounce */
} Session;

/* Host's thread. Each may be called again. */
void session_start(Session *session, Shared *shared, Store *store);
void session_stop(Session *session);
