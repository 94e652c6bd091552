/* Finds the moment at which every rank is idle and no batch is on its way.
 *
 * A wave sums each rank's counts of batches sent and received up a tree; a rank joins only while idle. One wave proves
 * nothing, since ranks count at different moments. But if all that was sent by this wave had been received by the one
 * before, nothing moved in between, and nothing is left that could wake a rank. Between two ranks the counts
 * are those of single channels, and one wave in which each matches is proof enough. */
#ifndef NET_QUIET_H
#define NET_QUIET_H

#include "net/net.h"
#include "net/tuning.h"

/* Figures that travel with a wave. All ranks get the very same result. */
typedef struct {
    double sums[6];
    double maxima[2]; /* not below 0 */
} net_figures;

typedef struct {
    uint64_t sent, received;
    uint64_t needs; /* the caller's bits, united over all ranks */
    net_figures figures;
} net_tally;

typedef struct {
    net_port *net;
    uint64_t stamp;         /* marks its messages on the control lane */
    uint32_t ranks, parent; /* the root's is NET_NO_SEAT */
    uint32_t child_seats[NET_TREE_FANOUT];
    uint32_t children, reported;
    bool joined, quiet;
    net_tally sum;
    uint64_t received_before; /* at the root */
    net_tally verdict;
} net_quiet;

void net_quiet_init(net_quiet *quiet, net_port *net, uint64_t stamp);
/* Builds the tree over the members as they are now; the counts start again from 0. Every member calls it at its own
 * moment, after the same quiescence and before it joins another wave. Until then the old tree stands. */
void net_quiet_regroup(net_quiet *quiet);
void net_quiet_handle(net_quiet *quiet, const net_message *message);

/* Call while idle, with counts that restart only on regrouping. True if this rank joined a wave. */
bool net_quiet_join(net_quiet *quiet, net_tally own);
/* True once for each quiescence, on every rank, with the same tally. */
bool net_quiet_reached(net_quiet *quiet, net_tally *verdict);

#endif
