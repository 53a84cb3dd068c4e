/* Linux and macOS. */
#ifndef _WIN32
#define _GNU_SOURCE
#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#define OPENER "open"
#define SOCKET_TYPE SOCK_STREAM
#define SEND_FLAGS 0
#else
#define OPENER "xdg-open"
#define SOCKET_TYPE (SOCK_STREAM | SOCK_CLOEXEC)
#define SEND_FLAGS MSG_NOSIGNAL
#endif

enum { CONNECT_MS = 500 };

int64_t system_now_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void system_sleep_ms(int ms) { poll(NULL, 0, ms); }

uint32_t system_process_id(void) { return (uint32_t)getpid(); }

bool system_own_path(char path[PATH_BYTES]) {
    static const char landmark = 0;
    Dl_info info;
    return dladdr(&landmark, &info) && realpath(info.dli_fname, path);
}

FILE *system_open(const char *path) { return fopen(path, "rb"); }

/* Some hosts point the loader at libraries of their own, which would break other programs. */
static char **clean_environment(void) {
    size_t count = 0, kept = 0;
    while (environ[count]) count++;
    char **clean = calloc(count + 1, sizeof *clean);
    for (size_t i = 0; clean && i < count; i++)
        if (strncmp(environ[i], "LD_", 3) && strncmp(environ[i], "DYLD_", 5)) clean[kept++] = environ[i];
    return clean;
}

/* For a program that goes into the background by itself. */
static bool run(const char *const arguments[]) {
    char **environment = clean_environment();
    pid_t child;
    bool started =
        environment && !posix_spawn(&child, arguments[0], NULL, NULL, (char *const *)arguments, environment);
    free(environment);
    int status = 0; /* stays so in a host that collects its children itself */
    while (started && waitpid(child, &status, 0) < 0 && errno == EINTR) {}
    return started && status == 0;
}

void system_show(const char *path) {
    run((const char *[]){"/bin/sh", "-c", OPENER " \"$0\" >/dev/null 2>&1 &", path, NULL});
}

bool system_start_daemon(const char *python, const char *folder) {
    return run((const char *[]){python, "-E", "-P", "-m", "agogic.plugin", folder, NULL});
}

struct Thread {
    pthread_t handle;
    void (*run)(void *);
    void *argument;
};

static void *enter(void *started) {
    Thread *thread = started;
    thread->run(thread->argument);
    return NULL;
}

Thread *thread_start(void (*run)(void *), void *argument) {
    Thread *thread = malloc(sizeof *thread);
    if (!thread) return NULL;
    *thread = (Thread){.run = run, .argument = argument};
    if (!pthread_create(&thread->handle, NULL, enter, thread)) return thread;
    free(thread);
    return NULL;
}

void thread_join(Thread *thread) {
    pthread_join(thread->handle, NULL);
    free(thread);
}

Socket socket_connect(int port) {
    int on = 1, made = socket(AF_INET, SOCKET_TYPE, 0);
    if (made < 0) return NO_SOCKET;
    fcntl(made, F_SETFL, O_NONBLOCK);
    setsockopt(made, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
#ifdef __APPLE__
    fcntl(made, F_SETFD, FD_CLOEXEC);
    setsockopt(made, SOL_SOCKET, SO_NOSIGPIPE, &on, sizeof on);
#endif
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address;
    if (!connect(made, (struct sockaddr *)&address, size) || errno == EINPROGRESS) {
        socket_wait(made, false, true, CONNECT_MS);
        if (!getpeername(made, (struct sockaddr *)&address, &size)) return made;
    }
    close(made);
    return NO_SOCKET;
}

static ptrdiff_t after_error(void) { return errno == EAGAIN || errno == EINTR ? 0 : -1; }

ptrdiff_t socket_send(Socket socket, const void *bytes, size_t size) {
    ssize_t done = send((int)socket, bytes, size, SEND_FLAGS);
    return done < 0 ? after_error() : done;
}

ptrdiff_t socket_receive(Socket socket, void *bytes, size_t size) {
    ssize_t done = recv((int)socket, bytes, size, 0);
    return done < 0 ? after_error() : done ? done : -1;
}

void socket_wait(Socket socket, bool to_receive, bool to_send, int most_ms) {
    struct pollfd wanted = {(int)socket, (short)((to_receive ? POLLIN : 0) | (to_send ? POLLOUT : 0)), 0};
    poll(&wanted, 1, most_ms);
}

void socket_hang_up(Socket socket) { shutdown((int)socket, SHUT_RDWR); }

void socket_close(Socket socket) { close((int)socket); }
#endif
