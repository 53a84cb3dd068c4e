#include "line.h"

enum { ABSENT, OFFERED, BORROWED, BROKEN };

void line_offer(Line *line, Socket socket, unsigned edition) {
    line->socket = socket;
    line->edition = edition;
    line->serial++;
    line->state = OFFERED;
}

bool line_broken(const Line *line) { return line->state == BROKEN; }

void line_withdraw(Line *line) {
    if (line->state == ABSENT) return;
    socket_hang_up(line->socket);
    for (;;) {
        int state = line->state;
        if (state != BORROWED && atomic_compare_exchange_strong(&line->state, &state, ABSENT)) break;
        system_sleep_ms(1);
    }
    socket_close(line->socket);
}

bool line_borrow(Line *line) {
    int offered = OFFERED;
    if (!atomic_compare_exchange_strong(&line->state, &offered, BORROWED)) return false;
    if (line->edition == line->wanted_edition) return true;
    line->state = OFFERED;
    return false;
}

void line_return(Line *line, bool broken) { line->state = broken ? BROKEN : OFFERED; }
