#include "session.h"

#include <stdlib.h>
#include <string.h>

#include "bundle.h"

enum { TICK_MS = 25, RETRY_TICKS = 4, PATIENCE_MS = 30000, RESTART_MS = 2000 };

static bool is_current(const Session *session) {
    return !session->stopping && session->edition == session->shared->line.wanted_edition;
}

/* A bounce cannot be refused, and nobody watches a parameter during one. */
static void warn_of_spoilt_bounce(Session *session) {
    static _Atomic int64_t quiet_until_us; /* one warning will do for all instances */
    bool spoilt = session->shared->bounce_spoilt, is_news = spoilt && !session->warned;
    int64_t now_us = system_now_us();
    char path[PATH_BYTES];
    session->warned = spoilt;
    if (!is_news || atomic_exchange(&quiet_until_us, now_us + PATIENCE_MS * INT64_C(1000)) > now_us) return;
    fputs("Agogic: the daemon was missing during a bounce, so notes came out as written\n", stderr);
    if (bundle_resource("bounce.html", path)) system_show(path);
}

static bool transfer(Session *session, Socket socket, void *bytes, size_t size, bool sending) {
    int64_t until_us = system_now_us() + PATIENCE_MS * INT64_C(1000);
    while (size && is_current(session) && system_now_us() < until_us) {
        ptrdiff_t done = sending ? socket_send(socket, bytes, size) : socket_receive(socket, bytes, size);
        if (done < 0) break;
        if (!done) socket_wait(socket, !sending, sending, TICK_MS);
        bytes = (char *)bytes + done;
        size -= (size_t)done;
    }
    return !size;
}

static bool tell(Session *session, Socket socket, Record record) {
    Head head = {record.kind, record.size, record.number};
    return transfer(session, socket, &head, sizeof head, true) &&
           transfer(session, socket, (void *)record.payload, record.size, true);
}

static bool tell_blob(Session *session, Socket socket, uint32_t kind, BlobName name) {
    Blob blob = store_copy(session->store, name);
    bool told = tell(session, socket, (Record){kind, blob.size, 0, blob.bytes});
    free(blob.bytes);
    return told;
}

/* The rest of a record, of whose head `have` bytes have come. The caller frees the payload. Kind 0: none. */
static Record hear_rest(Session *session, Socket socket, Head head, size_t have) {
    if (!transfer(session, socket, (char *)&head + have, sizeof head - have, false)) return (Record){0};
    char *payload = head.size <= MOST_PAYLOAD_BYTES ? calloc((size_t)head.size + 1, 1) : NULL;
    if (payload && transfer(session, socket, payload, head.size, false))
        return (Record){head.kind, head.size, head.number, payload};
    free(payload);
    return (Record){0};
}

static Record hear(Session *session, Socket socket) { return hear_rest(session, socket, (Head){0}, 0); }

/* Each side shows that it could read the address file. Another program may have the port by now. */
static Socket greet(Session *session, const Address *address, int *status) {
    Socket socket = socket_connect(address->port);
    if (socket == NO_SOCKET) return NO_SOCKET;
    Record hello = {RECORD_HELLO, (uint32_t)strlen(address->token), SIGNATURE, address->token};
    Record reply = tell(session, socket, hello) ? hear(session, socket) : (Record){0};
    bool ours = reply.kind == RECORD_WELCOME && !strcmp(reply.payload, address->countersign);
    free((void *)reply.payload);
    if (ours && reply.number == SIGNATURE) return socket;
    if (ours) *status = STATUS_OTHER_VERSION;
    socket_close(socket);
    return NO_SOCKET;
}

/* Tell the daemon all that it needs, and open the line. Returns the status; WAITING if it went wrong. */
static int join(Session *session, Socket socket, const Address *address) {
    Record identity = {.kind = RECORD_IDENTITY, .number = store_identity(session->store)};
    Record request = {.kind = RECORD_JOIN, .number = shared_lookahead_ms(session->shared)};
    bool told = tell(session, socket, identity) && tell_blob(session, socket, RECORD_HOST, HOST_NAME) &&
                tell_blob(session, socket, RECORD_PRESETS, PRESET_NAMES) &&
                tell_blob(session, socket, RECORD_DOCUMENT, DOCUMENT) && tell(session, socket, request);
    Record reply = told ? hear(session, socket) : (Record){0};
    free((void *)reply.payload);
    if (reply.kind != RECORD_READY) return reply.kind == RECORD_REFUSED ? STATUS_UNREADABLE : STATUS_WAITING;

    int status = STATUS_WAITING;
    Socket stream = greet(session, address, &status);
    if (stream == NO_SOCKET) return status;
    if (!tell(session, stream, (Record){.kind = RECORD_ATTACH, .number = reply.number})) {
        socket_close(stream);
        return STATUS_WAITING;
    }
    line_offer(&session->shared->line, stream, session->edition);
    return STATUS_PLAYING;
}

static bool tell_track(Session *session, Socket socket, Blob *told) {
    Blob name = store_copy(session->store, TRACK_NAME);
    bool same = name.size == told->size && (!name.size || !memcmp(name.bytes, told->bytes, name.size));
    free(told->bytes);
    *told = name;
    return same || tell(session, socket, (Record){RECORD_TRACK, name.size, 0, name.bytes});
}

static bool pass_on_button(Session *session, Socket socket) {
    Shared *shared = session->shared;
    if (!atomic_exchange(&shared->page_wanted, false)) return true;
    shared_turn(shared, KNOB_PAGE, shared->shown[KNOB_PAGE], 0);
    return tell(session, socket, (Record){.kind = RECORD_OPEN_PAGE});
}

static bool take_update(Session *session, Socket socket) {
    Head head = {0};
    socket_wait(socket, true, false, TICK_MS);
    ptrdiff_t have = socket_receive(socket, &head, sizeof head);
    if (have <= 0) return have == 0;
    Record record = hear_rest(session, socket, head, (size_t)have);
    store_update(session->store, record, session->edition);
    free((void *)record.payload);
    return record.kind != 0;
}

static void converse(Session *session, Socket socket) {
    Blob track = {0};
    while (is_current(session) && !line_broken(&session->shared->line) &&
           tell_track(session, socket, &track) && pass_on_button(session, socket) &&
           take_update(session, socket))
        warn_of_spoilt_bounce(session);
    free(track.bytes);
}

/* Of several instances that find no daemon, one starts it. False if that failed when it was last tried. */
static bool start_daemon(const Installation *installation) {
    static _Atomic int64_t next_us;
    static atomic_bool failed;
    int64_t now_us = system_now_us(), due_us = next_us;
    if (now_us >= due_us && atomic_compare_exchange_strong(&next_us, &due_us, now_us + RESTART_MS * 1000))
        failed = !system_start_daemon(installation->python, installation->folder);
    return !failed;
}

static void set_status(Session *session, int status) {
    if (is_current(session)) session->shared->status = status;
}

/* One connection from its beginning to its end. Returns the status that it leaves. */
static int attempt(Session *session) {
    Installation installation;
    Address address;
    int status = STATUS_WAITING;
    if (!bundle_installation(&installation)) return STATUS_NOT_FOUND;
    Socket socket = bundle_address(&installation, &address) ? greet(session, &address, &status) : NO_SOCKET;
    if (socket == NO_SOCKET) {
        bool absent = status == STATUS_WAITING && is_current(session);
        return absent && !start_daemon(&installation) ? STATUS_NOT_FOUND : status;
    }
    status = join(session, socket, &address);
    set_status(session, status);
    if (status != STATUS_WAITING) converse(session, socket);
    line_withdraw(&session->shared->line);
    socket_close(socket);
    return STATUS_WAITING;
}

static void run(void *started) {
    Session *session = started;
    while (!session->stopping) {
        session->edition = session->shared->line.wanted_edition;
        set_status(session, attempt(session));
        for (int tick = 0; tick < RETRY_TICKS && is_current(session); tick++) system_sleep_ms(TICK_MS);
        warn_of_spoilt_bounce(session);
    }
}

void session_start(Session *session, Shared *shared, Store *store) {
    if (session->thread) return;
    *session = (Session){.shared = shared, .store = store};
    session->thread = thread_start(run, session);
    if (!session->thread) shared->status = STATUS_NOT_FOUND;
}

void session_stop(Session *session) {
    if (!session->thread) return;
    session->stopping = true;
    thread_join(session->thread);
    session->thread = NULL;
}
