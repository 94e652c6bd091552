#ifndef NET_START_H
#define NET_START_H

#include "net/net.h"

typedef enum {
    NET_FIXED,
    NET_HOSTED, /* fixed, inside a program whose ranks may take any time to arrive */
    NET_ELASTIC
} net_job;

/* Joins the ranks that a launcher started; with no launcher, this process is the only rank. Collective. After a failure
 * `*net` is NULL, and `*is_relayed` says whether the error is another rank's, which reports it.
 * An elastic job of one rank starts no transport, and opens no port, until its card is first asked for. */
remo_status net_start(net_port **net, net_job job, bool *is_relayed, base_error *error);
/* In place of net_destroy; takes NULL too. If the transport has broken, or a job that `failed` has lost a rank, the
 * launcher is asked to end the other ranks when this process exits. */
void net_finish(net_port *net, bool failed);

/* For a process that joins an elastic job, whoever started it. It gives its net_card, calls net_take_seat with the
 * answer, and connects. */
remo_status net_start_newcomer(net_port **net, base_error *error);

/* Whether a launcher started this process. */
bool net_launched(void);

#endif
