/* The socket that carries the music. The session's thread opens and closes it, and the audio thread borrows
 * it for one block at a time, without ever waiting for the other. */
#pragma once

#include <stdatomic.h>

#include "system.h"

typedef struct {
    atomic_int state;
    atomic_uint wanted_edition; /* of the settings: a socket that was opened for older ones is not lent */
    unsigned edition;
    unsigned serial; /* tells one socket from the next */
    Socket socket;
} Line;

/* Session's thread */
void line_offer(Line *line, Socket socket, unsigned edition);
bool line_broken(const Line *line);
void line_withdraw(Line *line);

/* Audio thread */
bool line_borrow(Line *line);
void line_return(Line *line, bool broken);
