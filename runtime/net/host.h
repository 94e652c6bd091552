/* This rank's place on its host. */
#ifndef NET_HOST_H
#define NET_HOST_H

#include <stddef.h>
#include <stdint.h>

/* Where several ranks share the host, have a core each and were left unbound, binds this one to its share of the cores
 * and to the memory beside them. REMO_BIND=0 turns that off. Returns the batch size that suits the caches. */
size_t net_host_take_place(uint32_t local_rank, uint32_t local_ranks);

#endif
