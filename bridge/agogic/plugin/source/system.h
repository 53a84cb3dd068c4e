/* All that differs between operating systems. Text is UTF-8. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { PATH_BYTES = 4096 };

int64_t system_now_us(void); /* on a steady clock */
void system_sleep_ms(int ms);
uint32_t system_process_id(void);

/* The file that this code was loaded from. */
bool system_own_path(char path[PATH_BYTES]);
FILE *system_open(const char *path);
/* Have the desktop show a file. */
void system_show(const char *path);
/* Run `python -m agogic.plugin FOLDER`. False if that fails at once. */
bool system_start_daemon(const char *python, const char *folder);

typedef struct Thread Thread;
Thread *thread_start(void (*run)(void *), void *argument);
void thread_join(Thread *thread);

/* A TCP connection within this computer. Only `socket_connect` and `socket_wait` ever block. */
typedef intptr_t Socket;
enum { NO_SOCKET = -1 };
Socket socket_connect(int port);
/* Both return how many bytes went through, which may be 0, or -1 once the connection has ended. */
ptrdiff_t socket_send(Socket socket, const void *bytes, size_t size);
ptrdiff_t socket_receive(Socket socket, void *bytes, size_t size);
void socket_wait(Socket socket, bool to_receive, bool to_send, int most_ms);
/* End the connection, and wake whoever waits on it. It must still be closed. */
void socket_hang_up(Socket socket);
void socket_close(Socket socket);
