/* Notices peers that have fallen silent. Any message shows life, and a quiet peer is asked for one, so ranks need not
 * agree on their timeout. Silence is counted in rounds, not read off the clock: however long this rank was itself
 * stopped, that is one round. */
#ifndef NET_HEARTBEAT_H
#define NET_HEARTBEAT_H

#include "net/peers.h"

/* True if a seat was lost. */
bool net_heartbeat_check(net_port *net, uint64_t now);
/* Shortens a sleep so that it ends by the next round. */
uint64_t net_heartbeat_limit_sleep(const net_port *net, uint64_t nanoseconds);

#endif
