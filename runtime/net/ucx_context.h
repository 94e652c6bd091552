/* Starts UCX with the settings that a kind of job needs. The user's own UCX_ variables override them. */
#ifndef NET_UCX_CONTEXT_H
#define NET_UCX_CONTEXT_H

#include "net/ucx_state.h"

/* Sets `context` and `kinds`. After a failure there is nothing to clean up. */
remo_status net_ucx_open_context(ucx_transport *self, ucx_job job, base_error *error);

#endif
