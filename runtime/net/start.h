#ifndef NET_START_H
#define NET_START_H

#include "net/net.h"

/* Joins the ranks that a launcher started; with no launcher, this process is the only rank. Collective. */
remo_status net_start(net_port **net, base_error *error);

/* Whether a launcher started this process. */
bool net_launched(void);

#endif
