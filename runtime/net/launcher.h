/* The job as its launcher presents it through PMIx. */
#ifndef NET_LAUNCHER_H
#define NET_LAUNCHER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"
#include "base/error.h"

typedef struct {
    uint32_t rank, ranks;
    uint32_t local_rank, local_ranks; /* on this host */
    char job_name[256];
} net_launcher;

bool net_launcher_present(void);
/* Fails if the environment shows several tasks that were started without PMIx, and would each run alone. */
remo_status net_launcher_check_alone(base_error *error);

remo_status net_launcher_join(net_launcher *launcher, base_error *error);
void net_launcher_leave(void);

/* What one rank publishes before a fence, the others can look up after it. */
remo_status net_launcher_publish(const char *key, const void *bytes, size_t length, base_error *error);
remo_status net_launcher_look_up(const net_launcher *launcher, uint32_t rank, const char *key, base_bytes *value,
                                 base_error *error);
/* Calls `meanwhile` as it waits, since a peer may need this rank's progress to reach the fence. */
remo_status net_launcher_fence(void (*meanwhile)(void *), void *context, base_error *error);

#endif
