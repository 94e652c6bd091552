/* The two transports over UCX. Both send batches as active messages, and reach windows by pointers or gets. */
#ifndef NET_UCX_H
#define NET_UCX_H

#include "net/launcher.h"
#include "net/transport.h"

/* Between the ranks of one launch, with remote atomic adds for credits. A peer's failure breaks it.
 * Collective. Closing the transport also leaves the launcher. */
remo_status net_ucx_connect(const net_launcher *launcher, net_transport **transport, base_error *error);
/* Collective. Returns once every rank is ready to receive. */
remo_status net_ucx_meet(net_transport *transport, base_error *error);

/* For an elastic job; see net/link.h. It starts UCX when its address is first asked for. */
net_transport *net_ucx_elastic(uint32_t rank, uint32_t ranks, bool launched);

#endif
