/* What UCX has chosen. Its oldest supported release has no query for this, so it is read from what UCX prints. */
#ifndef NET_UCX_INSPECT_H
#define NET_UCX_INSPECT_H

#include "net/ucx_state.h"

typedef enum { UCX_SHARED_MEMORY = 1, UCX_TCP = 2, UCX_RELIABLE_RDMA = 4, UCX_DATAGRAM_RDMA = 8 } ucx_kind;

enum { UCX_RDMA = UCX_RELIABLE_RDMA | UCX_DATAGRAM_RDMA };

/* The kinds of transport that UCX_TLS and this host leave it, as a mask. */
unsigned net_ucx_kinds(ucp_context_h context);
net_path net_ucx_path(ucp_ep_h endpoint);

/* Of the library in use, which need not be that of the headers. */
bool net_ucx_is_before(unsigned major, unsigned minor);
/* Before they became the default, the new protocols might emulate a get on any network, and leaked when a zero-copy
 * send was cancelled. */
bool net_ucx_has_early_protocols(void);

#endif
