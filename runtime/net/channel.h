/* What connecting and disconnecting do to the channels of a seat. */
#ifndef NET_CHANNEL_H
#define NET_CHANNEL_H

#include "net/net.h"

void net_channels_open(net_port *net, uint32_t seat);
/* Later sends are dropped. The backlog leaves without waiting for credit, or is dropped too. */
void net_channels_shut(net_port *net, uint32_t seat, bool send_backlog);
/* Drops what has arrived. Messages that the user still holds earn no credit. */
void net_channels_forget(net_port *net, uint32_t seat);

/* Over all lanes, modulo 2^32. */
uint32_t net_channels_sent(const net_port *net, uint32_t seat);
uint32_t net_channels_arrived(const net_port *net, uint32_t seat);

/* Takes a message from a connected seat. */
void net_channel_accept(net_port *net, net_message *message);

#endif
