/* What the two files of the UCX transport share. */
#ifndef NET_UCX_STATE_H
#define NET_UCX_STATE_H

#include <ucp/api/ucp.h>

#include "net/window.h"

typedef struct {
    ucp_ep_h endpoint;
    ucp_rkey_h key;
    uint64_t released_address;
} ucx_peer;

typedef struct {
    net_transport base;
    ucp_context_h context;
    ucp_worker_h worker;
    ucp_mem_h window; /* of credits */
    int wake_descriptor;
    ucx_peer *peers;
    uint32_t greeted;

    BASE_VECTOR(net_window *) windows;
    BASE_VECTOR(net_view *) views;
    size_t gets; /* not yet done */
} ucx_transport;

/* What UCX keeps for us beside each request. */
typedef union {
    net_message *message;
    net_get *get;
} ucx_request;

extern const net_window_calls net_ucx_windows;

static inline remo_status ucx_checked(ucs_status_t status, const char *action, base_error *error) {
    if (status == UCS_OK) return REMO_OK;
    return base_fail(error, REMO_FAILED, "UCX could not %s: %s", action, ucs_status_string(status));
}

#endif
