/* The job as its launcher presents it through PMIx. A process has one launcher, so its state is global. */
#ifndef NET_LAUNCHER_H
#define NET_LAUNCHER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"
#include "net/transport.h"

typedef struct {
    uint32_t rank, ranks;
    uint32_t local_rank, local_ranks; /* on this host; 0 ranks if unknown */
    char job_name[256];
} net_launcher;

bool net_launcher_present(void);
/* Fails if the environment shows several tasks that were started without PMIx, and would each run alone. */
remo_status net_launcher_check_alone(base_error *error);

remo_status net_launcher_join(net_launcher *launcher, base_error *error);
void net_launcher_leave(void);
/* In place of leaving, when other ranks may never end by themselves: not every launcher ends them once one fails. */
void net_launcher_abort_at_exit(void);

/* Ranks that wait for each other have REMO_START_SECONDS from now, until the deadline is lifted. */
void net_launcher_start_deadline(void);
void net_launcher_lift_deadline(void);
/* Sets `error`, unless it is set, if the launcher has gone or the deadline has passed. Transports call it often. */
void net_launcher_check(base_error *error);

/* What a rank publishes before a fence, the others can look up after it. */
remo_status net_launcher_publish(const void *bytes, size_t length, base_error *error);
remo_status net_launcher_look_up(const net_launcher *launcher, uint32_t rank, base_bytes *value, base_error *error);
/* The transport makes progress meanwhile, since a peer may need that to reach the fence. A failure breaks it. */
remo_status net_launcher_fence(net_transport *transport);

#endif
