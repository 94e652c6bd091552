/* Memory that other ranks read without its owner's code taking part.
 *
 *   owner:  net_window_map -> card ---- any message ----> peer:  net_view_open -> words, or else net_view_get
 *
 * The owner may unmap a window once every peer has shut its view, and a peer may shut a view once its gets are done.
 * A job that fails cannot know either, so whatever is left belongs to the transport, which frees it as it closes.
 *
 * In an elastic job, a peer that is disconnected no longer holds up unmapping. Gets from a seat that has died, left or
 * been disconnected fail, and a view's pointer stays good until it is shut. */
#ifndef NET_WINDOW_H
#define NET_WINDOW_H

#include "net/net.h"

typedef struct net_window {
    uint64_t *words; /* not cleared */
    size_t count;
    uint64_t *card;
    size_t card_words; /* 0 if mapped while no other rank could exist; no peer can open it */
} net_window;

typedef struct net_view {
    const uint64_t *words; /* NULL unless this process can address the window */
    uint64_t address;      /* in the owner's memory */
    bool needs_owner;      /* the transport leaves its gets to net/served_get.h */
    struct net_link *link; /* in an elastic job */
} net_view;

/* Each word is read whole, but at any moment and in any order. It may need the owner to make progress. */
typedef struct net_get {
    bool done, abandoned;
    bool failed; /* it is done, and reads as zeros */
    size_t count;
    uint64_t words[];
} net_get;

typedef struct net_window_calls {
    net_window *(*map)(net_transport *, size_t words);
    void (*unmap)(net_transport *, net_window *);
    net_view *(*open)(net_transport *, uint32_t peer, const uint64_t *card);
    void (*shut)(net_transport *, net_view *);
    /* Ends in net_get_finish or net_get_fail. */
    void (*get)(net_transport *, net_view *, size_t offset, net_get *);
    /* This rank's window at that address, or NULL. Only for views that need their owner. */
    const net_window *(*find)(net_transport *, uint64_t address);
} net_window_calls;

/* Mapping and opening give NULL if they break the transport. */
net_window *net_window_map(net_port *net, size_t words);
/* With up to `spare` more words to grow into; `count` tells. They are fewer where even untouched pages take memory. */
net_window *net_window_map_growable(net_port *net, size_t words, size_t spare);
void net_window_unmap(net_port *net, net_window *window);
/* In place of unmapping, when peers may still be reading. */
void net_window_abandon(net_port *net, net_window *window);

/* Of a connected seat. */
net_view *net_view_open(net_port *net, uint32_t peer, const uint64_t *card);
void net_view_shut(net_port *net, net_view *view);

net_get *net_view_get(net_port *net, net_view *view, size_t offset, size_t count);
/* Done or not. */
void net_get_free(net_get *get);
void net_get_finish(net_get *get);
void net_get_fail(net_get *get);

#endif
