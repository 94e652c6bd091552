/* What carries messages between ranks: UCX, or a simulation in tests. It may delay and reorder, but not lose. */
#ifndef NET_TRANSPORT_H
#define NET_TRANSPORT_H

#include <stdbool.h>

#include "base/error.h"
#include "net/message.h"

typedef struct net_port net_port;

#define NET_NO_SEAT UINT32_MAX
#define NET_LOSS_FORMAT "rank %u has died, or cannot be reached from rank %u"

/* How a rank reaches one peer, or all of them. */
typedef struct {
    char transport[64];   /* that carries messages, by UCX's name; several are joined by commas */
    bool one_sided_reads; /* gets finish while the window's owner is stopped */
} net_path;

typedef struct net_transport {
    uint32_t rank, ranks; /* at the start; NET_NO_SEAT and 0 for a newcomer */
    size_t batch_bytes;   /* what suits this host's caches */
    size_t window_bytes;  /* if not 0, replaces every credit window and backlog limit */
    net_port *net;        /* where arrivals go, through net_arrive; while NULL they are dropped */
    size_t unsent;        /* messages taken that need this rank's progress to leave */
    base_error error;     /* set once the transport has broken */

    /* Bytes that each peer has released, at [peer * NET_LANES + lane]. The peers write here, one-sidedly. */
    const volatile uint64_t *released;

    const struct net_window_calls *windows; /* net/window.h; a rank alone needs none */
    bool pins_windows;                      /* their untouched pages take memory too, as on RDMA */

    /* Only in an elastic job, whose port keeps `released` itself and never calls `credit`; see net/link.h. */
    const struct net_link_calls *link_calls;
    uint64_t identity;       /* of this process among all that ever take part; travels with each message */
    struct net_link **links; /* by seat; the port keeps it */
    bool links_changed;

    /* Takes the message, and frees it once sent. */
    void (*send)(struct net_transport *, uint32_t peer, net_message *);
    /* Adds to this rank's counter in the peer's `released`. */
    void (*credit)(struct net_transport *, uint32_t peer, net_lane, uint64_t bytes);
    bool (*progress)(struct net_transport *);
    /* Sleeps until a message comes, one of the descriptors turns readable, or the time is up. Credits wake nobody. */
    void (*sleep)(struct net_transport *, const int *descriptors, size_t count, uint64_t nanoseconds);
    uint64_t (*nanoseconds)(struct net_transport *);
    /* May be NULL. The name is empty if the peer is out of reach. */
    net_path (*path)(struct net_transport *, uint32_t peer);
    /* Frees the transport. Unless the job is elastic, it is collective and completes every send. */
    void (*close)(struct net_transport *);
} net_transport;

/* Copies a message, header first, that the transport has received. */
void net_arrive(net_port *net, const void *wire, size_t bytes);

#endif
