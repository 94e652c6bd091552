/* Alerts or changes as server-sent events. A subscriber is a cursor into one shared ring, and one piece on its way. */
#ifndef SERVE_FEED_H
#define SERVE_FEED_H

#include <stdatomic.h>
#include <sys/queue.h>

#include "serve/ring.h"

typedef struct serve_feed {
    serve_ring ring;
    LIST_HEAD(, serve_subscriber) subscribers;
    atomic_uint subscriber_count;
    uint64_t missed; /* lines, summed over subscribers */
    bool has_ended;
    base_bytes piece;
} serve_feed;

serve_feed *serve_feed_new(void);
/* Once its subscribers' connections are closed. */
void serve_feed_free(serve_feed *feed);

/* From the engine's thread. True if somebody waits for it, so that serve_feed_deliver is due. */
bool serve_feed_add(serve_feed *feed, uint64_t number, base_text line);
void serve_feed_deliver(serve_feed *feed);
/* Each subscriber's stream ends once it has had all that there is. */
void serve_feed_end(serve_feed *feed);

#endif
