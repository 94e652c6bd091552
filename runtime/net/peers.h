/* What only the port of an elastic job has: the other processes, and the signals that it exchanges with them.
 *
 *   unknown  --net_connect--> connected --net_disconnect--> closing --ack, death or timeout--> former
 *   its messages are kept     delivered                     dropped                             dropped
 *
 * Signals travel outside the lanes, in no order and without credit. Credits and gets are among them, since UCX aborts
 * the process if a peer dies while it emulates a one-sided operation for that peer. */
#ifndef NET_PEERS_H
#define NET_PEERS_H

#include "net/link.h"
#include "net/net.h"

enum { NET_SIGNAL_LANE = NET_LANES };

/* The stamp of a signal, and its words. */
typedef enum {
    NET_SIGNAL_CREDIT,    /* lane, bytes */
    NET_SIGNAL_PING,      /* asks for a pong */
    NET_SIGNAL_PONG,      /* only shows life, as any message does */
    NET_SIGNAL_CLOSE,     /* how many messages were sent on the lanes. The sender takes no more */
    NET_SIGNAL_CLOSE_ACK, /* all of those have arrived */
    NET_SIGNAL_READ,      /* served_get.c has the words of these two */
    NET_SIGNAL_WORDS
} net_signal_kind;

typedef struct {
    uint64_t identity;
    net_message *message;
} net_kept;

typedef struct net_peers {
    base_bytes own_card;
    uint64_t *released;
    BASE_VECTOR(net_kept) kept; /* from processes not yet connected */
    BASE_VECTOR(net_link *) closing;
    BASE_VECTOR(uint64_t) former; /* identities, those of closing links included */
    BASE_VECTOR(uint32_t) lost;   /* seats not yet reported */
    net_queue to_answer;          /* signals from connected seats */
    uint64_t served_gets;         /* ever begun */
    uint64_t timeout, next_round;
    uint32_t steps_to_clock;
    bool has_lost_any;
} net_peers;

static inline net_message *net_signal_new(net_port *net, net_signal_kind kind, size_t words) {
    net_message *signal = net_message_new(&net->pool, words);
    signal->header = (net_header){.source = net->rank, .lane = NET_SIGNAL_LANE, .stamp = kind};
    return signal;
}

static inline void net_signal_send(net_port *net, const net_link *link, net_message *signal) {
    if (link->send_shut)
        net_message_free(signal);
    else
        net->transport->send(net->transport, link->seat, signal);
}

static inline void net_peers_lose(net_peers *peers, net_link *link) {
    if (!link->lost) BASE_PUSH(peers->lost, link->seat);
    link->lost = peers->has_lost_any = true;
}

void net_peers_credit(net_port *net, uint32_t seat, net_lane lane, uint64_t bytes);
/* After the transport's progress. True if the port's user may have something to do. */
bool net_peers_progress(net_port *net);
/* Returns how much of that time the rank may sleep. */
uint64_t net_peers_before_sleep(net_port *net, uint64_t nanoseconds);
/* Disconnects every seat, waits a bounded time for what was sent to arrive, and frees `net->peers`. */
void net_peers_leave(net_port *net);

#endif
