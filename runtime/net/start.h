#ifndef NET_START_H
#define NET_START_H

#include "net/net.h"

/* Joins the ranks that a launcher started; with no launcher, this process is the only rank. Collective.
 * An elastic job of one rank starts no transport, and opens no port, until its card is first asked for. */
remo_status net_start(net_port **net, bool elastic, base_error *error);

/* For a process that joins an elastic job, whoever started it. It gives its net_card, calls net_take_seat with the
 * answer, and connects. */
remo_status net_start_newcomer(net_port **net, base_error *error);

/* Whether a launcher started this process. */
bool net_launched(void);

#endif
