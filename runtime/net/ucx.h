/* The two transports over UCX. Both send batches as active messages, and reach windows by pointers or gets. */
#ifndef NET_UCX_H
#define NET_UCX_H

#include "net/launcher.h"
#include "net/transport.h"

/* Between the ranks of one launch, with one-sided puts for credits. A peer's death breaks it. Closing it also leaves
 * the launcher. Every rank takes the next three steps in order. */
net_transport *net_ucx_fixed(const net_launcher *launcher);
/* Starts UCX, and appends what the others need to connect. */
remo_status net_ucx_fixed_address(net_transport *transport, base_bytes *address, base_error *error);
remo_status net_ucx_fixed_connect(net_transport *transport, uint32_t rank, base_text address, base_error *error);
/* Returns once every rank is ready to receive, or the transport has broken. */
void net_ucx_fixed_meet(net_transport *transport);

/* For an elastic job; see net/link.h. It starts UCX when its address is first asked for. */
net_transport *net_ucx_elastic(uint32_t rank, uint32_t ranks, bool launched);
/* Whether each of its links has heard from its peer. */
bool net_ucx_is_greeted(const net_transport *transport);

#endif
