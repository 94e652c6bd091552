/* What the files of the UCX transports share. */
#ifndef NET_UCX_STATE_H
#define NET_UCX_STATE_H

#include <ucp/api/ucp.h>

#include "net/window.h"

enum { UCX_BATCH_MESSAGE, UCX_GREETING_MESSAGE, UCX_PROBE_MESSAGE };

/* By rising need to hear of a peer's death: not from UCX, in order to end the job, in order to go on. */
typedef enum { UCX_JOB_ON_ONE_HOST, UCX_JOB_ACROSS_HOSTS, UCX_JOB_ELASTIC } ucx_job;

typedef enum { UCX_SHARED_MEMORY = 1, UCX_TCP = 2, UCX_RELIABLE_RDMA = 4, UCX_DATAGRAM_RDMA = 8 } ucx_kind;

enum { UCX_RDMA = UCX_RELIABLE_RDMA | UCX_DATAGRAM_RDMA };

/* UCX has two engines that choose how to send. The new one is early before 1.16, where it became the default. */
typedef enum { UCX_OLD_PROTOCOLS, UCX_EARLY_PROTOCOLS, UCX_NEW_PROTOCOLS } ucx_protocols;

typedef struct {
    ucp_am_recv_callback_t on_batch, on_greeting;
} ucx_handlers;

/* The way to a peer's memory. */
typedef struct {
    ucp_ep_h endpoint; /* NULL if there is none */
    bool in_peer_mode; /* of error handling, in which UCX reports a death */
    bool needs_owner;  /* UCX's gets are not to be used */
} ucx_route;

typedef struct ucx_transport {
    net_transport base;
    ucp_context_h context;
    unsigned kinds; /* of transport that it has, as a mask */
    ucx_protocols protocols;
    ucp_worker_h worker;
    int wake_descriptor;
    ucx_route (*route)(struct ucx_transport *, uint32_t peer);

    BASE_VECTOR(net_window *) windows;
    BASE_VECTOR(net_view *) views;
    size_t gets;   /* not yet done */
    bool has_news; /* something happened that the port's user may be waiting for */

    uint32_t steps_to_check;
    uint64_t next_check, next_probe;
} ucx_transport;

/* What UCX keeps for us beside each request. */
typedef union {
    net_message *message;
    net_get *get;
} ucx_request;

extern const net_window_calls net_ucx_windows;

/* After a failure there is nothing to stop. */
remo_status net_ucx_start(ucx_transport *self, ucx_job job, ucx_handlers handlers, base_error *error);
/* Appends the worker's. */
remo_status net_ucx_add_address(ucx_transport *self, base_bytes *address, base_error *error);
bool net_ucx_progress(net_transport *transport);
void net_ucx_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds);
/* For a progress function: whether it is time to look for deaths, which is every few milliseconds and after each sleep.
 */
bool net_ucx_check_is_due(ucx_transport *self);
/* For such a check: whether it is time to probe the peers on other hosts. */
bool net_ucx_probe_is_due(ucx_transport *self);
/* Once the views are shut and the endpoints closed. Unmaps the windows that are left. */
void net_ucx_stop(ucx_transport *self);

static inline remo_status ucx_checked(ucs_status_t status, const char *action, base_error *error) {
    if (status == UCS_OK) return REMO_OK;
    return base_fail(error, REMO_FAILED, "UCX could not %s: %s", action, ucs_status_string(status));
}

#endif
