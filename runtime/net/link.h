/* How an elastic transport reaches other processes. A link belongs to one process, and outlasts its hold on a seat. */
#ifndef NET_LINK_H
#define NET_LINK_H

#include "base/bytes.h"
#include "net/transport.h"

/* The transport allocates it, zeroed. */
typedef struct net_link {
    size_t unsent; /* the transport's; part of its own `unsent` until the link is detached */
    bool broken;   /* see net_link_break */

    uint64_t identity;
    uint32_t seat;
    base_bytes card;
    size_t views;
    bool detached;    /* from its seat, by net_disconnect */
    bool send_shut;   /* the peer takes nothing more */
    bool lost;        /* it has died, or been silent */
    bool peer_closed; /* after so many messages on the lanes: */
    uint32_t last_count;
    uint32_t silent_rounds;
    uint64_t close_by; /* once detached */

    struct net_served_get *first_get, *last_get, *unasked_get;
    size_t awaited_words;
} net_link;

typedef struct net_link_calls {
    /* Appends what `open` needs to reach this process. The first call may start the transport. */
    remo_status (*address)(net_transport *, base_bytes *address, base_error *);
    /* Does not wait for the peer. NULL if it is out of reach. */
    net_link *(*open)(net_transport *, base_text address);
    /* Gives up whatever has not left, and frees the link with any views through it. */
    void (*close)(net_transport *, net_link *);
    /* How long a rank that leaves waits for peers that take nothing from it. */
    uint64_t linger_nanoseconds;
} net_link_calls;

/* An elastic transport calls these two in place of net_arrive and of setting its error. Neither sends anything.
 * The first is false for a message that gives the port's user nothing to do. */
bool net_arrive_from(net_port *net, uint64_t identity, const void *wire, size_t bytes);
void net_link_break(net_transport *transport, net_link *link);

#endif
