/* Gets that the window's owner serves, in an elastic job whose network cannot read memory by itself. A get is asked for
 * in pieces, few enough at a time that the owner's buffers stay small. */
#ifndef NET_SERVED_GET_H
#define NET_SERVED_GET_H

#include "net/peers.h"
#include "net/window.h"

void net_served_get_begin(net_port *net, const net_view *view, size_t offset, net_get *get);
void net_served_get_serve(net_port *net, const net_link *link, const net_message *request);
void net_served_get_take(net_port *net, net_link *link, const net_message *answer);
void net_served_gets_fail(net_link *link);

#endif
