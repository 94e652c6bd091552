/* A UCX endpoint to a process that may die at any moment.
 *
 * Nothing is sent until the peer has greeted, which it does once its own connection back is up. UCX's handshake can
 * then be answered at once; an answer that is still queued when its addressee dies trips an assertion in UCX 1.13. */
#ifndef NET_UCX_LINK_H
#define NET_UCX_LINK_H

#include "net/link.h"
#include "net/process_watch.h"
#include "net/ucx_state.h"

typedef struct {
    net_link base;
    struct ucx_links *all;
    ucx_route route; /* no endpoint once closed */
    int watch;       /* of its process */
    bool connecting, greeted;
    net_queue waiting; /* for the greeting */
} ucx_link;

typedef struct ucx_links {
    ucx_transport *transport;
    net_process_watch processes;
    BASE_VECTOR(ucx_link *) ungreeted;
    BASE_VECTOR(uint64_t) greeters; /* identities that are yet to be matched with a link */
    bool may_match;
    size_t count; /* not yet freed */
} ucx_links;

/* The address is a net_process, then a worker's. NULL if it is out of reach. */
ucx_link *net_ucx_link_open(ucx_links *all, base_text address);
void net_ucx_link_send(ucx_link *link, net_message *message);
/* The link is freed once UCX has cancelled what it still holds. */
void net_ucx_link_close(ucx_link *link);

/* Breaks the links to processes on this host that have ended, and probes those to other hosts. */
void net_ucx_links_check(ucx_links *all);
void net_ucx_links_note_greeting(ucx_links *all, uint64_t identity);
/* Sends what waited for the greetings noted so far. False if there was nothing to look at. */
bool net_ucx_links_match(ucx_links *all);

#endif
