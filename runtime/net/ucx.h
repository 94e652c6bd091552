/* The transport over UCX: active messages for batches, remote atomic adds for credits, pointers or gets for windows. */
#ifndef NET_UCX_H
#define NET_UCX_H

#include "net/launcher.h"
#include "net/transport.h"

/* Collective. Closing the transport also leaves the launcher. */
remo_status net_ucx_connect(const net_launcher *launcher, net_transport **transport, base_error *error);

/* Collective. Returns once every rank is ready to receive. */
remo_status net_ucx_meet(net_transport *transport, base_error *error);

#endif
