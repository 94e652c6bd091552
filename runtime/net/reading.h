/* Gets that the window's owner serves, in an elastic job whose network cannot read memory by itself. A get is asked for
 * in pieces, few enough at a time that the owner's buffers stay small. */
#ifndef NET_READING_H
#define NET_READING_H

#include "net/peers.h"
#include "net/window.h"

void net_reading_begin(net_port *net, const net_view *view, size_t offset, net_get *get);
void net_reading_serve(net_port *net, const net_link *link, const net_message *request);
void net_reading_take(net_port *net, net_link *link, const net_message *answer);
void net_readings_fail(net_link *link);

#endif
