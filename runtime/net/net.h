/* Ordered, credited lanes between every pair of ranks, a rank and itself included.
 *
 *   net_send -> [ backlog ] -credit?-> transport -> [ early ] -in sequence-> [ ready ] -> net_receive -> net_release
 *                              ^                                                                            |
 *                              +------------------------- one-sided add ------------------------------------+
 *
 * net_send never refuses. Producers that can wait ask net_congested first, which is what bounds the backlog. */
#ifndef NET_NET_H
#define NET_NET_H

#include "base/memory.h"
#include "net/transport.h"

typedef struct {
    net_queue backlog;
    net_message *early; /* by rising sequence */
    uint64_t charged;   /* bytes ever handed to the transport */
    uint32_t owed;      /* bytes released and not yet credited to the sender */
    uint32_t next_out, next_in;
} net_channel;

struct net_port {
    uint32_t rank, ranks;
    size_t batch_words;
    net_transport *transport;
    net_pool pool;
    net_channel *channels;         /* [peer * NET_LANES + lane] */
    BASE_VECTOR(uint32_t) stalled; /* channels with a backlog */
    net_queue ready[NET_LANES];
    size_t window[NET_LANES], backlog_bytes[NET_LANES], backlog_limit;
    uint64_t released_here[NET_LANES];
    uint64_t sent[NET_LANES], sent_bytes; /* to other ranks */
};

/* Takes the transport. */
net_port *net_create(net_transport *transport);
/* Collective. */
void net_destroy(net_port *net);

void net_send(net_port *net, net_lane lane, uint32_t peer, net_message *message);
/* Sends a copy of `bytes`. */
void net_post(net_port *net, net_lane lane, uint32_t peer, uint64_t stamp, const void *bytes, size_t length);

/* The receiver may hold a message for as long as it likes; the sender's credit comes back with net_release. */
static inline net_message *net_receive(net_port *net, net_lane lane) { return net_queue_pop(&net->ready[lane]); }
void net_release(net_port *net, net_message *message);

static inline bool net_congested(const net_port *net, net_lane lane) {
    return net->backlog_bytes[lane] > net->backlog_limit;
}

/* If so, the peers get all that was sent even if this rank makes no more progress. */
static inline bool net_all_sent(const net_port *net) { return !net->stalled.count && !net->transport->unsent; }

static inline uint64_t net_nanoseconds(const net_port *net) { return net->transport->nanoseconds(net->transport); }

/* True if anything moved. */
bool net_progress(net_port *net);
void net_sleep(net_port *net, const int *descriptors, size_t count, uint64_t nanoseconds);

#endif
