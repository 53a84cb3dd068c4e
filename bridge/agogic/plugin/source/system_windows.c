#ifdef _WIN32
#include "system.h"

#include <stdlib.h>
#include <winsock2.h>
#include <windows.h>
#include <shellapi.h>

enum { CONNECT_MS = 500, FAILS_WITHIN_MS = 300 };

static bool widen(const char *text, wchar_t *wide, int room) {
    return MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, room) > 0;
}

int64_t system_now_us(void) {
    LARGE_INTEGER now, rate;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&rate);
    return (int64_t)((double)now.QuadPart * 1e6 / (double)rate.QuadPart);
}

void system_sleep_ms(int ms) { Sleep((DWORD)ms); }

uint32_t system_process_id(void) { return GetCurrentProcessId(); }

bool system_own_path(char path[PATH_BYTES]) {
    static const wchar_t landmark = 0;
    DWORD how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE module;
    wchar_t wide[PATH_BYTES];
    return GetModuleHandleExW(how, &landmark, &module) && GetModuleFileNameW(module, wide, PATH_BYTES) &&
           WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, PATH_BYTES, NULL, NULL);
}

FILE *system_open(const char *path) {
    wchar_t wide[PATH_BYTES];
    return widen(path, wide, PATH_BYTES) ? _wfopen(wide, L"rb") : NULL;
}

void system_show(const char *path) {
    wchar_t wide[PATH_BYTES];
    if (widen(path, wide, PATH_BYTES)) ShellExecuteW(NULL, L"open", wide, NULL, NULL, SW_SHOWNORMAL);
}

bool system_start_daemon(const char *python, const char *folder) {
    char line[3 * PATH_BYTES];
    wchar_t wide[3 * PATH_BYTES];
    snprintf(line, sizeof line, "\"%s\" -E -P -m agogic.plugin \"%s\"", python, folder);
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD how = CREATE_NO_WINDOW | CREATE_NEW_PROCESS_GROUP, status = 0;
    if (!widen(line, wide, 3 * PATH_BYTES)) return false;
    if (!CreateProcessW(NULL, wide, NULL, NULL, FALSE, how, NULL, NULL, &startup, &child)) return false;
    if (WaitForSingleObject(child.hProcess, FAILS_WITHIN_MS) == WAIT_OBJECT_0)
        GetExitCodeProcess(child.hProcess, &status);
    CloseHandle(child.hThread);
    CloseHandle(child.hProcess);
    return status == 0;
}

struct Thread {
    HANDLE handle;
    void (*run)(void *);
    void *argument;
};

static DWORD WINAPI enter(void *started) {
    Thread *thread = started;
    thread->run(thread->argument);
    return 0;
}

Thread *thread_start(void (*run)(void *), void *argument) {
    Thread *thread = malloc(sizeof *thread);
    if (!thread) return NULL;
    *thread = (Thread){.run = run, .argument = argument};
    thread->handle = CreateThread(NULL, 0, enter, thread, 0, NULL);
    if (thread->handle) return thread;
    free(thread);
    return NULL;
}

void thread_join(Thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

Socket socket_connect(int port) {
    WSADATA unused;
    if (WSAStartup(MAKEWORD(2, 2), &unused)) return NO_SOCKET; /* counted: `socket_close` undoes it */
    SOCKET made = WSASocketW(AF_INET, SOCK_STREAM, 0, NULL, 0, WSA_FLAG_NO_HANDLE_INHERIT);
    u_long on = 1;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((u_short)port)};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (made != INVALID_SOCKET && !ioctlsocket(made, (long)FIONBIO, &on)) {
        setsockopt(made, IPPROTO_TCP, TCP_NODELAY, (const char *)&on, sizeof on);
        connect(made, (struct sockaddr *)&address, sizeof address);
        fd_set connected = {1, {made}};
        struct timeval patience = {0, CONNECT_MS * 1000};
        if (select(0, NULL, &connected, NULL, &patience) == 1) return (Socket)made;
    }
    socket_close((Socket)made);
    return NO_SOCKET;
}

static ptrdiff_t after_error(void) { return WSAGetLastError() == WSAEWOULDBLOCK ? 0 : -1; }

ptrdiff_t socket_send(Socket socket, const void *bytes, size_t size) {
    int done = send((SOCKET)socket, bytes, (int)size, 0);
    return done < 0 ? after_error() : done;
}

ptrdiff_t socket_receive(Socket socket, void *bytes, size_t size) {
    int done = recv((SOCKET)socket, bytes, (int)size, 0);
    return done < 0 ? after_error() : done ? done : -1;
}

void socket_wait(Socket socket, bool to_receive, bool to_send, int most_ms) {
    fd_set receiving = {to_receive, {(SOCKET)socket}}, sending = {to_send, {(SOCKET)socket}};
    struct timeval patience = {most_ms / 1000, most_ms % 1000 * 1000};
    select(0, to_receive ? &receiving : NULL, to_send ? &sending : NULL, NULL, &patience);
}

void socket_hang_up(Socket socket) { shutdown((SOCKET)socket, SD_BOTH); }

void socket_close(Socket socket) {
    closesocket((SOCKET)socket);
    WSACleanup();
}
#endif
