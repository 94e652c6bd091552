/* RDMA pins the memory that it touches, which `ulimit -l` limits. UCX retries for ever when it is refused buffers. */
#ifndef NET_PINNING_H
#define NET_PINNING_H

#include "base/error.h"

/* Fails if this process may not pin what UCX needs to start. */
remo_status net_pinning_check(base_error *error);
/* Adds the limit, if there is one, to a failure that it may have caused. */
void net_pinning_name_limit(base_error *error);

#endif
