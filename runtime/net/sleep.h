#ifndef NET_SLEEP_H
#define NET_SLEEP_H

#include <poll.h>
#include <stdint.h>

#include "base/memory.h"

/* Sleeps until `own` (or -1) or one of the others turns readable, a signal comes, or the time is up. */
static inline void net_sleep_on(int own, const int *others, size_t count, uint64_t nanoseconds) {
    struct pollfd *watched = base_alloc(count + 1, sizeof *watched);
    for (size_t i = 0; i <= count; i++)
        watched[i] = (struct pollfd){.fd = i < count ? others[i] : own, .events = POLLIN};
    struct timespec limit = {.tv_sec = (time_t)(nanoseconds / 1000000000), .tv_nsec = (long)(nanoseconds % 1000000000)};
    ppoll(watched, count + 1, &limit, NULL);
    free(watched);
}

#endif
