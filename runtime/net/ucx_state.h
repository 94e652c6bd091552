/* What the files of the UCX transports share. */
#ifndef NET_UCX_STATE_H
#define NET_UCX_STATE_H

#include <ucp/api/ucp.h>

#include "net/window.h"

enum { UCX_BATCH_MESSAGE, UCX_GREETING_MESSAGE };

typedef struct {
    ucp_am_recv_callback_t on_batch, on_greeting;
} ucx_handlers;

/* The way to a peer's memory. */
typedef struct {
    ucp_ep_h endpoint; /* NULL if there is none */
    bool needs_owner;  /* UCX's gets are not to be used */
} ucx_route;

typedef struct ucx_transport {
    net_transport base;
    ucp_context_h context;
    ucp_worker_h worker;
    int wake_descriptor;
    ucx_route (*route)(struct ucx_transport *, uint32_t peer);

    BASE_VECTOR(net_window *) windows;
    BASE_VECTOR(net_view *) views;
    size_t gets;   /* not yet done */
    bool has_news; /* something happened that the port's user may be waiting for */
} ucx_transport;

/* What UCX keeps for us beside each request. */
typedef union {
    net_message *message;
    net_get *get;
} ucx_request;

extern const net_window_calls net_ucx_windows;

/* `config` may be NULL. After a failure there is nothing to stop. */
remo_status net_ucx_start(ucx_transport *self, const ucp_config_t *config, ucx_handlers handlers, base_error *error);
bool net_ucx_progress(net_transport *transport);
void net_ucx_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds);
/* Once the views are shut and the endpoints closed. Unmaps the windows that are left. */
void net_ucx_stop(ucx_transport *self);

static inline remo_status ucx_checked(ucs_status_t status, const char *action, base_error *error) {
    if (status == UCS_OK) return REMO_OK;
    return base_fail(error, REMO_FAILED, "UCX could not %s: %s", action, ucs_status_string(status));
}

#endif
