/* Learns from the kernel when a process on this host ends. Shared memory has no connection to break, and UCX's
 * keepalive misses a death during its handshake and takes a zombie for alive. */
#ifndef NET_PROCESS_WATCH_H
#define NET_PROCESS_WATCH_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t pid_space; /* the same wherever `pid` means the same process; 0 if unknown */
    uint64_t pid;
} net_process;

typedef struct {
    net_process own;
    int epoll;
} net_process_watch;

void net_process_watch_init(net_process_watch *processes);
void net_process_watch_free(net_process_watch *processes);

/* False if the process has gone already. `*watch` is -1 if it cannot be watched, as on another host. */
bool net_process_watch_add(net_process_watch *processes, net_process process, void *tag, int *watch);
void net_process_watch_remove(net_process_watch *processes, int watch);
/* The tag of a process that has ended, once; or NULL. */
void *net_process_watch_next_ended(net_process_watch *processes);

#endif
