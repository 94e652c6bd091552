/* A port for a second job among the same ranks, whose messages travel on the first one's service lane. Its ranks are
 * the first job's members, numbered from 0. */
#ifndef ENGINE_NESTED_PORT_H
#define ENGINE_NESTED_PORT_H

#include "engine/core/rank.h"

/* `serial` is the first word of each run that it sends, under `tag`. net_destroy sends nothing. */
net_port *engine_nested_port_open(engine_rank *outer, uint32_t tag, uint64_t serial);
/* One of those runs, from that seat. */
void engine_nested_port_hear(net_port *port, uint32_t seat, const uint64_t *words, size_t length);

#endif
