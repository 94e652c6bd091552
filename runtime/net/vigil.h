/* Hears from the kernel when a process on this host ends. Shared memory has no connection to break, and UCX's keepalive
 * misses a death during its handshake and takes a zombie for alive. */
#ifndef NET_VIGIL_H
#define NET_VIGIL_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t realm; /* the same wherever `pid` means the same process; 0 if unknown */
    uint64_t pid;
} net_process;

typedef struct {
    net_process own;
    int epoll;
} net_vigil;

void net_vigil_init(net_vigil *vigil);
void net_vigil_free(net_vigil *vigil);

/* False if the process has gone already. `*watch` is -1 if it cannot be watched, as on another host. */
bool net_vigil_watch(net_vigil *vigil, net_process process, void *tag, int *watch);
void net_vigil_unwatch(net_vigil *vigil, int watch);
/* The tag of a process that has ended, once; or NULL. */
void *net_vigil_next_ended(net_vigil *vigil);

#endif
