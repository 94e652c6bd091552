#ifndef NET_AGREE_H
#define NET_AGREE_H

#include "net/net.h"

/* Collective, for steps of the start-up that any rank may fail. Afterwards every rank's `error` is that of the lowest
 * rank that had one, or REMO_OK; where the transport breaks, it is the transport's. Uses NET_ROWS, which is idle until
 * a job has results. */
remo_status net_agree(net_port *net, base_error *error);

#endif
