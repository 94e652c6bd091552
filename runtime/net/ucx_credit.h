/* Returns credit by writing into the sender's memory, which every RDMA adapter does by itself; not all have the atomics
 * that UCX asks for. What is written is the total so far. Two puts might land in either order, so each waits until the
 * one before it has landed. */
#ifndef NET_UCX_CREDIT_H
#define NET_UCX_CREDIT_H

#include "net/ucx_state.h"

typedef struct ucx_credit {
    ucp_ep_h endpoint;
    ucp_rkey_h key;
    uint64_t address; /* of this rank's counters in the peer's `released` */
    uint64_t totals[NET_LANES], being_put[NET_LANES];
    bool is_putting, is_behind;
    size_t *behind_count; /* of all peers; those need this rank's progress */
} ucx_credit;

/* A failure is left to the endpoint's error handler. */
void net_ucx_credit_add(ucx_credit *credit, net_lane lane, uint64_t bytes);
/* Writes the same totals again, so that a dead peer shows. */
void net_ucx_credit_probe(ucx_credit *credit);

#endif
