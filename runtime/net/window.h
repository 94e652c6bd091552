/* Memory that other ranks read without its owner's code taking part.
 *
 *   owner:  net_window_map -> card ---- any message ----> peer:  net_view_open -> words, or else net_view_get
 *
 * The owner may unmap a window once every peer has shut its view, and a peer may shut a view once its gets are done.
 * A job that fails cannot know either, so whatever is left belongs to the transport, which frees it as it closes. */
#ifndef NET_WINDOW_H
#define NET_WINDOW_H

#include "net/net.h"

typedef struct net_window {
    uint64_t *words; /* not cleared */
    size_t count;
    uint64_t *card;
    size_t card_words;
} net_window;

typedef struct net_view {
    const uint64_t *words; /* NULL unless this process can address the window */
} net_view;

/* Each word is read whole, but at any moment and in any order. It may need the owner to make progress. */
typedef struct net_get {
    bool done, abandoned;
    size_t count;
    uint64_t words[];
} net_get;

typedef struct net_window_calls {
    net_window *(*map)(net_transport *, size_t words);
    void (*unmap)(net_transport *, net_window *);
    net_view *(*open)(net_transport *, uint32_t peer, const uint64_t *card);
    void (*shut)(net_transport *, net_view *);
    /* Ends in net_get_finish. */
    void (*get)(net_transport *, net_view *, size_t offset, net_get *);
} net_window_calls;

/* Mapping and opening give NULL if they break the transport. */
net_window *net_window_map(net_port *net, size_t words);
void net_window_unmap(net_port *net, net_window *window);
/* In place of unmapping, when peers may still be reading. */
void net_window_abandon(net_port *net, net_window *window);

net_view *net_view_open(net_port *net, uint32_t peer, const uint64_t *card);
void net_view_shut(net_port *net, net_view *view);

net_get *net_view_get(net_port *net, net_view *view, size_t offset, size_t count);
/* Done or not. */
void net_get_free(net_get *get);
void net_get_finish(net_get *get);

#endif
