/* How UCX has to be set up and used for a process to outlive its peers. */
#ifndef NET_UCX_SURVIVAL_H
#define NET_UCX_SURVIVAL_H

#include "net/ucx_state.h"

/* As net_ucx_start, for endpoints in the error-handling mode PEER. */
remo_status net_ucx_start_surviving(ucx_transport *self, ucx_handlers handlers, base_error *error);

#endif
